import type { ParameterizedContext } from 'koa'

/** The part of @koa/router that is read. It hangs itself on the middleware that `routes()` returns. */
interface Router {
  match(path: string, method: string): { pathAndMethod: readonly { methods: string[]; stack: object[] }[] }
}

/** The middleware on a request's way, up to and including the handlers of the first route that takes it. */
export function handlersAhead({ app, path, method }: ParameterizedContext): object[] {
  const handlers: object[] = []
  for (const middleware of app.middleware) {
    handlers.push(middleware)
    const layers =
      (middleware as { router?: Partial<Router> }).router?.match?.(path, method).pathAndMethod ?? []
    const end = layers.findIndex(({ methods }) => methods.length > 0)
    if (end >= 0) return [...handlers, ...layers.slice(0, end + 1).flatMap(({ stack }) => stack)]
  }
  return handlers
}

export function patternOf(ctx: ParameterizedContext): string | undefined {
  return (ctx as { _matchedRoute?: string | RegExp })._matchedRoute?.toString()
}
