import type { Middleware, Next, ParameterizedContext } from 'koa'
import { exchangeBehind, type RequestExchange } from '../../hook/create-exchange.js'
import { isVendorJson } from '../../hook/request/plain-headers.js'
import { PARSER_AHEAD } from '../../hook/request/request-body.js'
import { errorOf } from '../../negotiation/refusal.js'
import {
  bySource,
  mayWrapParser,
  standIn,
  standInAsJson,
  UNKNOWN_PARSER_AHEAD,
} from '../shared/app-parsers.js'
import type { BodyHolder } from '../shared/body-holder.js'
import { isMount } from '../shared/mounts.js'
import { watchReads } from '../shared/properties.js'
import { versionsOf } from '../shared/versioned.js'
import { handlersOf, placesOf, routerOf } from './routes.js'

// Koa's parsers step aside where there is a body already, and pass over other formats than JSON. Their limits and
// `rawBody` would go with them. So during the turn of a parser, or of middleware that may wrap one, ours is hidden.

export interface ParsedRequest {
  readonly exchange: RequestExchange
  readonly body: BodyHolder
  /** While a body over our default limit waits for the app's parsers: the last of them. */
  lastParser: object | undefined
}

// The names of their options are kept in any build.
const hasParsersSource = bySource((source) => /\b(?:jsonLimit|disableBodyParser)\b/.test(source))
/** By the middleware that we have put in its place. */
const originals = new WeakMap<object, Middleware>()
/** Middleware that has shown that it wraps no parser. */
const withoutParser = new WeakSet<object>()

const originalOf = (handler: object) => originals.get(handler) ?? (handler as Middleware)
const isParser = (handler: object) => hasParsersSource(originalOf(handler))

function mayBeParser(handler: object): boolean {
  const isKnown =
    isMount(handler) || routerOf(handler) || versionsOf(handler) || withoutParser.has(originalOf(handler))
  return isParser(handler) || (!isKnown && mayWrapParser(originalOf(handler)))
}

const MISLED =
  "compatible-with: middleware that might have wrapped a body parser read ctx.request.body, and was shown none. It gets it from now on. Add Koa's body parser after compatibleWith() to rule this out"

/**
 * @koa/bodyparser reads the method and then the body. The older koa-bodyparser reads the body first, as a validator
 * does, so that counts only where a parser usually stands. Each goes on to read `disableBodyParser`.
 */
function watchWrapper(ctx: ParameterizedContext, isUsualPlace: boolean) {
  const { routerPath } = ctx
  const hasReadMethod = watchReads(ctx, 'method')
  const hasShownItself = watchReads(ctx, 'disableBodyParser')
  let wasHidden = false
  return {
    isHidden(): boolean {
      const isInOwnRoute = ctx.routerPath !== routerPath
      const isParsers = isInOwnRoute ? handlersOf(ctx).some(isParser) : isUsualPlace || hasReadMethod()
      wasHidden ||= isParsers
      return isParsers && !hasShownItself()
    },
    /** Tells whether it has read the body, and was no parser after all. */
    end(): boolean {
      Reflect.deleteProperty(ctx, 'method')
      return wasHidden && !hasShownItself() && !ctx.req.readableEnded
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
  const wrapper = isParser(inner) ? undefined : watchWrapper(ctx, isUsualPlace)
  const isHidden = wrapper?.isHidden ?? (() => true)
  /** Returns whether the middleware has been misled. */
  function endTurn(): boolean {
    if (body.isHidden !== isHidden) return false
    body.isHidden = undefined
    exchange.body?.showAsJson(false)
    const wasMisled = wrapper?.end() === true && exchange.negotiation.body !== undefined
    if (wasMisled) withoutParser.add(inner)
    return wasMisled
  }
  body.isHidden = isHidden
  // A parser that we can see has been run on a stand-in.
  if (wrapper && exchange.standsForJson) exchange.body?.showAsJson(true)
  try {
    await inner(ctx, async () => {
      if (endTurn()) return inner(ctx, next)
      if (exchange.refusal && request.lastParser === inner) throw errorOf(exchange.refusal)
      return next()
    })
    if (endTurn()) throw new TypeError(MISLED)
  } finally {
    endTurn()
  }
}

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
      const hasBody = request?.exchange.decodes && !ctx.req.readableEnded && !withoutParser.has(inner)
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

/** Runs a parser on the body as JSON, and tells whether it has set one. */
async function runOnStandIn(
  parser: object,
  exchange: RequestExchange,
  ctx: ParameterizedContext,
): Promise<boolean> {
  const { negotiation, sentBody, request: hook, body } = exchange
  const isJson =
    !body?.hasCurrentBytes &&
    negotiation.requestType?.endsWith('json') &&
    !negotiation.requestType.endsWith('ndjson')
  const bytes = isJson ? await hook.readBody(Infinity) : undefined
  const req = bytes
    ? standIn(ctx.req, bytes)
    : standInAsJson(ctx.req, body?.hasCurrentBytes ? negotiation.body : sentBody)
  const own = (value: unknown) => ({ value, writable: true })
  const request = Object.create(ctx.request, { req: own(req), body: own(undefined), rawBody: own(undefined) })
  await originalOf(parser)(Object.create(ctx, { req: own(req), request: own(request) }), async () => {})
  if (request.rawBody !== undefined) Object.assign(ctx.request, { rawBody: request.rawBody })
  return request.body !== undefined
}

/**
 * Has a parser judge what it would pass over: another format than JSON, and ahead of the mount a vendor type too.
 * `hasMetParser` says that one has left its empty body before the mount ran.
 */
export function runParsersOnStandIn(
  exchange: RequestExchange,
  ctx: ParameterizedContext,
  hasMetParser: boolean,
) {
  const isUnseenAhead = exchange.body?.hasCurrentBytes || isVendorJson(exchange.request, exchange.negotiation)
  const isUnread = exchange.negotiation.body !== undefined && !ctx.req.readableEnded
  return isUnread && (isUnseenAhead || exchange.standsForJson)
    ? findAndRun(exchange, ctx, hasMetParser)
    : undefined
}

async function findAndRun(
  exchange: RequestExchange,
  ctx: ParameterizedContext,
  hasMetParser: boolean,
): Promise<void> {
  const handlers = placesOf(ctx).map(({ handler }) => handler)
  const mountAt = handlers.findIndex(isMount)
  const parserAt = handlers.findIndex(isParser)
  const isAhead = parserAt >= 0 && parserAt < mountAt
  if (isAhead || (parserAt >= 0 && exchange.standsForJson))
    await runOnStandIn(handlers[parserAt] as object, exchange, ctx)
  if (isAhead || hasMetParser) exchange.advise(PARSER_AHEAD)
  if (isAhead || !hasMetParser) return
  for (const handler of handlers.slice(0, mountAt < 0 ? undefined : mountAt).filter(mayBeParser)) {
    if (await runOnStandIn(handler, exchange, ctx)) return
    withoutParser.add(originalOf(handler))
  }
  throw new TypeError(UNKNOWN_PARSER_AHEAD)
}
