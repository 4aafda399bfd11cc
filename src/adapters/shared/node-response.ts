import type { ServerResponse } from 'node:http'
import { finished, type Readable } from 'node:stream'
import type { RequestExchange } from '../../hook/create-exchange.js'
import type { Exchange } from '../../hook/exchange.js'
import { LINGER_MS } from './linger.js'
import { ResponseHead, type WriteHead } from './node-head.js'
import { observeNode } from './node-observer.js'
import type { NodeRequest, NodeResponse } from './node-request.js'
import { setMethod } from './properties.js'

/** Where Node would close the connection, discards the rest of the body first. */
function lingerOnClose(req: NodeRequest): void {
  if (req.httpVersionMajor > 1 || req.complete || !req.socket?.destroySoon) return
  const { socket } = req
  socket.destroySoon = () => {
    Reflect.deleteProperty(socket, 'destroySoon')
    const timer = setTimeout(() => socket.destroy(), LINGER_MS).unref()
    socket.once('close', () => clearTimeout(timer))
    finished(req.resume() as Readable, () => socket.destroySoon())
  }
}

/** Adds the exchange's headers at the last moment, so that no handler or error page can drop them. */
export function addHeadersOnWrite(exchange: RequestExchange, req: NodeRequest, response: NodeResponse): void {
  const res = response as ServerResponse
  if (exchange.observer) observeNode(exchange, exchange.observer, req, res)
  const writeHead = res.writeHead as WriteHead
  setMethod(res, 'writeHead', (given: number, second?: unknown, third?: unknown) => {
    const head = new ResponseHead(res, second, third)
    head.set(exchange.responseHeaders(head.get, given))
    if (exchange.refusal) lingerOnClose(req)
    const status = exchange.responseStatus(given)
    return head.write(writeHead, status, status === given)
  })
}

export function sendRefusal(exchange: Exchange, response: NodeResponse): void {
  const res = response as ServerResponse
  const { status, headers, body } = exchange.renderRefusal()
  res.writeHead(status, { ...headers, 'content-length': Buffer.byteLength(body) })
  res.end(body)
}
