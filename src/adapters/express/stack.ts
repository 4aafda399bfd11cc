import type { Request } from 'express'

// Express has no public way to ask which route a request will reach, so this reads its router's stack.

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

export function stackOf(req: Request): readonly Layer[] {
  const app = req.app as unknown as Record<'_router' | 'router', Layer['handle'] | undefined> | undefined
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

/** The layers of the request's app that match its path, in order. */
export function stepsOf(req: Request): Step[] {
  const isSubApp = 'parent' in (req.app ?? {})
  return [...walk(stackOf(req), isSubApp ? req.path : req.baseUrl + req.path)]
}
