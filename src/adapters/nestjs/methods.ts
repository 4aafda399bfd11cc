import { VERSION_NEUTRAL } from '@nestjs/common'
import {
  HOST_METADATA,
  PATH_METADATA,
  ROUTE_ARGS_METADATA,
  SSE_METADATA,
  VERSION_METADATA,
} from '@nestjs/common/constants.js'
import { RouteParamtypes } from '@nestjs/common/enums/route-paramtypes.enum.js'
import { type DiscoveryService, MetadataScanner } from '@nestjs/core'
import type { PolicyOptions } from '../../policy/options.js'
import { optionsOn, type RouteOptions } from './decorators.js'

export type Handler = (this: unknown, ...args: unknown[]) => unknown

/** What the decorators on a controller's method, and on its class, say about it. */
export interface Method {
  /** Such as `BooksController.create`. */
  readonly name: string
  readonly options: readonly Partial<PolicyOptions>[]
  readonly warning: RouteOptions['warning']
  /** As `@Version` gives them. Empty for a method that serves any. */
  readonly versions: readonly string[]
  readonly host: unknown
  readonly sendsEvents: boolean
  readonly takesFiles: boolean
}

const METHOD = Symbol('compatible-with method')

export const methodOf = (handler: unknown): Method | undefined =>
  typeof handler === 'function' ? Reflect.getMetadata(METHOD, handler) : undefined

export function copyMetadata<Target extends object>(source: object, target: Target): Target {
  for (const key of Reflect.getMetadataKeys(source))
    Reflect.defineMetadata(key, Reflect.getMetadata(key, source), target)
  return target
}

function describe(controller: object, name: string, handler: Handler): Method {
  const type = controller.constructor
  const version =
    Reflect.getMetadata(VERSION_METADATA, handler) ?? Reflect.getMetadata(VERSION_METADATA, type)
  const parameters = Object.keys(Reflect.getMetadata(ROUTE_ARGS_METADATA, type, name) ?? {})
  const takes = (kind: RouteParamtypes) => parameters.some((key) => key.startsWith(`${kind}:`))
  const versions = [version ?? []].flat()
  const options = [...optionsOn(type), ...optionsOn(handler)]
  return {
    name: `${type.name}.${name}`,
    options: options.map(({ warning: _, ...forPolicy }) => forPolicy),
    warning: options.findLast(({ warning }) => warning !== undefined)?.warning,
    versions: versions.includes(VERSION_NEUTRAL) ? [] : versions.map(String),
    host: Reflect.getMetadata(HOST_METADATA, type),
    sendsEvents: Reflect.getMetadata(SSE_METADATA, handler) === true,
    takesFiles: takes(RouteParamtypes.FILE) || takes(RouteParamtypes.FILES),
  }
}

/** Controllers that inherit one method need a function each, to hold what their own class says. */
function ownCopy(controller: object, name: string, inherited: Handler): Handler {
  function copy(this: unknown, ...args: unknown[]): unknown {
    return inherited.apply(this, args)
  }
  Object.defineProperty(copy, 'name', { value: name })
  Object.defineProperty(controller, name, { value: copy, writable: true, configurable: true })
  return copyMetadata(inherited, copy)
}

/**
 * Puts each route's description in its method's metadata, which Nest copies to the handler that it registers.
 * In an app with a versioning of its own, `@Version` belongs to that.
 */
export function markMethods(
  controllers: ReturnType<DiscoveryService['getControllers']>,
  hasOwnVersioning: boolean,
): void {
  const scanner = new MetadataScanner()
  const marked = new Set<Handler>()
  for (const { instance } of controllers) {
    const prototype = Object.getPrototypeOf(instance)
    for (const name of scanner.getAllMethodNames(prototype)) {
      if (Reflect.getMetadata(PATH_METADATA, prototype[name]) === undefined) continue
      const method = describe(instance, name, prototype[name])
      const handler = marked.has(instance[name]) ? ownCopy(instance, name, instance[name]) : instance[name]
      marked.add(handler)
      Reflect.defineMetadata(METHOD, hasOwnVersioning ? { ...method, versions: [] } : method, handler)
    }
  }
}
