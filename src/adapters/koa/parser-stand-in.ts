import type { ParameterizedContext } from 'koa'
import { isJson } from '../../body/encode.js'
import type { RequestExchange } from '../../hook/create-exchange.js'
import { isVendorJson } from '../../hook/request/plain-headers.js'
import { PARSER_AHEAD } from '../../hook/request/request-body.js'
import { standIn, standInAsJson, UNKNOWN_PARSER_AHEAD } from '../shared/app-parsers.js'
import { isMount } from '../shared/mounts.js'
import { isParser, mayBeParser, originalOf, wrapsParser } from './parsers.js'
import { placesOf } from './routes.js'

/** Runs a parser on the body as JSON, and tells whether it has set one. */
async function runOnStandIn(
  parser: object,
  exchange: RequestExchange,
  ctx: ParameterizedContext,
): Promise<boolean> {
  const { negotiation, sentBody, request: hook, body } = exchange
  const keepsBytes =
    !body?.hasCurrentBytes && isJson(exchange.admission.settings.codecs, negotiation.requestType ?? '')
  const bytes = keepsBytes ? await hook.readBody(Infinity) : undefined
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
    wrapsParser.set(originalOf(handler), false)
  }
  throw new TypeError(UNKNOWN_PARSER_AHEAD)
}
