import type { ParameterizedContext } from 'koa'
import type { PathSpelling } from '../../routes/spelling.js'
import type { Target } from '../../versioning/conversion.js'
import { isMount } from '../shared/mounts.js'
import { spellingsOf } from '../shared/spellings.js'

/** The parts of @koa/router that are read. It hangs itself on the middleware that `routes()` returns. */
export interface Layer {
  readonly path: string | RegExp
  readonly methods: readonly string[]
  readonly stack: object[]
  readonly opts?: { readonly sensitive?: boolean; readonly strict?: boolean }
}

interface Router {
  readonly stack: readonly Layer[]
  readonly opts?: Layer['opts']
  matchHost?(host: string): boolean
  match(path: string, method: string): Record<'path' | 'pathAndMethod', readonly Layer[]>
}

/** Where a middleware stands. One of a router has its layer, and all of that router's layers that match. */
export interface Place {
  readonly handler: object
  readonly layer?: Layer
  readonly matched?: readonly Layer[]
}

export const routerOf = (middleware: object) => (middleware as { router?: Partial<Router> }).router

const routersOf = ({ app }: ParameterizedContext) =>
  app.middleware.flatMap((middleware) => routerOf(middleware) ?? [])

const isRoute = ({ methods }: Layer) => methods.length > 0

/** The middleware that a request meets, in order, up to the first router that has a route for it and no mount. */
export function placesOf({ app, path, method, host }: ParameterizedContext): Place[] {
  const places: Place[] = []
  for (const middleware of app.middleware) {
    places.push({ handler: middleware })
    const router = routerOf(middleware)
    if (router?.matchHost?.(host) === false) continue
    const matched = router?.match?.(path, method).pathAndMethod ?? []
    for (const layer of matched) for (const handler of layer.stack) places.push({ handler, layer, matched })
    if (matched.some(isRoute) && !matched.some(({ stack }) => stack.some(isMount))) break
  }
  return places
}

/** Whether a router ahead of the mount has a route for the request as it is now, which has not run. */
export function hasRouteAheadOfMount({ app, path, method, matched }: ParameterizedContext): boolean {
  const ahead = app.middleware.slice(0, Math.max(app.middleware.findIndex(isMount), 0))
  const layers = ahead.flatMap(
    (middleware) => routerOf(middleware)?.match?.(path, method).pathAndMethod ?? [],
  )
  return layers.some((layer) => isRoute(layer) && !matched?.includes(layer))
}

/** The handlers of the route that is running. */
export function handlersOf({ matched = [], routerPath, method }: ParameterizedContext): object[] {
  const layers = (matched as Layer[]).filter(
    (layer) => layer.path === routerPath && layer.methods.includes(method),
  )
  return layers.length === 1 ? layers.flatMap(({ stack }) => stack) : []
}

/** Undefined for an app without a router, or with another app below it. */
export function hasRoute(ctx: ParameterizedContext, { method, path }: Target): boolean | undefined {
  const routers = routersOf(ctx)
  const isFound = routers.some((router) =>
    router.match?.(path, method)[method ? 'pathAndMethod' : 'path'].some(isRoute),
  )
  const hasOtherApps =
    ctx.mountPath || ctx.app.middleware.some((middleware) => /mountPath/.test(String(middleware)))
  return isFound || (routers.length > 0 && !hasOtherApps ? false : undefined)
}

export function spellingsOfRouters(ctx: ParameterizedContext): readonly PathSpelling[] {
  const routers = routersOf(ctx)
  const isSet = (name: 'sensitive' | 'strict') =>
    routers.length > 0 && routers.every(({ opts }) => opts?.[name])
  return spellingsOf(!isSet('sensitive'), !isSet('strict'))
}

export function patternOf(ctx: ParameterizedContext): string | undefined {
  return (ctx as { _matchedRoute?: string | RegExp })._matchedRoute?.toString()
}
