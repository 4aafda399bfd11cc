import type { Request } from 'express'
import { declaredPath } from '../express/pattern.js'
import { layersFor, layersOf, type Route, type Step, stepsOf } from '../express/stack.js'
import { isMount } from '../shared/mounts.js'
import { watchProperty } from '../shared/properties.js'
import { leadsElsewhere, type Middleware, type RouterView } from './inner-mounts.js'

/** A route's handlers run for that route, and a router's middleware for every route that is not outside the router. */
function routesServedBy({ layer, routers }: Step, steps: readonly Step[]): Middleware<Route>['runsFor'] {
  if (layer.route) return (route) => route === layer.route
  const router = routers.at(-1)?.layer
  const outside = steps.filter((step) => router && !step.routers.some((above) => above.layer === router))
  return (route) => !outside.some((step) => step.layer.route === route)
}

function middlewareOf(req: Request): Middleware<Route>[] {
  const steps = stepsOf(req)
  const hasMount = (step: Step) => layersOf(step, req.method).some(({ handle }) => isMount(handle))
  const lastMounted = steps.findLast((step) => step.layer.route && hasMount(step))
  function isLikelyToAnswer(step: Step): boolean {
    if (layersOf(step, req.method).length === 0 || hasMount(step)) return false
    if (step.layer.route) return true
    return lastMounted !== undefined && leadsElsewhere(declaredPath(step), declaredPath(lastMounted))
  }
  // Whatever stands before the route that is running has passed the request on.
  const running = steps.findIndex(({ layer }) => layer.route && layer.route === req.route)
  const last = steps.findIndex((step, at) => at >= running && isLikelyToAnswer(step))
  return steps.slice(0, last < 0 ? undefined : last + 1).flatMap((step) => {
    const runsFor = routesServedBy(step, steps)
    const isOfRoute = step.layer.route !== undefined
    return layersOf(step, req.method).map(({ handle }) => ({ handler: handle, isOfRoute, runsFor }))
  })
}

/** The router sets `req.route`, and then the route itself does. Only from there does a throw go to the error handlers. */
function watchRoutes(req: Request, onEnter: (route: Route) => void): void {
  let announced: Route | undefined
  function onSet(route: Route): void {
    const isEntering = route === announced
    announced = isEntering ? undefined : route
    if (isEntering && layersFor(route, req.method).length > 0) onEnter(route)
  }
  watchProperty(req, 'route', { onSet })
}

export const viewOfExpress = (req: Request): RouterView<Route> => ({
  middleware: () => middlewareOf(req),
  watchRoutes: (onEnter) => watchRoutes(req, onEnter),
  routeHandlers: () => (req.route ? layersFor(req.route, req.method).map(({ handle }) => handle) : []),
})
