import { RefusalError } from '../negotiation/refusal.js'
import { list, quote } from '../text/quote.js'
import { forMethod, type Route, type RouteRequest } from './choose.js'
import { isWithin } from './pattern.js'

function notAllowed(routes: readonly Route[], { method, path }: RouteRequest): RefusalError {
  const methods = routes.flatMap((route) => (route.method === 'GET' ? ['GET', 'HEAD'] : (route.method ?? [])))
  const allowed = [...new Set(methods)].sort()
  const detail = `Method ${quote(method)} is not allowed on ${quote(path)}. Use one of ${list(allowed)}.`
  return new RefusalError('method_not_allowed', detail, { allow: allowed.join(', ') })
}

/** The route of a document that serves a request, or the 405 for it. */
export function documentedRoute<R extends Route>(
  paths: R[][],
  request: RouteRequest,
): R | RefusalError | undefined {
  const { version } = request
  const isServed = ({ isDocumented, span }: R) =>
    isDocumented && (!span || (version >= span.since && version <= span.until))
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
