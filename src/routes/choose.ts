import type { Span } from '../negotiation/header-rules.js'
import { RefusalError } from '../negotiation/refusal.js'
import type { Pattern } from './pattern.js'
import type { Matches } from './table.js'

export interface Route {
  readonly pattern: Pattern
  /** Undefined stands for every method. */
  readonly method: string | undefined
  /** From a spec or an OpenAPI document, which lists every method of its paths. */
  readonly isDocumented?: boolean
  /** The numbers of the first and the last version that have it. */
  readonly span?: Span
}

export interface RouteRequest {
  readonly method: string
  readonly path: string
  readonly version: number
}

/** Frameworks answer HEAD through the GET handler. */
export function forMethod<R extends Route>(routes: readonly R[], method: string): R[] {
  const own = routes.filter((route) => route.method === method)
  return own.length === 0 && method === 'HEAD' ? forMethod(routes, 'GET') : own
}

/** The routes whose options apply, each laid over the ones before it. Throws a RefusalError for a 405. */
export function chooseRoutes<R extends Route>(
  { paths, prefixes }: Matches<R>,
  request: RouteRequest,
  documented: R | RefusalError | undefined,
): R[] {
  const declaredIn = (routes: readonly R[]) => {
    const declared = routes.filter((route) => !route.isDocumented)
    return [...declared.filter((route) => !route.method), ...forMethod(declared, request.method)]
  }
  const nearest = paths.find((routes) => routes.includes(documented as R) || declaredIn(routes).length > 0)
  const own = declaredIn(nearest ?? [])
  const above = declaredIn(prefixes).sort((a, b) => a.pattern.steps.length - b.pattern.steps.length)
  if (!(documented instanceof RefusalError)) return [...(documented ? [documented] : []), ...above, ...own]
  if (own.some((route) => route.method)) return [...above, ...own]
  throw documented
}
