import type { Middleware, Next, ParameterizedContext } from 'koa'
import { exchangeBehind, type RequestExchange } from '../../hook/create-exchange.js'
import { errorOf } from '../../negotiation/refusal.js'
import type { BodyHolder } from '../shared/body-holder.js'
import { isMount } from '../shared/mounts.js'
import { watchReads } from '../shared/properties.js'
import { isParser, mayBeParser, originalOf, originals, wrapsParser } from './parsers.js'
import { handlersOf, placesOf, routerOf } from './routes.js'

// Koa's parsers step aside where there is a body already, and their limits and `rawBody` would go with them. So ours
// is hidden during the turn of a parser, and of middleware that may wrap one.

export interface ParsedRequest {
  readonly exchange: RequestExchange
  readonly body: BodyHolder
  /** While a body over our default limit waits for the app's parsers: the last of them. */
  lastParser: object | undefined
}

const MISLED =
  "compatible-with: middleware that might have wrapped a body parser read ctx.request.body, and was shown none. It gets it from now on. Add Koa's body parser after compatibleWith() to rule this out"

/**
 * Tells from what middleware reads whether a parser within it is asking. @koa/bodyparser reads the method and then the
 * body. The older koa-bodyparser reads the body first, as a validator does, so that counts only where a parser usually
 * stands. Each goes on to read `disableBodyParser`.
 */
function watchWrapper(wrapper: Middleware, isUsualPlace: boolean, ctx: ParameterizedContext) {
  const { routerPath, request } = ctx
  const hasShownParser = watchReads(ctx, 'disableBodyParser')
  let mayBeAsking = isUsualPlace
  let wasHidden = false
  function getMethod(): string {
    mayBeAsking = true
    return request.method
  }
  const setMethod = (method: string) => Object.assign(request, { method })
  Object.defineProperty(ctx, 'method', { get: getMethod, set: setMethod, configurable: true })
  return {
    isHidden(): boolean {
      const isInOwnRoute = ctx.routerPath !== routerPath
      const isAsking = !hasShownParser() && (isInOwnRoute ? handlersOf(ctx).some(isParser) : mayBeAsking)
      wasHidden ||= isAsking
      return isAsking
    },
    /** Tells whether it has been shown no body, although it wraps no parser. */
    end(hasBody: boolean): boolean {
      Reflect.deleteProperty(ctx, 'method')
      if (hasShownParser() || ctx.req.readableEnded) wrapsParser.set(wrapper, true)
      else if (wasHidden && hasBody && !wrapsParser.has(wrapper)) wrapsParser.set(wrapper, false)
      return wasHidden && wrapsParser.get(wrapper) === false
    },
  }
}

async function runTurn(
  request: ParsedRequest,
  inner: Middleware,
  isUsualPlace: boolean,
  ctx: ParameterizedContext,
  next: Next,
) {
  const { exchange, body } = request
  const wrapper = isParser(inner) ? undefined : watchWrapper(inner, isUsualPlace, ctx)
  const isHidden = wrapper?.isHidden ?? (() => true)
  /** Returns whether the middleware has been misled. */
  function endTurn(): boolean {
    if (body.isHidden !== isHidden) return false
    body.isHidden = undefined
    exchange.body?.showAsJson(false)
    return wrapper?.end(exchange.negotiation.body !== undefined) === true
  }
  body.isHidden = isHidden
  // A parser that we can see has been run on a stand-in.
  if (wrapper && exchange.standsForJson) exchange.body?.showAsJson(true)
  try {
    await inner(ctx, async () => {
      // It may be a check, which must not pass the request on unseen.
      if (endTurn()) return inner(ctx, next)
      if (exchange.refusal && request.lastParser === inner) throw errorOf(exchange.refusal)
      return next()
    })
    if (endTurn()) throw new TypeError(MISLED)
  } finally {
    endTurn()
  }
}

/** Puts a watcher in the place of each middleware that may be a parser. A route's last one is its handler. */
function watchTurns(list: object[], isOfApp: boolean, isOfRoute: boolean): boolean {
  let hasParsers = false
  for (const [at, handler] of list.entries()) {
    const isLast = at === list.length - 1
    if (!mayBeParser(handler) || (isOfRoute && isLast && !isParser(handler))) continue
    hasParsers = true
    if (originals.has(handler)) continue
    const inner = handler as Middleware
    const watched: Middleware = (ctx, next) => {
      const request = exchangeBehind(ctx.state.negotiation)?.request as unknown as ParsedRequest | undefined
      const hasBody = request?.exchange.decodes && !ctx.req.readableEnded && wrapsParser.get(inner) !== false
      return request && hasBody ? runTurn(request, inner, isOfApp && !isLast, ctx, next) : inner(ctx, next)
    }
    originals.set(watched, inner)
    list[at] = Object.defineProperty(Object.assign(watched, inner), 'name', { value: inner.name })
  }
  return hasParsers
}

const watchedApps = new WeakMap<object, { readonly length: number; readonly hasParsers: boolean }>()

/** Koa and its router read their lists at each request. Tells whether the app may have a parser at all. */
export function watchParsers({ app }: ParameterizedContext): boolean {
  const known = watchedApps.get(app)
  if (known?.length === app.middleware.length) return known.hasParsers
  const layers = app.middleware.flatMap((middleware) => routerOf(middleware)?.stack ?? [])
  const found = layers.map(({ stack, methods }) => watchTurns(stack, false, methods.length > 0))
  const hasParsers = watchTurns(app.middleware, true, false) || found.includes(true)
  watchedApps.set(app, { length: app.middleware.length, hasParsers })
  return hasParsers
}

/** The last middleware that may take a body over our default limit before a route's handler gets it. */
export function findLastParser(ctx: ParameterizedContext): object | undefined {
  const places = placesOf(ctx)
  const handlerAt = places.findIndex(
    ({ handler, layer }) => layer?.methods.length && layer.stack.at(-1) === handler && !isParser(handler),
  )
  const start = places.findIndex(({ handler }) => isMount(handler)) + 1
  // Without a route, middleware that only may be a parser may as well be the handler.
  const last = places
    .slice(start, handlerAt < 0 ? undefined : handlerAt)
    .findLast(({ handler }) => (handlerAt < 0 ? isParser(handler) : mayBeParser(handler)))
  return last && originalOf(last.handler)
}
