import { once } from 'node:events'
import http from 'node:http'
import net from 'node:net'
import { gzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { ADAPTERS, echo, post } from '../support/adapters.js'
import { asVersion, JSON_BODY, twin } from '../support/http.js'
import { acme, recordingLogger } from '../support/policies.js'

const bodyOf = (id, padding = 0) => JSON.stringify({ id, padding: 'x'.repeat(padding) })
const served = (id, version) => ({ status: 200, json: { id, version }, warnings: [`For ${id}`] })
const refused = (code, text = '') => ({ json: { code, detail: expect.stringContaining(text) }, warnings: [] })
// A body that would be a request of its own, were it left on the connection.
const SMUGGLED = 'POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 0\r\n\r\n'.repeat(2000)

/** Each makes a request, with what its answer must hold. */
const KINDS = [
  (id) => [{ headers: JSON_BODY, body: bodyOf(id) }, served(id, 8)],
  (id) => [{ headers: asVersion(7), body: bodyOf(id, 40_000) }, served(id, 7)],
  (id) => [{ headers: asVersion(8), chunks: bodyOf(id).match(/.{1,9}/g) }, served(id, 8)],
  (id) => [
    { headers: { ...asVersion(7), 'content-encoding': 'gzip' }, body: gzipSync(bodyOf(id)) },
    served(id, 7),
  ],
  (id) => [
    { headers: { 'content-type': `text/x-${id}` }, body: SMUGGLED },
    refused('content_type_unsupported', `x-${id}]`),
  ],
  (id) => [
    { headers: { ...JSON_BODY, accept: twin(7) }, chunks: [bodyOf(id), SMUGGLED] },
    refused('version_mismatch'),
  ],
  () => [{ headers: JSON_BODY, chunks: [SMUGGLED, SMUGGLED] }, refused('body_too_large')],
  () => [{ headers: JSON_BODY, body: SMUGGLED }, refused('body_too_large')],
  (id) => [{ headers: JSON_BODY, body: `${bodyOf(id)}}` }, refused('body_invalid')],
]

/** Starts an upload whose first part is valid JSON, and leaves. */
async function abort({ session, port }) {
  const head =
    'POST / HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: 999\r\n\r\n'
  const stream =
    session?.request({ ':method': 'POST', ...JSON_BODY, 'content-length': 999 }) ??
    net.connect(port, '127.0.0.1')
  stream
    .on('error', () => {})
    .write((session ? '' : head) + bodyOf('aborted'), () => setTimeout(() => stream.destroy(), 2))
  await once(stream, 'close')
}

describe.each(ADAPTERS)('$name', ({ serve }) => {
  test('under mixed load, every answer is the right one for its request', async () => {
    const handled = []
    const logger = recordingLogger()
    async function handler({ negotiation, body: { id } }) {
      handled.push(id)
      await new Promise((resolve) => setTimeout(resolve, id % 3))
      negotiation.warn(`For ${id}`)
      return { value: { id, version: negotiation.version } }
    }
    const api = await serve(acme({ logger, limits: { bodyBytes: 50_000 } }), [post('/', handler)])
    const agent = new http.Agent({ keepAlive: true, maxSockets: 6 })
    const wanted = []
    let next = 0
    async function client() {
      for (let id = next++; id < 450; id = next++) {
        if (id % 10 === 0) await abort(api)
        const [request, answer] = KINDS[id % KINDS.length](id)
        if (answer.status === 200) wanted.push(id)
        expect(await api.send('/', { ...request, agent })).toMatchObject(answer)
      }
    }
    await Promise.all(Array.from({ length: 12 }, client))
    agent.destroy()
    expect(handled.sort()).toEqual(wanted.sort())
    expect(logger.errors).toEqual([])
  })

  test.each([
    ['route', (fail) => ({ route: fail })],
    ['query', (fail) => ({ query: fail })],
    ['decode', (fail) => ({ codecs: [{ types: ['application/json'], decode: fail }] })],
    ['encode', (fail) => ({ codecs: [{ types: ['application/json'], decode: () => 1, encode: fail }] })],
  ])('an async %s function fails its request, not the server', async (_, optionsWith) => {
    const options = optionsWith(() => Promise.reject(new Error('Too late')))
    const api = await serve(acme({ ...options, logger: recordingLogger() }), [post('/', echo)])
    expect((await api.send('/', { headers: JSON_BODY, body: '1' })).status).toBe(500)
  })

  test.each([
    ['throws', () => JSON.parse('{')],
    ['rejects', async () => JSON.parse('{')],
  ])('a logger, meter, renderer or client function that %s harms no request', async (_, fail) => {
    const policy = acme({
      deprecated: true,
      usage: true,
      logger: { warn: fail, error: fail },
      meter: { createCounter: () => ({ add: fail }) },
      refusals: fail,
      client: fail,
    })
    const api = await serve(policy, [post('/', echo)])
    expect((await api.send('/', { body: '1' })).json.code).toBe('content_type_missing')
    expect((await api.send('/', { headers: JSON_BODY, body: '1' })).json).toEqual({ version: 8, body: 1 })
    expect(policy.usage()).toMatchObject([{ client: '(unknown)', count: 1 }])
  })
})
