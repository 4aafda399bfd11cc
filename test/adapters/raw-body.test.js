import { once } from 'node:events'
import net from 'node:net'
import { text } from 'node:stream/consumers'
import { compatibleWith } from 'compatible-with/node'
import { describe, expect, test } from 'vitest'
import { serveListener } from '../support/http.js'
import { acme } from '../support/policies.js'

const HEAD =
  'POST / HTTP/1.1\r\nHost: a\r\nConnection: close\r\nContent-Type: application/json\r\nContent-Length: 6\r\n\r\n'

async function post({ port }, packets) {
  const socket = net.connect({ port, host: '127.0.0.1', noDelay: true })
  const answer = text(socket)
  for (const packet of packets) {
    socket.write(packet)
    await new Promise((resolve) => setTimeout(resolve, 10))
  }
  return JSON.parse((await answer).split('\r\n\r\n')[1])
}

describe.each([
  ['with its headers', [`${HEAD}[1, 2]`]],
  ['after its headers', [HEAD, '[1, 2]']],
  ['in two parts', [`${HEAD}[1,`, ' 2]']],
])('a body that comes %s', (_, packets) => {
  test('is decoded, and can still be read as it was sent', async () => {
    const api = await serveListener(
      compatibleWith(acme(), async (req, _res, { body }) => [body, await text(req)]),
    )
    expect(await post(api, packets)).toEqual([[1, 2], '[1, 2]'])
  })

  test('also reaches a listener that is added after ours', async () => {
    let seen = ''
    const listener = compatibleWith(acme(), async (req, _res, { body }) => {
      await once(req, 'end')
      return [body, seen]
    })
    const api = await serveListener((req, res) => {
      listener(req, res)
      req.on('data', (chunk) => {
        seen += chunk
      })
    })
    expect(await post(api, packets)).toEqual([[1, 2], '[1, 2]'])
  })
})
