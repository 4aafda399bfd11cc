import type { AbstractHttpAdapter } from '@nestjs/core'
import type { Policy } from '../../policy/policy.js'
import type { HandlerEntry } from '../../versioning/history/versions.js'
import * as forExpress from '../express/index.js'
import * as forFastify from '../fastify/index.js'
import { copyMetadata, type Handler } from './methods.js'
import type { Registration } from './registrations.js'

/** The adapter of the framework that Nest runs on. */
export interface Platform {
  mount(policy: Policy): unknown
  /** `main` is the handler whose decorators speak for the whole route. */
  versioned(versions: Record<string, HandlerEntry<Handler>>, main: Handler): Handler
  add(route: Registration, policy: Policy | undefined): void
}

const register = (adapter: AbstractHttpAdapter, verb: string, ...args: unknown[]) =>
  void Reflect.get(adapter, verb).apply(adapter, args)

// Nest knows the body parsers by these names too.
const PARSER = /^(json|urlencoded|raw|text)Parser$/

const express = (adapter: AbstractHttpAdapter): Platform => ({
  mount(policy) {
    const app = adapter.getInstance().use(forExpress.compatibleWith(policy))
    // Nest has no hook between the app's own middleware, such as CORS, and the parsers. So the mount moves up.
    const layers: { name: string }[] = app.router.stack
    const firstParser = layers.findIndex(({ name }) => PARSER.test(name))
    if (firstParser >= 0) layers.splice(firstParser, 0, ...layers.splice(-1))
  },
  versioned: (versions) => forExpress.versioned(versions) as Handler,
  add({ verb, path, handler }, policy) {
    register(adapter, verb, path, ...(policy ? [forExpress.compatibleWith(policy)] : []), handler)
  },
})

// Where @RouteConfig() and @RouteSchema() put theirs. Their package is not installed in an app on Express.
const CONFIG = '__fastify_route_config__'
const SCHEMA = '__fastify_route_schema__'

const fastify = (adapter: AbstractHttpAdapter): Platform => ({
  mount: (policy) => adapter.getInstance().register(forFastify.compatibleWith, { policy }),
  versioned(versions, main) {
    const entries = Object.entries(versions).map(([key, entry]) => [
      key,
      { ...entry, schema: Reflect.getMetadata(SCHEMA, entry.handler) },
    ])
    const handler = copyMetadata(main, forFastify.versioned(Object.fromEntries(entries)))
    Reflect.deleteMetadata(SCHEMA, handler)
    return handler as Handler
  },
  add({ verb, path, handler }, policy) {
    if (!policy) return register(adapter, verb, path, handler)
    const config = { ...Reflect.getMetadata(CONFIG, handler), compatibleWith: policy }
    // Nest reads the metadata for every verb but this one.
    if (verb === 'all') return register(adapter, verb, path, { config }, handler)
    Reflect.defineMetadata(CONFIG, config, handler)
    register(adapter, verb, path, handler)
  },
})

export function platformOf(adapter: AbstractHttpAdapter): Platform {
  const type = adapter.getType()
  if (type === 'express') return express(adapter)
  if (type === 'fastify') return fastify(adapter)
  throw new Error(`compatible-with: CompatibleWithModule runs on Express or Fastify, not on [${type}]`)
}
