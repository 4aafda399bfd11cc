import { type Encoded, isJson } from '../../body/encode.js'
import type { RequestExchange } from '../../hook/exchange.js'
import { essenceOf } from '../../media-type/parse.js'
import { discardingAfter, lingering } from './linger.js'
import type { WebHookRequest } from './web-request.js'

const BODYLESS_STATUSES = [204, 205, 304]

const encodedResponses = new WeakSet<Response>()

/** A response for a value that has been migrated and encoded. */
export function responseOf({ body, contentType }: Encoded, init: ResponseInit): Response {
  if (BODYLESS_STATUSES.includes(init.status ?? 200)) return new Response(null, init)
  const headers = new Headers(init.headers)
  headers.set('content-type', contentType)
  headers.delete('content-length')
  const response = new Response(body as BodyInit, {
    status: init.status,
    statusText: init.statusText,
    headers,
  })
  encodedResponses.add(response)
  return response
}

export function refusalResponse(exchange: RequestExchange): Response {
  const { status, headers, body } = exchange.renderRefusal()
  const request = exchange.request as WebHookRequest
  // Only an HTTP/1 connection can be reset under an upload.
  const upload =
    request.header('connection') !== undefined && request.hasBody() !== false && request.unread().body
  if (!upload || upload.locked) return new Response(body as BodyInit, { status, headers })
  const bytes = typeof body === 'string' ? new TextEncoder().encode(body) : body
  return new Response(lingering(bytes, upload), {
    status,
    headers: { ...headers, 'content-length': String(bytes.length) },
  })
}

export function setExchangeHeaders(exchange: RequestExchange, headers: Headers): void {
  for (const [name, value] of Object.entries(exchange.responseHeaders((name) => headers.get(name)))) {
    // Elasticsearch's clients drop a warning that has a space before it.
    headers.set(name, [value].flat().join(name === 'warning' ? ',' : ', '))
  }
}

/** `Response.json()` sets its own type, but an old client must not get the new shape through it. */
async function migrateJson(exchange: RequestExchange, response: Response): Promise<Response> {
  const ownType = response.headers.get('content-type') ?? ''
  const isPlainJson =
    isJson(exchange.settings.codecs, essenceOf(ownType)) && !response.headers.has('content-encoding')
  if (!isPlainJson || !response.body) return response
  return responseOf(exchange.encodeJson(await response.text(), response.status, ownType), response)
}

/** The response as it leaves. */
export async function finishResponse(exchange: RequestExchange, given: Response): Promise<Response> {
  // A protocol switch and a network error cannot be rebuilt.
  if (exchange.state === 'excluded' || given.status < 200) return given
  const needsMigration = exchange.migrates(given.status) && !exchange.hasEncoded
  let response = needsMigration ? await migrateJson(exchange, given) : given
  const request = exchange.request as WebHookRequest
  // A server discards only a body that nobody has touched. What is left of this one would block the connection.
  const upload = request.isPartlyRead && request.unread().body
  if (upload) response = new Response(discardingAfter(response.body, upload), response)
  // A handler's own response may be immutable, or shared between requests.
  else if (!encodedResponses.has(response)) response = new Response(response.body, response)
  setExchangeHeaders(exchange, response.headers)
  return response
}
