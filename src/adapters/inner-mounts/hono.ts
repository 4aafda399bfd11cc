import type { Context } from 'hono'
import type { Exchange } from '../../hook/exchange.js'
import { RefusalError } from '../../negotiation/refusal.js'
import { withResponse } from '../hono/body.js'
import { isEnd, type Route, routesOf } from '../hono/routes.js'
import { isMount } from '../shared/mounts.js'
import { watchProperty } from '../shared/properties.js'
import { leadsElsewhere, type Middleware, type RouterView } from './inner-mounts.js'

function middlewareOf(c: Context): Middleware<Route>[] {
  const routes = routesOf(c)
  const hasMount = ({ method, path }: Route) =>
    routes.some((route) => route.method === method && route.path === path && isMount(route.handler))
  const lastMount = routes.findLast(({ handler }) => isMount(handler))
  const isLikelyToAnswer = (route: Route) =>
    isEnd(route) ? !hasMount(route) : lastMount !== undefined && leadsElsewhere(route.path, lastMount.path)
  const last = routes.findIndex((route, at) => at > c.req.routeIndex && isLikelyToAnswer(route))
  return routes.slice(0, last < 0 ? undefined : last).map((own) => {
    const isOfRoute = own.method !== 'ALL' && !own.path.endsWith('*')
    return { handler: own.handler, isOfRoute, runsFor: (route) => !isOfRoute || route.path === own.path }
  })
}

/** Hono sets `routeIndex` before each handler. */
function watchRoutes(c: Context, exchange: Exchange, onEnter: (route: Route) => void): void {
  const routes = routesOf(c)
  function onSet(index: number): void {
    const route = routes[index]
    try {
      if (route && isEnd(route)) onEnter(route)
    } catch (error) {
      throw error instanceof RefusalError ? withResponse(error, exchange) : error
    }
  }
  watchProperty(c.req, 'routeIndex', { onSet })
}

export const viewOfHono = (c: Context, exchange: Exchange): RouterView<Route> => ({
  middleware: () => middlewareOf(c),
  watchRoutes: (onEnter) => watchRoutes(c, exchange, onEnter),
})
