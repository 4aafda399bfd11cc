import type { Context, Next } from 'hono'
import { loadRouterClasses } from '#hono-routers'
import type { Target } from '../../versioning/conversion.js'
import { cannotMove, IS_ROUTED, SKIPS_MIDDLEWARE } from '../shared/mounts.js'
import { isEnd, type Route, unwrapped } from './routes.js'

// Hono routes a request before any middleware runs, and tells middleware of neither its app nor its router. So a
// mount that moves requests finds the router as it is added to it, and later swaps the handlers that are yet to run.

type Handler = (c: Context, next: Next) => unknown
type Entry = [[Handler, Route], params: unknown]
type Match = [Entry[], paramValues?: unknown]

interface Router {
  add(method: string, path: string, entry: Entry[0]): void
  match(method: string, path: string): Match
}

/** The `add` of each router class that is being watched. */
const ownAdds = new Map<Router, Router['add']>()
const movingMounts = new WeakSet<object>()
const watchedRouters = new WeakSet<Router>()
const matches = new WeakMap<Context, { readonly match: Match; readonly find: Router['match'] }>()

/** Gives each request a list of handlers of its own, because the router shares its lists. */
function watchMatches(router: Router): void {
  let { match: inner } = router
  const find: Router['match'] = (method, path) => inner.call(router, method, path)
  function match(method: string, path: string): Match {
    // The routes are final by the first request.
    if (ownAdds.size > 0) stopLooking()
    const [[first, ...others], paramValues] = find(method, path)
    if (!first) return [[], paramValues]
    const [[handler, route], params] = first
    const noting: Handler = (c, next) => {
      matches.set(c, { match: own, find })
      return handler(c, next)
    }
    // Hono calls a lone handler without looking at the list again.
    const isLoneMount = others.length === 0 && movingMounts.has(unwrapped(handler))
    const rest: Entry[] = isLoneMount ? [[[(_c, next) => next(), route], params]] : others
    const own: Match = [[[[noting, route], params], ...rest], paramValues]
    return own
  }
  const set = (given: Router['match']) => {
    inner = given
  }
  watchedRouters.add(router)
  Object.defineProperty(router, 'match', { get: () => match, set, configurable: true })
}

function stopLooking(): void {
  for (const [prototype, add] of ownAdds) prototype.add = add
  ownAdds.clear()
}

/** Until the first request, looks out for the routers that this mount is added to. */
export function findRouterOf(mount: object): void {
  movingMounts.add(mount)
  if (ownAdds.size > 0) return
  for (const prototype of new Set(loadRouterClasses().map((each) => each.prototype as unknown as Router))) {
    const { add } = prototype
    ownAdds.set(prototype, add)
    prototype.add = function (method, path, entry) {
      if (movingMounts.has(unwrapped(entry[0])) && !watchedRouters.has(this)) watchMatches(this)
      add.call(this, method, path, entry)
    }
  }
}

/** As Hono reads a path. */
function decoded(path: string): string {
  try {
    return decodeURI(path.replaceAll('%25', '%2525'))
  } catch {
    return path
  }
}

/** Has the request go on to the handlers of another method and path. */
export function reroute(c: Context, { method, path }: Target, ignoresFinalSlash: boolean): void {
  const known = matches.get(c)
  if (!known)
    throw cannotMove(
      "Hono's router was not found, as with hono/tiny or a second copy of Hono. Use inFrontOf(policy, app.fetch) of compatible-with/fetch",
    )
  const routed = decoded(ignoresFinalSlash ? path.replace(/(?<=.)\/$/, '') : path)
  const [entries] = known.match
  const [now, paramValues] = known.find(method === 'HEAD' ? 'GET' : method, routed)
  const hasRun = entries.slice(0, c.req.routeIndex + 1).map(([[, route]]) => route)
  const mountAt = now.findIndex(([[, route]]) => route === hasRun.at(-1))
  if (mountAt < 0) throw cannotMove(IS_ROUTED)
  if (now.slice(0, mountAt).some(([[, route]]) => !hasRun.includes(route))) throw cannotMove(SKIPS_MIDDLEWARE)
  entries.splice(hasRun.length, entries.length, ...now.slice(mountAt + 1))
  known.match[1] = paramValues
  c.req.path = routed
}

/** Undefined unless the router has been found. */
export function hasRoute(c: Context, { method, path }: Target): boolean | undefined {
  const find = matches.get(c)?.find
  const isServed = ([[, route]]: Entry) => route.method !== 'ALL' || route.path !== '/*' || isEnd(route)
  const methods = method ? [method] : ['GET', 'POST', 'PUT', 'PATCH', 'DELETE']
  return find && methods.some((each) => find(each, path)[0].some(isServed))
}
