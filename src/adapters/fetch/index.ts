import { toBytes } from '../../body/chunks.js'
import { exchangeBehind, exchangeOf, RequestExchange } from '../../hook/create-exchange.js'
import type { Negotiation } from '../../hook/negotiation.js'
import type { Policy } from '../../policy/policy.js'
import type { Versions } from '../../versioning/history/versions.js'
import { setMethod, watchReads } from '../shared/properties.js'
import { admitFor, BYTES_LABEL, checkMount, dispatch, encodeReturned } from '../shared/returned.js'
import { addVersioned } from '../shared/versioned.js'
import { WebHookRequest } from '../shared/web-request.js'
import { finishResponse, responseOf } from '../shared/web-response.js'
import { failed, isResponse, refused } from './serve.js'

export { negotiationOf } from '../shared/in-front.js'
export { inFrontOf } from './in-front.js'

/** It returns a value to be sent in the negotiated format, or a Response. `rest` is what the runtime passes. */
export type Handler<Rest extends unknown[] = []> = (
  request: Request,
  negotiation: Negotiation,
  ...rest: Rest
) => unknown

/** Has `json()` give the converted body, and notes whether the app reads only the bytes or a clone. */
function exposeBody({ request: hook, negotiation }: RequestExchange): void {
  const { raw } = hook as WebHookRequest
  const wasAsked = watchReads(negotiation, 'body')
  const { clone } = raw
  let wasCloned = false
  function noteClone(): Request {
    wasCloned = true
    return clone.call(raw)
  }
  Object.defineProperty(raw, 'clone', { value: noteClone, configurable: true, writable: true })
  ;(hook as WebHookRequest).showJson(async () => negotiation.body)
  setMethod(hook, 'isReadAsBytes', () => (wasCloned || raw.bodyUsed) && !wasAsked())
}

/** The request that the caller gave, unless the hook has had to make another in place of its own. */
function forHandler({ request }: RequestExchange, given: Request): Request {
  const hook = request as WebHookRequest
  const before = hook.raw
  return hook.forApp() === before ? given : hook.raw
}

/** A web stream, or one for what can be iterated as a Node stream can. */
function streamOf(value: unknown): ReadableStream | undefined {
  if (value instanceof ReadableStream) return value
  const chunks = (value as Partial<AsyncIterable<string | Uint8Array>> | null)?.[Symbol.asyncIterator]?.()
  if (!chunks) return undefined
  return new ReadableStream({
    async pull(controller) {
      const { done, value: chunk } = await chunks.next()
      if (done) controller.close()
      else controller.enqueue(toBytes(chunk))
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
    exchange: RequestExchange,
    given: Request,
    rest: Rest,
    parsed?: unknown,
  ): Promise<Response> {
    await admitFor(exchange, handler, parsed)
    if (exchange.refusal) return refused(exchange)
    const { negotiation } = exchange
    const request = forHandler(exchange, given)
    if (negotiation.compatible && negotiation.body !== undefined) exposeBody(exchange)
    const result = await handler(request, negotiation, ...rest)
    return isResponse(result) ? result : respond(exchange.negotiation, result)
  }

  return async (request, ...rest) => {
    const outer = exchangeBehind(rest[0])
    if (outer) {
      const { body } = outer.negotiation
      outer.enter(policy)
      return handle(outer, request, rest.slice(1) as Rest, body)
    }
    const exchange = new RequestExchange(policy, new WebHookRequest(request, rest[0]))
    try {
      return await finishResponse(exchange, await handle(exchange, request, rest))
    } catch (error) {
      return failed(exchange, error)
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
  const exchange = exchangeOf(negotiation)
  return responseOf(exchange, encodeReturned(exchange, value, init.status ?? 200, ownType), init)
}

/**
 * A handler that serves each version by its own code.
 *
 * @example
 * compatibleWith(policy, versioned({ current: listBooks, 7: listBooksV7 }))
 */
export function versioned<Rest extends unknown[] = []>(versions: Versions<Handler<Rest>>): Handler<Rest> {
  const serve: Handler<Rest> = (request, negotiation, ...rest) =>
    dispatch(versions, negotiation, (handler, exchange) =>
      handler ? handler(forHandler(exchange, request), negotiation, ...rest) : refused(exchange),
    )
  return addVersioned(serve, versions)
}
