import type { Middleware, ParameterizedContext } from 'koa'
import type { Exchange } from '../../hook/exchange.js'
import { PARSER_AHEAD } from '../../hook/request-body.js'
import { isVendorJson } from '../../hook/shown-headers.js'
import { callersOf } from '../shared/callers.js'
import { asJson, standIn } from '../shared/stand-in.js'
import { stopsOf } from './routes.js'

const MAX_INSPECTED_READS = 16

/**
 * A body parser passes over other formats than JSON, and one ahead of the mount over a vendor type. The body is
 * put to it as JSON, so that neither is a way around its limit or a check of its `rawBody`.
 */
export async function putToParser(
  { exchange }: { exchange: Exchange },
  mount: object,
  ctx: ParameterizedContext,
): Promise<void> {
  const isVendors = isVendorJson(exchange.request, exchange.negotiation)
  if (!isVendors && !exchange.standsForJson) return
  const stops = stopsOf(ctx)
  const at = stops.findIndex(({ isParser }) => isParser)
  const isAhead = at < stops.findIndex(({ handler }) => handler === mount)
  const parser = stops[at]?.handler as Middleware | undefined
  const bytes = parser && (isAhead || !isVendors) && (await exchange.request.readBody(Infinity))
  if (!parser || !bytes || exchange.sentBody === undefined) return
  if (isAhead) exchange.advise(PARSER_AHEAD)
  const isJson = isVendors || exchange.negotiation.requestType?.endsWith('+json')
  const req = isJson ? standIn(ctx.req, bytes) : asJson(ctx.req, exchange.sentBody)
  const own = (value: unknown) => ({ value, writable: true })
  const request = Object.create(ctx.request, { req: own(req), body: own(undefined), rawBody: own(undefined) })
  await parser(Object.create(ctx, { req: own(req), request: own(request) }), async () => {})
  if (request.rawBody !== undefined) Object.assign(ctx.request, { rawBody: request.rawBody })
}

/**
 * Koa's body parsers step aside where there is a body already, and their limits and `rawBody` would go with
 * them. Under instrumentation or `compose` they cannot be found beforehand, so they are known as they ask.
 */
export function hiddenFromParsers(): (getter: () => unknown) => boolean {
  let reads = 0
  return (getter) => reads++ < MAX_INSPECTED_READS && /^bodyParser\d*$/.test(callersOf(getter, 1).join())
}
