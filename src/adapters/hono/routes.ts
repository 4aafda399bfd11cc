import type { Context, Handler } from 'hono'
import { isMount, leadsElsewhere, type Stop } from '../shared/mounts.js'
import { versionsOf } from '../shared/versioned.js'

export interface Route {
  readonly method: string
  readonly path: string
  readonly handler: object
}

/** What takes no `next` ends the request, and so does `versioned`. */
const isEnd = ({ handler }: Route) => (handler as Handler).length < 2 || versionsOf(handler) !== undefined
const isSame = (a: Route, b: Route) => a.method === b.method && a.path === b.path

/** The matched middleware and handlers, in the order in which Hono runs them. */
export function routesOf({ req }: Context): Route[] {
  // app.route() wraps the handlers of an app that has its own onError.
  return req.matchedRoutes.map(({ method, path, handler }) => ({
    method,
    path,
    handler: Reflect.get(handler, '__COMPOSED_HANDLER') ?? handler,
  }))
}

/** The handler that is likely to answer. */
export function endOf(c: Context): Route | undefined {
  const routes = routesOf(c).slice(c.req.routeIndex)
  return routes.find(isEnd) ?? routes.findLast(({ method }) => method !== 'ALL') ?? routes.at(-1)
}

export function stopsOf(c: Context): Stop<Route>[] {
  const routes = routesOf(c)
  const hasMount = (end: Route) => routes.some((route) => isSame(route, end) && isMount(route.handler))
  const end = routes.findLast(({ handler }) => isMount(handler))
  const isLast = (route: Route) =>
    isEnd(route) ? !hasMount(route) : end !== undefined && leadsElsewhere(route.path, end.path)
  const last = routes.findIndex((route, at) => at > c.req.routeIndex && isLast(route))
  return routes.slice(0, last < 0 ? undefined : last).map((own) => {
    const isOfRoute = own.method !== 'ALL' && !own.path.endsWith('*')
    return { handler: own.handler, isOfRoute, covers: (route) => !isOfRoute || route.path === own.path }
  })
}

/** Hono sets `routeIndex` before each handler. */
export function watchRoutes(c: Context, onEnter: (route: Route) => void): void {
  const routes = routesOf(c)
  let { routeIndex } = c.req
  Object.defineProperty(c.req, 'routeIndex', {
    configurable: true,
    get: () => routeIndex,
    set(index: number) {
      routeIndex = index
      const route = routes[index]
      if (route && isEnd(route)) onEnter(route)
    },
  })
}
