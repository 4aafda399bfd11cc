import type { Operation } from './model.js'
import { baseOf } from './servers.js'

/** Operations are the same if they differ only in what they call the parts of their path. */
export const routeKeyOf = ({ method, path }: Pick<Operation, 'method' | 'path'>) =>
  `${method.toUpperCase()} ${path.replace(/\{[^}]*\}/g, '{}')}`

/**
 * A path with nothing but fixed text and parts in braces. Hono writes some parts as its router has them, and some
 * documents tell two operations on one path apart by a fragment or a query.
 */
export const templateOf = (path: string) =>
  path
    .replace(/(?<=\/):(\w+)(?:\{(?!\.[+*]\}$)[^/]*\})?(?=\/|$)/g, '{$1}')
    .replace(/\{[?#&][^}]*\}|[?#].*/g, '')

export const basesOf = ({ servers }: Pick<Operation, 'servers'>): string[] =>
  servers.length > 0 ? [...new Set(servers.map(baseOf))] : ['']

export const joinPath = (base: string, template: string) =>
  base && template === '/' ? base : base + template

/** The paths at which an operation is served, one for each of its base paths. */
export const urlsOf = (operation: Operation, bases = basesOf(operation)): string[] =>
  bases.map((base) => joinPath(base, templateOf(operation.path)))
