import { EventEmitter } from 'node:events'
import type { ServerResponse } from 'node:http'
import { pipeline, Readable } from 'node:stream'
import type { ReadableStream as WebStream } from 'node:stream/web'
import { hasNoBody, SERVER_ERROR } from '../../hook/answer/head.js'
import type { RequestExchange } from '../../hook/create-exchange.js'
import type { NodeRequest, NodeResponse } from '../shared/node-request.js'
import { sendRefusal } from '../shared/node-response.js'
import { BYTES_LABEL, encodeReturned, noteFailure } from '../shared/returned.js'

/** An arrow function returns these by accident: `stream.pipe(res)`, `req.on(…)`, `setTimeout(…)`. */
const isHandle = (value: unknown) =>
  value instanceof EventEmitter || typeof (value as Partial<NodeJS.Timeout> | null)?.hasRef === 'function'

/** A stream that nobody reads yet, and so was returned in order to be sent. */
function streamOf(value: unknown, req: NodeRequest): Readable | undefined {
  if (value instanceof Readable) return value !== req && value.readableFlowing === null ? value : undefined
  const stream = value instanceof Blob ? value.stream() : value
  return stream instanceof ReadableStream ? Readable.fromWeb(stream as WebStream) : undefined
}

export function sendReturned(
  exchange: RequestExchange,
  req: NodeRequest,
  response: NodeResponse,
  value: unknown,
): void {
  const res = response as ServerResponse
  if (value === undefined || value === res || res.headersSent) return
  const stream = streamOf(value, req)
  if (!stream && isHandle(value)) return
  const status = res.statusCode
  if (hasNoBody(status)) {
    stream?.destroy()
    return void res.end()
  }
  if (stream) {
    if (!res.hasHeader('content-type'))
      res.setHeader('content-type', (value as Partial<Blob>).type || BYTES_LABEL)
    stream.once('error', (error) => res.destroyed || noteFailure(exchange, error))
    return void pipeline(stream, res, () => {})
  }
  const { body, contentType } = encodeReturned(
    exchange,
    value,
    status,
    res.getHeader('content-type')?.toString(),
  )
  res.writeHead(status, { 'content-type': contentType, 'content-length': Buffer.byteLength(body) })
  res.end(body)
}

export function sendFailure(exchange: RequestExchange, response: NodeResponse, error: unknown): void {
  const res = response as ServerResponse
  noteFailure(exchange, error)
  // Half an answer must not pass for a whole one.
  if (res.headersSent) return void (res.writableEnded || res.destroy())
  for (const name of res.getHeaderNames())
    if (/^(content-|etag$|cache-control$)/.test(name)) res.removeHeader(name)
  if (exchange.refusal) {
    sendRefusal(exchange, res)
    return
  }
  res.writeHead(SERVER_ERROR.status, SERVER_ERROR.headers)
  res.end(SERVER_ERROR.body)
}
