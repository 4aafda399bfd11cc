import type { ParameterizedContext } from 'koa'
import type { PathSpelling } from '../../routes/spelling.js'
import { isMount, type Stop } from '../shared/mounts.js'

/** The parts of @koa/router that are read. It hangs itself on the middleware that `routes()` returns. */
export interface Layer {
  readonly path: string | RegExp
  readonly methods: readonly string[]
  readonly stack: readonly object[]
  readonly opts?: { readonly sensitive?: boolean; readonly strict?: boolean }
}

interface Router {
  readonly stack: readonly Layer[]
  readonly opts?: Layer['opts']
  matchHost?(host: string): boolean
  match(path: string, method: string): { pathAndMethod: readonly Layer[] }
}

/** Undefined stands for another app, which the request has been handed to. */
export type Route = Layer | undefined

const routerOf = (middleware: object) => (middleware as { router?: Partial<Router> }).router
// koa-body's middleware has no name, but its options keep theirs in any build.
const isParser = (handler: object) =>
  /\bjsonLimit\b/.test(String(handler)) || /^bodyParser\d*$/.test(Reflect.get(handler, 'name'))

export function stopsOf({ app, path, method, host }: ParameterizedContext): Stop<Route>[] {
  const stops: Stop<Route>[] = []
  const add = (handler: object, covers: Stop<Route>['covers'], isOfRoute = false) =>
    stops.push({ handler, isParser: isParser(handler), isOfRoute, covers })
  for (const middleware of app.middleware) {
    add(middleware, (route) => route === undefined || !isParser(middleware))
    const router = routerOf(middleware)
    if (router?.matchHost?.(host) === false) continue
    const layers = router?.match?.(path, method).pathAndMethod ?? []
    for (const layer of layers) {
      const isRoute = layer.methods.length > 0
      for (const handler of layer.stack)
        add(handler, (route) => (isRoute ? route === layer : layers.includes(route as Layer)), isRoute)
    }
    if (layers.some(({ methods }) => methods.length > 0) && !layers.some(({ stack }) => stack.some(isMount)))
      break
  }
  return stops
}

export function handlersOf({ matched = [], routerPath, method }: ParameterizedContext): object[] {
  const layers = (matched as Layer[]).filter(
    (layer) => layer.path === routerPath && layer.methods.includes(method),
  )
  return layers.length === 1 ? layers.flatMap(({ stack }) => stack) : []
}

function watchProperty(owner: object, name: string, onSet: (value: unknown) => void): void {
  let value: unknown = Reflect.get(owner, name)
  const set = (given: unknown) => {
    value = given
    onSet(given)
  }
  Object.defineProperty(owner, name, { get: () => value, set, configurable: true, enumerable: true })
}

/** The router sets `routerPath` before each of its layers, and koa-mount sets `mountPath` before another app. */
export function watchRoutes(ctx: ParameterizedContext, onEnter: (route: Route) => void): void {
  const entered = new Set<Layer>()
  const matching = (path: unknown): Layer | undefined =>
    (ctx.matched as Layer[] | undefined)?.find(
      (layer) => layer.path === path && layer.methods.includes(ctx.method) && !entered.has(layer),
    )
  const running = matching(ctx.routerPath)
  if (running) entered.add(running)
  watchProperty(ctx, 'routerPath', (path) => {
    const layer = matching(path)
    if (!layer) return
    entered.add(layer)
    onEnter(layer)
  })
  watchProperty(ctx, 'mountPath', (path) => path && onEnter(undefined))
}

const FORGIVING = [{ anyCase: true, trailingSlash: true }]

export function spellingsOf({ app }: ParameterizedContext): readonly PathSpelling[] {
  const routers = app.middleware.flatMap((middleware) => routerOf(middleware) ?? [])
  const isSet = (name: 'sensitive' | 'strict') =>
    routers.length > 0 && routers.every(({ opts }) => opts?.[name])
  return isSet('sensitive') || isSet('strict')
    ? [{ anyCase: !isSet('sensitive'), trailingSlash: !isSet('strict') }]
    : FORGIVING
}

export function patternOf(ctx: ParameterizedContext): string | undefined {
  return (ctx as { _matchedRoute?: string | RegExp })._matchedRoute?.toString()
}
