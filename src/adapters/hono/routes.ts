import type { Context, Handler } from 'hono'
import { versionsOf } from '../shared/versioned.js'

export interface Route {
  readonly method: string
  readonly path: string
  readonly handler: object
}

/** What takes no `next` ends the request, and so does `versioned`. */
export const isEnd = ({ handler }: Route) =>
  (handler as Handler).length < 2 || versionsOf(handler) !== undefined

/** app.route() wraps the handlers of an app that has its own onError. */
export const unwrapped = (handler: object): object => Reflect.get(handler, '__COMPOSED_HANDLER') ?? handler

/** The matched middleware and handlers, in the order in which Hono runs them. */
export function routesOf({ req }: Context): Route[] {
  return req.matchedRoutes.map(({ method, path, handler }) => ({ method, path, handler: unwrapped(handler) }))
}

/** The handler that is likely to answer. */
export function endOf(c: Context): Route | undefined {
  const routes = routesOf(c).slice(c.req.routeIndex)
  return routes.find(isEnd) ?? routes.findLast(({ method }) => method !== 'ALL') ?? routes.at(-1)
}
