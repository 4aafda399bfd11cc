import type { Request } from 'express'
import type { Target } from '../../versioning/conversion.js'

// Express has no public way to ask which route a request will reach, so this reads its router's stack.

/** A layer keeps its function's name under instrumentation, and traces show it. */
export const MOUNT_NAME = 'compatibleWith'

export interface Match {
  readonly path: string
  readonly params: Record<string, unknown>
  /** The path as it was declared, which only the newest routers keep. */
  readonly pattern?: unknown
}

export interface Route {
  readonly path: unknown
  readonly methods: Record<string, boolean>
  readonly stack: readonly Layer[]
}

export interface Layer extends Match {
  /** That of the function which was added, also after instrumentation has wrapped it. */
  readonly name: string
  readonly method?: string
  readonly route?: Route
  handle: { readonly stack?: readonly Layer[] }
  /** Newer routers return the match; older ones leave it on the layer. */
  match(path: string): Match | boolean
}

/** A layer that matches, with the layers of the routers above it. */
export interface Step {
  readonly layer: Layer
  /** What is left of the path at this layer. */
  readonly path: string
  readonly routers: readonly Omit<Step, 'routers'>[]
}

export function matchOf(layer: Layer, path: string): Match | undefined {
  try {
    const match = layer.match(path)
    return match === true ? { path: layer.path, params: layer.params } : match || undefined
  } catch {
    // A malformed escape in a parameter. Express answers that itself.
    return undefined
  }
}

export function stackOf(given: unknown): readonly Layer[] {
  const app = given as Record<'_router' | 'router', Layer['handle'] | undefined> | undefined
  // Express 4 throws if `router` is read.
  return (app?._router ?? app?.router)?.stack ?? []
}

export function* walk(stack: readonly Layer[], path: string, routers: Step['routers'] = []): Generator<Step> {
  for (const layer of stack) {
    const match = matchOf(layer, path)
    if (!match) continue
    if (layer.route || !Array.isArray(layer.handle.stack)) yield { layer, path, routers }
    else
      yield* walk(layer.handle.stack, path.slice(match.path.length).replace(/^\/?/, '/'), [
        ...routers,
        { layer, path },
      ])
  }
}

/** The layers of a route that run for this method. */
export function layersFor({ methods, stack }: Route, sent: string): Layer[] {
  const method = sent === 'HEAD' && !methods.head ? 'get' : sent.toLowerCase()
  return stack.filter((layer) => (layer.method ?? method) === method)
}

/** The middleware of a step: its layer, or the layers of its route that run for this method. */
export const layersOf = ({ layer }: Step, method: string) =>
  layer.route ? layersFor(layer.route, method) : [layer]

export const isSubApp = (req: Request) => 'parent' in (req.app ?? {})

/** The request's path as its app's own router sees it. */
export const pathInApp = (req: Request) => (isSubApp(req) ? req.path : req.baseUrl + req.path)

/** The layers of the request's app that match its path, in order. */
export const stepsOf = (req: Request): Step[] => [...walk(stackOf(req.app), pathInApp(req))]

/** The middleware that a request for this target meets before the mount. */
export function layersAheadOfMount(app: unknown, { method, path }: Target): Layer[] {
  const ahead: Layer[] = []
  for (const step of walk(stackOf(app), path)) {
    for (const layer of layersOf(step, method)) {
      if (layer.name === MOUNT_NAME || layer.name === 'mounted_app') return ahead
      ahead.push(layer)
    }
  }
  return []
}

/** Undefined where middleware that we cannot look into may serve it, such as another app. */
export function hasRoute(req: Request, { method, path }: Target): boolean | undefined {
  const stack = stackOf(req.app)
  const steps = [...walk(stack, path)]
  if (steps.some((step) => step.layer.route && (!method || layersOf(step, method).length > 0))) return true
  const hasOwnPath = ({ layer }: Step) =>
    !layer.route && (layer.name === 'mounted_app' || !matchOf(layer, '/\0'))
  const hasRoutes = stack.some((layer) => layer.route || layer.handle.stack)
  return hasRoutes && !isSubApp(req) && !steps.some(hasOwnPath) ? false : undefined
}
