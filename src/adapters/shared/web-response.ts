import type { Encoded } from '../../body/encode.js'
import { collectBytes } from '../../body/web-stream.js'
import type { Exchange } from '../../hook/exchange.js'
import type { Translated, Translation } from '../../hook/translate.js'
import { discardingAfter, lingering } from './linger.js'
import type { WebHookRequest } from './web-request.js'

const BODYLESS_STATUSES = [204, 205, 304]

/** Responses that were made for one request, so that their headers may be changed in place. */
const fresh = new WeakSet<Response>()

export function markFresh(response: Response): Response {
  fresh.add(response)
  return response
}

/** A response for a value that has been migrated and encoded. */
export function responseOf({ body, contentType }: Encoded, init: ResponseInit): Response {
  if (BODYLESS_STATUSES.includes(init.status ?? 200)) return new Response(null, init)
  const headers = new Headers(init.headers)
  headers.set('content-type', contentType)
  headers.delete('content-length')
  return markFresh(
    new Response(body as BodyInit, { status: init.status, statusText: init.statusText, headers }),
  )
}

export function refusalResponse(exchange: Exchange): Response {
  const { status, headers, body } = exchange.renderRefusal()
  const request = exchange.request as WebHookRequest
  // Only an HTTP/1 connection can be reset under an upload.
  const upload = request.header('connection') !== undefined && request.hasBody() !== false && request.raw.body
  if (!upload || upload.locked) return new Response(body as BodyInit, { status, headers })
  const bytes = typeof body === 'string' ? new TextEncoder().encode(body) : body
  return new Response(lingering(bytes, upload), {
    status,
    headers: { ...headers, 'content-length': String(bytes.length) },
  })
}

function setHeaders(
  headers: Headers,
  changes: Readonly<Record<string, string | readonly string[] | undefined>>,
): void {
  for (const name in changes) {
    const value = changes[name] ?? []
    // Elasticsearch's clients drop a warning that has a space before it.
    if (typeof value === 'string' || value.length > 0)
      headers.set(name, [value].flat().join(name === 'warning' ? ',' : ', '))
    else headers.delete(name)
  }
}

export function setExchangeHeaders(exchange: Exchange, headers: Headers, status: number): void {
  setHeaders(
    headers,
    exchange.responseHeaders((name) => headers.get(name), status),
  )
}

function lineByLine(
  body: ReadableStream<Uint8Array>,
  lines: NonNullable<Translation['lines']>,
): ReadableStream {
  const send = (controller: TransformStreamDefaultController, chunk?: Uint8Array) => {
    const output = lines(chunk)
    if (output.length > 0)
      controller.enqueue(typeof output === 'string' ? new TextEncoder().encode(output) : output)
  }
  return body.pipeThrough(
    new TransformStream({ transform: (chunk, controller) => send(controller, chunk), flush: send }),
  )
}

async function wholeBody(response: Response, maxBytes: number): Promise<Translated['body'] | undefined> {
  if (fresh.has(response)) return response.text()
  const reader = response.body?.getReader()
  const bytes = reader && (await collectBytes(reader, maxBytes))
  reader?.cancel().catch(() => {})
  return bytes
}

async function translate(
  response: Response,
  { replacement, lines, whole, maxBytes }: Translation,
): Promise<Response> {
  if (lines && response.body) return markFresh(new Response(lineByLine(response.body, lines), response))
  if (replacement) response.body?.cancel().catch(() => {})
  const { status, headers: changes, body } = replacement ?? (await whole(await wholeBody(response, maxBytes)))
  const headers = new Headers(response.headers)
  setHeaders(headers, changes)
  const statusText = status === response.status ? response.statusText : undefined
  return markFresh(new Response(body.length > 0 ? (body as BodyInit) : null, { status, statusText, headers }))
}

function withHeaders(exchange: Exchange, given: Response): Response {
  const request = exchange.request as WebHookRequest
  const status = exchange.responseStatus(given.status)
  // A server discards only a body that nobody has touched. What is left of this one would block the connection.
  const upload = request.isPartlyRead && request.raw.body
  let response = given
  if (status !== given.status)
    response = new Response(BODYLESS_STATUSES.includes(status) ? null : given.body, {
      status,
      headers: given.headers,
    })
  if (upload) response = new Response(discardingAfter(response.body, upload), response)
  // A handler's own response may be immutable, or shared between requests.
  else if (response === given && !fresh.delete(given)) response = new Response(given.body, given)
  setExchangeHeaders(exchange, response.headers, given.status)
  request.restore()
  return response
}

/** The response as it leaves. A promise only if its body has to be translated. */
export function finishResponse(exchange: Exchange, response: Response): Response | Promise<Response> {
  // A protocol switch and a network error cannot be rebuilt.
  if (response.status < 200) return response
  const translation = exchange.translation(response.status, (name) => response.headers.get(name))
  if (translation)
    return translate(response, translation).then((translated) => withHeaders(exchange, translated))
  return exchange.isExcluded ? response : withHeaders(exchange, response)
}
