import { RequestExchange } from '../../hook/exchange.js'
import type { Negotiation } from '../../hook/negotiation.js'
import type { Policy } from '../../policy/policy.js'
import type { Versions } from '../../versioning/versions.js'
import { checkMount, dispatcher, encodeReturned, noteFailure, SERVER_ERROR } from '../shared/returned.js'
import { WebHookRequest } from '../shared/web-request.js'
import { finishResponse, refusalResponse, responseOf } from '../shared/web-response.js'

/** It returns a value to be sent in the negotiated format, or a Response. `rest` is what the runtime passes. */
export type Handler<Rest extends unknown[] = []> = (
  request: Request,
  negotiation: Negotiation,
  ...rest: Rest
) => unknown

function refused(exchange: RequestExchange): Response {
  const error = exchange.forwardedRefusal()
  if (error) throw error
  return refusalResponse(exchange)
}

// Servers swap the global Response for a subclass of their own, so `instanceof` would miss some.
const isResponse = (value: unknown): value is Response =>
  value instanceof Response || Object.prototype.toString.call(value) === '[object Response]'

/**
 * A Fetch API handler that calls `handler` for the requests that `policy` admits.
 *
 * @example
 * export default { fetch: compatibleWith(policy, (request, { version, body }) => ({ version, body })) }
 */
export function compatibleWith<Rest extends unknown[] = []>(
  policy: Policy,
  handler: Handler<Rest>,
): (request: Request, ...rest: Rest) => Promise<Response> {
  checkMount(policy, handler)

  async function handle(exchange: RequestExchange, rest: Rest): Promise<Response> {
    await exchange.admit()
    if (exchange.refusal) return refused(exchange)
    const result = await handler((exchange.request as WebHookRequest).unread(), exchange.negotiation, ...rest)
    return isResponse(result) ? result : respond(exchange.negotiation, result)
  }

  return async (request, ...rest) => {
    const outer = RequestExchange.behind(rest[0])
    if (outer) {
      outer.remount(policy)
      return handle(outer, rest.slice(1) as Rest)
    }
    const exchange = new RequestExchange(policy, new WebHookRequest(request))
    try {
      return await finishResponse(exchange, await handle(exchange, rest))
    } catch (error) {
      if (exchange.settings.options.refusals === 'forward') throw error
      noteFailure(exchange, error)
      const failure = exchange.refusal
        ? refusalResponse(exchange)
        : new Response(SERVER_ERROR.body, SERVER_ERROR)
      return finishResponse(exchange, failure)
    }
  }
}

/**
 * A value in the negotiated format, with a status or headers. Undefined gives 204.
 *
 * @example
 * return respond(negotiation, book, { status: 201 })
 */
export function respond(negotiation: Negotiation, value: unknown, init: ResponseInit = {}): Response {
  if (value === undefined) return new Response(null, { status: 204, ...init })
  if (value instanceof ReadableStream || value instanceof Blob) return new Response(value, init)
  const ownType = new Headers(init.headers).get('content-type') ?? undefined
  return responseOf(encodeReturned(RequestExchange.of(negotiation), value, init.status ?? 200, ownType), init)
}

/**
 * A handler that serves each major by its own code.
 *
 * @example
 * compatibleWith(policy, versioned({ current: listBooks, 7: listBooksV7 }))
 */
export function versioned<Rest extends unknown[] = []>(versions: Versions<Handler<Rest>>): Handler<Rest> {
  return dispatcher(versions, (choose) => (request, negotiation, ...rest) => {
    const exchange = RequestExchange.of(negotiation)
    const handler = choose(exchange)
    return handler ? handler(request, negotiation, ...rest) : refused(exchange)
  })
}
