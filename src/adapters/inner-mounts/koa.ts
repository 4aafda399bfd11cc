import type { ParameterizedContext } from 'koa'
import { handlersOf, type Layer, placesOf } from '../koa/routes.js'
import { watchProperty } from '../shared/properties.js'
import type { Middleware, RouterView } from './inner-mounts.js'

/** Undefined stands for another app, which the request has been handed to. */
type Route = Layer | undefined

function middlewareOf(ctx: ParameterizedContext): Middleware<Route>[] {
  return placesOf(ctx).map(({ handler, layer, matched }) => {
    const isOfRoute = layer !== undefined && layer.methods.length > 0
    const runsFor = (route: Route) =>
      isOfRoute ? route === layer : (matched?.includes(route as Layer) ?? true)
    return { handler, isOfRoute, runsFor }
  })
}

/** The router sets `routerPath` before each of its layers, and koa-mount sets `mountPath` before another app. */
function watchRoutes(ctx: ParameterizedContext, onEnter: (route: Route) => void): void {
  const entered = new Set<Layer>()
  function enter(path: unknown): Layer | undefined {
    const layer = (ctx.matched as Layer[] | undefined)?.find(
      (each) => each.path === path && each.methods.includes(ctx.method) && !entered.has(each),
    )
    if (layer) entered.add(layer)
    return layer
  }
  enter(ctx.routerPath)
  watchProperty(ctx, 'routerPath', {
    onSet(path) {
      const layer = enter(path)
      if (layer) onEnter(layer)
    },
  })
  watchProperty(ctx, 'mountPath', { onSet: (path) => path && onEnter(undefined) })
}

export const viewOfKoa = (ctx: ParameterizedContext): RouterView<Route> => ({
  middleware: () => middlewareOf(ctx),
  watchRoutes: (onEnter) => watchRoutes(ctx, onEnter),
  routeHandlers: () => handlersOf(ctx),
})
