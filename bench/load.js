import { once } from 'node:events'
import http from 'node:http'
import { connect } from 'node:net'
import { text } from 'node:stream/consumers'

const HOST = '127.0.0.1'
const CONNECTIONS = 16
const PATIENCE_MS = 10_000

/** Sends a request once, through Node's own client. `size` counts every byte of the answer. */
export async function probe(port, { method, headers, body }) {
  const agent = new http.Agent({ keepAlive: true })
  const signal = AbortSignal.timeout(PATIENCE_MS)
  const [response] = await once(
    http.request({ host: HOST, port, method, headers, agent, signal }).end(body),
    'response',
  )
  const { socket, statusCode: status } = response
  const answer = { status, headers: response.headers, body: await text(response), size: socket.bytesRead }
  agent.destroy()
  return answer
}

function bytesOf({ method, headers, body = '' }) {
  const all = { host: HOST, ...headers, ...(body && { 'content-length': Buffer.byteLength(body) }) }
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`)
  return Buffer.from(`${method} / HTTP/1.1\r\n${lines.join('')}\r\n${body}`)
}

/**
 * Opens keep-alive connections that each have one request under way. Every answer is as long as the probe's,
 * so counting bytes finds its end, and the generator costs far less than any server.
 */
export async function openLoad(port, request, size) {
  const bytes = bytesOf(request)
  const sockets = Array.from({ length: CONNECTIONS }, () => connect({ host: HOST, port, noDelay: true }))
  await Promise.all(sockets.map((socket) => once(socket, 'connect')))

  const repeat = (socket, end) =>
    new Promise((resolve, reject) => {
      let [served, received] = [0, 0]
      const fail = (why) => reject(new Error(`Under load, ${why}`))
      const timer = setTimeout(fail, end - performance.now() + PATIENCE_MS, 'an answer did not come')
      function read(chunk) {
        if (received === 0 && chunk.toString('latin1', 9, 12) !== '200')
          return fail(`the answer was ${chunk}`)
        received += chunk.length
        if (received < size) return
        if (received > size) return fail('an answer changed its size')
        served++
        received = 0
        if (performance.now() < end) return socket.write(bytes)
        clearTimeout(timer)
        socket.off('data', read).off('error', reject)
        resolve(served)
      }
      socket.on('data', read).on('error', reject).write(bytes)
    })

  return {
    /** Keeps the server busy for a while, and gives the number of requests served. */
    async run(milliseconds) {
      const end = performance.now() + milliseconds
      const counts = await Promise.all(sockets.map((socket) => repeat(socket, end)))
      return counts.reduce((sum, count) => sum + count)
    },
    close() {
      for (const socket of sockets) socket.destroy()
    },
  }
}
