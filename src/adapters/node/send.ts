import { EventEmitter } from 'node:events'
import type { ServerResponse } from 'node:http'
import type { RequestExchange } from '../../hook/exchange.js'
import type { NodeResponse } from '../shared/node-request.js'
import { sendRefusal } from '../shared/node-response.js'
import { encodeReturned, noteFailure, SERVER_ERROR } from '../shared/returned.js'

/** An arrow function returns these by accident: `stream.pipe(res)`, `req.on(…)`, `setTimeout(…)`. */
const isHandle = (value: unknown) =>
  value instanceof EventEmitter || typeof (value as Partial<NodeJS.Timeout> | null)?.hasRef === 'function'

export function sendReturned(exchange: RequestExchange, response: NodeResponse, value: unknown): void {
  const res = response as ServerResponse
  if (value === undefined || res.headersSent || isHandle(value)) return
  const status = res.statusCode
  if (status === 204 || status === 304) return void res.end()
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
