import { RefusalError } from '../negotiation/refusal.js'
import { list, quote } from '../text/quote.js'
import { isWithin, type Pattern } from './pattern.js'
import type { Matches } from './table.js'

export interface Route {
  readonly pattern: Pattern
  /** Undefined stands for every method. */
  readonly method: string | undefined
  /** From a spec or an OpenAPI document, which lists every method of its paths. */
  readonly isDocumented: boolean
  /** Whether only the previous major has it. */
  readonly isRemoved: boolean
}

export interface RouteRequest {
  readonly method: string
  readonly path: string
  readonly isCurrent: boolean
}

/** Frameworks answer HEAD through the GET handler. */
function forMethod<R extends Route>(routes: readonly R[], method: string): R[] {
  const own = routes.filter((route) => route.method === method)
  return own.length === 0 && method === 'HEAD' ? forMethod(routes, 'GET') : own
}

function notAllowed(routes: readonly Route[], { method, path }: RouteRequest): RefusalError {
  const methods = routes.flatMap((route) => (route.method === 'GET' ? ['GET', 'HEAD'] : (route.method ?? [])))
  const allowed = [...new Set(methods)].sort()
  const detail = `Method ${quote(method)} is not allowed on ${quote(path)}. Use one of ${list(allowed)}.`
  return new RefusalError('method_not_allowed', detail, { allow: allowed.join(', ') })
}

function documentedRoute<R extends Route>(paths: R[][], request: RouteRequest): R | RefusalError | undefined {
  const isServed = (route: R) => route.isDocumented && !(route.isRemoved && request.isCurrent)
  let removed: R | undefined
  for (const routes of paths) {
    const [served] = forMethod(routes.filter(isServed), request.method)
    // A removed /books/count may still have its handler, ahead of that of /books/{id}.
    if (served) return removed && isWithin(removed.pattern, served.pattern) ? removed : served
    removed ??= forMethod(routes, request.method).find((route) => route.isDocumented)
  }
  const others = paths.flat().filter(isServed)
  return others.length > 0 ? notAllowed(others, request) : removed
}

/** The routes whose options apply, each laid over the ones before it. Throws a RefusalError for a 405. */
export function chooseRoutes<R extends Route>({ paths, prefixes }: Matches<R>, request: RouteRequest): R[] {
  const documented = documentedRoute(paths, request)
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
