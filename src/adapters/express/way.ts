import type { Request } from 'express'
import { isMount, leadsElsewhere, type Stop } from '../shared/mounts.js'
import { declaredPath } from './pattern.js'
import { type Layer, layersFor, type Route, type Step, stepsOf } from './stack.js'

const isParser = ({ name }: Layer) => /^(?:json|raw|text)Parser$/.test(name)

function coverageOf({ layer, routers }: Step, steps: readonly Step[]): Stop<Route>['covers'] {
  if (layer.route) return (route) => route === layer.route
  // It has had its turn by the time that a route is entered.
  if (isParser(layer)) return () => false
  const router = routers.at(-1)?.layer
  const outside = steps.filter((step) => router && !step.routers.some((above) => above.layer === router))
  return (route) => !outside.some((step) => step.layer.route === route)
}

export function stopsOf(req: Request): Stop<Route>[] {
  const steps = stepsOf(req)
  const layersOf = ({ layer }: Step) => (layer.route ? layersFor(layer.route, req.method) : [layer])
  const hasMount = (step: Step) => layersOf(step).some(({ handle }) => isMount(handle))
  const end = steps.findLast((step) => step.layer.route && hasMount(step))
  const isLast = (step: Step) =>
    layersOf(step).length > 0 &&
    !hasMount(step) &&
    (step.layer.route !== undefined ||
      (end !== undefined && leadsElsewhere(declaredPath(step), declaredPath(end))))
  // Whatever stands before the route that is running has passed the request on.
  const running = steps.findIndex(({ layer }) => layer.route && layer.route === req.route)
  const last = steps.findIndex((step, at) => at >= running && isLast(step))
  return steps.slice(0, last < 0 ? undefined : last + 1).flatMap((step) => {
    const covers = coverageOf(step, steps)
    const isOfRoute = step.layer.route !== undefined
    return layersOf(step).map((layer) => ({
      handler: layer.handle,
      isParser: isParser(layer),
      isOfRoute,
      covers,
    }))
  })
}

/** The router sets `route`, and then the route itself does, from where a throw goes to the error handlers. */
export function watchRoutes(req: Request, onEnter: (route: Route) => void): void {
  let { route } = req
  let isAnnounced = false
  Object.defineProperty(req, 'route', {
    configurable: true,
    enumerable: true,
    get: () => route,
    set(value) {
      const isEntering = isAnnounced && value === route
      isAnnounced = !isEntering
      route = value
      if (isEntering && layersFor(value, req.method).length > 0) onEnter(value)
    },
  })
}
