import type { OutgoingHttpHeaders, ServerResponse } from 'node:http'
import { finished, type Readable } from 'node:stream'
import type { RequestExchange } from '../../hook/exchange.js'
import { LINGER_MS } from './linger.js'
import type { NodeRequest, NodeResponse } from './node-request.js'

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

/** writeHead also takes `[name, value, …]` and `[[name, value], …]`, in which a name may repeat. */
function fromList(list: readonly unknown[]): OutgoingHttpHeaders {
  const flat = Array.isArray(list[0]) ? list.flat() : list
  const headers: Record<string, string[]> = Object.create(null)
  for (let at = 0; at < flat.length; at += 2) {
    const name = String(flat[at]).toLowerCase()
    headers[name] = [...(headers[name] ?? []), ...[flat[at + 1]].flat().map(String)]
  }
  return headers
}

function spellingIn(headers: OutgoingHttpHeaders, name: string): string {
  for (const key in headers) if (key.length === name.length && key.toLowerCase() === name) return key
  return name
}

/** Adds the exchange's headers at the last moment, so that no handler or error page can drop them. */
export function addHeadersOnWrite(exchange: RequestExchange, req: NodeRequest, response: NodeResponse): void {
  const res = response as ServerResponse
  const writeHead = res.writeHead as (...args: unknown[]) => ServerResponse
  res.writeHead = (status: number, second?: unknown, third?: unknown) => {
    const hasMessage = typeof second === 'string'
    const given = (hasMessage ? third : (third ?? second)) as OutgoingHttpHeaders | unknown[] | undefined
    // V8 is slow to add a property to a copy that was made by spreading.
    const headers: OutgoingHttpHeaders = Array.isArray(given) ? fromList(given) : Object.assign({}, given)
    const added = exchange.responseHeaders(
      (name) => headers[spellingIn(headers, name)] ?? res.getHeader(name),
    )
    for (const name in added) headers[spellingIn(headers, name)] = added[name] as string | string[]
    if (exchange.refusal) lingerOnClose(req)
    return hasMessage ? writeHead.call(res, status, second, headers) : writeHead.call(res, status, headers)
  }
}

export function sendRefusal(exchange: RequestExchange, response: NodeResponse): void {
  const res = response as ServerResponse
  const { status, headers, body } = exchange.renderRefusal()
  res.writeHead(status, { ...headers, 'content-length': Buffer.byteLength(body) })
  res.end(body)
}
