import querystring from 'node:querystring'
import type { Request } from 'express'
import { pathOf } from '../../hook/request.js'

// Express has no public way to ask which route a request will reach, so this reads its router's stack.
// Where that finds nothing, the outer policy simply applies first.

interface Match {
  readonly path: string
  readonly params: Record<string, unknown>
}

interface Route {
  readonly path: unknown
  readonly methods: Record<string, boolean>
  readonly stack: readonly { readonly method?: string; readonly handle: object }[]
}

interface Layer extends Match {
  readonly handle: { readonly stack?: readonly Layer[] }
  readonly route?: Route
  /** Newer routers return the match; older ones leave it on the layer. */
  match(path: string): Match | boolean
}

type Step = { handler: object } | { route: Route; prefix: string }

function matchOf(layer: Layer, path: string): Match | undefined {
  try {
    const match = layer.match(path)
    return match === true ? { path: layer.path, params: layer.params } : match || undefined
  } catch {
    // A malformed escape in a parameter. Express answers that itself.
    return undefined
  }
}

/** A mount path with the names of its parameters in place of the client's values. */
function prefixOf({ path, params }: Match): string {
  const names = new Map(Object.entries(params).map(([name, value]) => [String(value), `:${name}`]))
  const steps = path.replace(/\/$/, '').split('/')
  return steps.map((step) => names.get(querystring.unescape(step)) ?? step).join('/')
}

function* walk(stack: readonly Layer[], path: string, prefix = ''): Generator<Step> {
  for (const layer of stack) {
    const match = matchOf(layer, path)
    if (!match) continue
    if (layer.route) yield { route: layer.route, prefix }
    else if (!Array.isArray(layer.handle.stack)) yield { handler: layer.handle }
    else
      yield* walk(
        layer.handle.stack,
        path.slice(match.path.length).replace(/^\/?/, '/'),
        prefix + prefixOf(match),
      )
  }
}

function stepsOf(req: Request, path: string): Iterable<Step> {
  const app = req.app as unknown as Record<'_router' | 'router', { stack?: readonly Layer[] } | undefined>
  // Express 4 throws if `router` is read.
  return walk((app._router ?? app.router)?.stack ?? [], path)
}

/** The middleware on a request's way, up to and including the handlers of the first route that takes it. */
export function handlersAhead(req: Request): object[] {
  const handlers: object[] = []
  const isSubApp = 'parent' in req.app
  for (const step of stepsOf(req, isSubApp ? req.path : req.baseUrl + req.path)) {
    if ('handler' in step) handlers.push(step.handler)
    else {
      const { methods, stack } = step.route
      const method = req.method === 'HEAD' && !methods.head ? 'get' : req.method.toLowerCase()
      const own = stack.filter((layer) => (layer.method ?? method) === method)
      if (own.length > 0) return [...handlers, ...own.map(({ handle }) => handle)]
    }
  }
  return handlers
}

/** The whole path pattern of the route that the request reached. */
export function patternOf(req: Request): string | undefined {
  if (!req.route) return undefined
  for (const step of stepsOf(req, pathOf(req.originalUrl))) {
    if ('route' in step && step.route === req.route) return step.prefix + req.route.path
  }
  const { mountpath } = req.app
  return (mountpath === '/' ? '' : String(mountpath)) + req.route.path
}
