import { once } from 'node:events'
import http from 'node:http'
import http2 from 'node:http2'
import { buffer } from 'node:stream/consumers'
import { onTestFinished } from 'vitest'

export const VENDOR_JSON = 'application/vnd.acme+json'
export const twin = (version, subtype = 'json') =>
  `application/vnd.acme+${subtype}; compatible-with=${version}`
export const asVersion = (version) => ({ accept: twin(version), 'content-type': twin(version) })
export const JSON_BODY = { 'content-type': 'application/json' }

function answerOf(status, headers, bytes, warnings) {
  const text = bytes.toString()
  return {
    status,
    headers,
    type: headers['content-type'],
    bytes,
    text,
    /** The text of each Warning, still escaped. */
    warnings: [...(warnings ?? '').matchAll(/299 \S+ "((?:[^"\\]|\\.)*)"/g)].map((match) => match[1]),
    get json() {
      return JSON.parse(text)
    },
  }
}

/** `body` is sent with its length; `chunks` are sent without one. */
function framing({ body, chunks }, isHttp2) {
  if (chunks) return isHttp2 ? {} : { 'transfer-encoding': 'chunked' }
  return body === undefined ? {} : { 'content-length': Buffer.byteLength(body) }
}

async function write(stream, { body, chunks = [] }) {
  for (const chunk of chunks) {
    stream.write(chunk)
    await new Promise(setImmediate)
  }
  stream.end(body)
}

function http1Client(port) {
  const agent = new http.Agent({ keepAlive: true })
  async function send(path, options = {}) {
    const { method = (options.body ?? options.chunks) === undefined ? 'GET' : 'POST' } = options
    const headers = { ...framing(options, false), ...options.headers }
    const request = http.request({
      host: '127.0.0.1',
      port,
      path,
      method,
      headers,
      agent: options.agent ?? agent,
    })
    write(request, options)
    const [response] = await once(request, 'response')
    // A server may stop reading a body that it has refused.
    request.on('error', () => {})
    return answerOf(response.statusCode, response.headers, await buffer(response), response.headers.warning)
  }
  return { send, disconnect: () => agent.destroy() }
}

function http2Client(url) {
  // Node's client keeps counting the bytes of an upload that any server has answered early.
  const session = http2.connect(url, { maxSessionMemory: 1000 }).on('error', () => {})
  async function send(path, options = {}) {
    const hasBody = (options.body ?? options.chunks) !== undefined
    const { method = hasBody ? 'POST' : 'GET' } = options
    const head = { ':path': path, ':method': method, ...framing(options, true), ...options.headers }
    const stream = session.request(head, { endStream: !hasBody })
    if (hasBody) write(stream, options)
    const [headers] = await once(stream, 'response')
    const parts = []
    await once(
      stream.on('data', (part) => parts.push(part)),
      // Node 20's client corrupts its heap if it is destroyed while an upload is still under way.
      'close',
    )
    return answerOf(headers[':status'], headers, Buffer.concat(parts), headers.warning)
  }
  return { send, session, disconnect: () => session.destroy() }
}

/** Starts a server on loopback, with a client for it. */
export async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const { port } = server.address()
  const url = `http://127.0.0.1:${port}`
  const client = server instanceof http.Server ? http1Client(port) : http2Client(url)
  async function close() {
    client.disconnect()
    server.closeAllConnections?.()
    await new Promise((resolve) => server.close(resolve))
  }
  return { ...client, server, port, url, close }
}

/** Closes a server when the running test ends. */
export async function forThisTest(starting) {
  const api = await starting
  onTestFinished(api.close)
  return api
}

export const serveListener = (listener) => forThisTest(listen(http.createServer(listener)))

export async function serveFastify(app) {
  await app.ready()
  return forThisTest(listen(app.server))
}
