import { toBytes } from '../../body/chunks.js'
import type { Encoded } from '../../body/encode.js'
import type { MaybePromise } from '../../body/maybe-promise.js'
import { adviseOfUnconvertedAnswer } from '../../hook/advice.js'
import { type HeaderLookup, hasNoBody } from '../../hook/answer/head.js'
import type { RequestExchange } from '../../hook/create-exchange.js'
import type { Exchange } from '../../hook/exchange.js'
import { Observation } from '../../hook/observation.js'
import type { Observer } from '../../hook/observer.js'
import { discardingAfter, lingering } from './linger.js'
import { setHeaders, translateResponse } from './web-answer.js'
import type { WebHookRequest } from './web-request.js'

/** A response of text that was made for one request, so that its headers may be changed in place. */
export interface OwnResponse {
  readonly response: Response
  /** Its body, where that is at hand. Reading it back takes longer than converting it. */
  readonly text?: string | undefined
}

/** A request of /fetch or Hono, which knows the last response that was made for it. */
export type WebRequest = WebHookRequest & { own?: OwnResponse }

function lookUpIn(headers: Headers): HeaderLookup {
  return (name) => (name === 'set-cookie' && headers.has(name) ? headers.getSetCookie() : headers.get(name))
}

/** A response for a value that has been encoded. */
export function responseOf(exchange: Exchange, { body, contentType }: Encoded, init: ResponseInit): Response {
  if (hasNoBody(init.status ?? 200)) return new Response(null, init)
  const headers = new Headers(init.headers)
  headers.set('content-type', contentType)
  headers.delete('content-length')
  const response = new Response(body as BodyInit, {
    status: init.status,
    statusText: init.statusText,
    headers,
  })
  const request = exchange.request as WebRequest
  if (typeof body === 'string') request.own = { response, text: body }
  return response
}

export function refusalResponse(exchange: Exchange): Response {
  const { status, headers, body } = exchange.renderRefusal()
  const request = exchange.request as WebRequest
  // Only an HTTP/1 connection can be reset under an upload.
  const upload = request.header('connection') !== undefined && request.hasBody() !== false && request.raw.body
  if (!upload || upload.locked) return new Response(body as BodyInit, { status, headers })
  const bytes = toBytes(body)
  return new Response(lingering(bytes, upload), {
    status,
    headers: { ...headers, 'content-length': String(bytes.length) },
  })
}

export function setExchangeHeaders(exchange: Exchange, headers: Headers, status: number): void {
  setHeaders(headers, exchange.responseHeaders(lookUpIn(headers), status))
}

/** `Vary` is true of every answer, so a response that is shared between requests can take it. Not so an immutable one. */
function addsVaryInPlace(exchange: RequestExchange, { headers, status }: Response): boolean {
  try {
    setExchangeHeaders(exchange, headers, status)
    return true
  } catch {
    return false
  }
}

function withHeaders(
  exchange: RequestExchange,
  given: Response,
  isOwn: boolean,
  appStatus: number,
): Response {
  const request = exchange.request as WebRequest
  const isPlain = exchange.gainsOnlyVary && !exchange.admission.outcome.pinnedBy && !request.isPartlyRead
  if (isPlain && addsVaryInPlace(exchange, given)) return given
  const status = exchange.responseStatus(appStatus)
  // A server discards only a body that nobody has touched. What is left of this one would block the connection.
  const upload = request.isPartlyRead && request.raw.body
  let response = given
  if (status !== given.status)
    response = new Response(hasNoBody(status) ? null : given.body, { status, headers: given.headers })
  if (upload) response = new Response(discardingAfter(response.body, upload), response)
  // A handler's own response may be immutable, or shared between requests.
  else if (response === given && !isOwn) response = new Response(given.body, given)
  setExchangeHeaders(exchange, response.headers, appStatus)
  request.restore()
  return response
}

/** The same response. Its body is read ahead of the client, because a test may look only at the status. */
function observed(exchange: RequestExchange, observer: Observer, response: Response): Response {
  const { url, method, sentHeaders } = exchange.request as WebRequest
  const observation = new Observation(exchange, observer, url, [...sentHeaders])
  observation.start(response.status, [...response.headers], method !== 'HEAD')
  if (!response.body) {
    observation.finish()
    return response
  }
  const transformer: Transformer<Uint8Array, Uint8Array> = {
    transform(chunk, output) {
      observation.add(chunk)
      output.enqueue(chunk)
    },
    flush: () => observation.finish(),
  }
  const ahead = new ByteLengthQueuingStrategy({ highWaterMark: observer.maxBytes + 1 })
  const { readable, writable } = new TransformStream(transformer, undefined, ahead)
  response.body.pipeTo(writable).catch(() => observation.finish(false))
  return new Response(readable, response)
}

function leave(
  exchange: RequestExchange,
  response: Response,
  isOwn: boolean,
  appStatus = response.status,
): Response {
  const final = exchange.isExcluded ? response : withHeaders(exchange, response, isOwn, appStatus)
  return exchange.observer ? observed(exchange, exchange.observer, final) : final
}

/** The response as it leaves. A promise only if its body has to be translated. */
export function finishResponse(exchange: RequestExchange, response: Response): MaybePromise<Response> {
  const { status, headers } = response
  // A protocol switch and a network error cannot be rebuilt.
  if (status < 200) return response
  const { own, raw } = exchange.request as WebRequest
  const isOwn = own?.response === response
  const translation = exchange.mayTranslate ? exchange.translation(status, lookUpIn(headers)) : undefined
  if (translation) {
    const translating = translateResponse(
      response,
      translation,
      raw,
      isOwn ? (own.text ?? response.text()) : undefined,
    )
    return translating.then(([translated, appStatus]) => leave(exchange, translated, true, appStatus))
  }
  if (exchange.admission.run && !headers.has('content-type') && response.body)
    adviseOfUnconvertedAnswer(exchange.admission, status)
  return leave(exchange, response, isOwn)
}
