import { createExchange, exchangeBehind, exchangeOf } from '../../hook/create-exchange.js'
import type { Exchange } from '../../hook/exchange.js'
import type { Negotiation } from '../../hook/negotiation.js'
import { SERVER_ERROR } from '../../hook/translate.js'
import type { Policy } from '../../policy/policy.js'
import type { Versions } from '../../versioning/history/versions.js'
import { BYTES_LABEL, checkMount, dispatcher, encodeReturned, noteFailure } from '../shared/returned.js'
import { WebHookRequest } from '../shared/web-request.js'
import { finishResponse, refusalResponse, responseOf } from '../shared/web-response.js'

/** It returns a value to be sent in the negotiated format, or a Response. `rest` is what the runtime passes. */
export type Handler<Rest extends unknown[] = []> = (
  request: Request,
  negotiation: Negotiation,
  ...rest: Rest
) => unknown

function refused(exchange: Exchange): Response {
  const error = exchange.forwardRefusal()
  if (error) throw error
  return refusalResponse(exchange)
}

// Servers swap the global Response for a subclass of their own, so `instanceof` would miss some.
const isResponse = (value: unknown): value is Response =>
  value instanceof Response || Object.prototype.toString.call(value) === '[object Response]'

/** A web stream, or one for what can be iterated as a Node stream can. */
function streamOf(value: unknown): ReadableStream | undefined {
  if (value instanceof ReadableStream) return value
  const chunks = (value as Partial<AsyncIterable<string | Uint8Array>> | null)?.[Symbol.asyncIterator]?.()
  if (!chunks) return undefined
  return new ReadableStream({
    async pull(controller) {
      const { done, value: chunk } = await chunks.next()
      if (done) controller.close()
      else controller.enqueue(typeof chunk === 'string' ? new TextEncoder().encode(chunk) : chunk)
    },
    cancel: () => void chunks.return?.(),
  })
}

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

  async function handle(
    exchange: Exchange,
    request: Request,
    rest: Rest,
    parsed?: unknown,
  ): Promise<Response> {
    await exchange.admit({ parsed })
    if (exchange.refusal) return refused(exchange)
    const { compatible, body } = exchange.negotiation
    if (compatible && body !== undefined)
      (exchange.request as WebHookRequest).showJson(async () => exchange.negotiation.body)
    const result = await handler(request, exchange.negotiation, ...rest)
    return isResponse(result) ? result : respond(exchange.negotiation, result)
  }

  return async (request, ...rest) => {
    const outer = exchangeBehind(rest[0])
    if (outer) {
      const { body } = outer.negotiation
      outer.enter(policy)
      return handle(outer, request, rest.slice(1) as Rest, body)
    }
    const exchange = createExchange(policy, new WebHookRequest(request))
    try {
      return await finishResponse(exchange, await handle(exchange, request, rest))
    } catch (error) {
      if (exchange.options.refusals === 'forward') throw error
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
  const ownType = new Headers(init.headers).get('content-type') ?? undefined
  if (value instanceof Blob) return new Response(value, init)
  const stream = streamOf(value)
  if (stream) {
    const response = new Response(stream, init)
    response.headers.set('content-type', ownType ?? BYTES_LABEL)
    return response
  }
  return responseOf(encodeReturned(exchangeOf(negotiation), value, init.status ?? 200, ownType), init)
}

/**
 * A handler that serves each major by its own code.
 *
 * @example
 * compatibleWith(policy, versioned({ current: listBooks, 7: listBooksV7 }))
 */
export function versioned<Rest extends unknown[] = []>(versions: Versions<Handler<Rest>>): Handler<Rest> {
  return dispatcher(versions, (choose) => (request, negotiation, ...rest) => {
    const handler = choose(negotiation)
    return handler ? handler(request, negotiation, ...rest) : refused(exchangeOf(negotiation))
  })
}
