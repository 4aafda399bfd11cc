import { once } from 'node:events'
import http from 'node:http'
import { json, text } from 'node:stream/consumers'
import { inFrontOf } from 'compatible-with/node'
import { expect, test } from 'vitest'
import { asVersion, forThisTest, JSON_BODY, listen } from '../support/http.js'
import { acme, recordingLogger } from '../support/policies.js'

const changes = { 7: { operations: { 'POST /books/{id}': { request: { renamed: { name: 'title' } } } } } }
const OLD = { headers: asVersion(7), body: '{"name":"Emma"}' }

async function echo(req, res) {
  const got = await json(req)
  res.writeHead(200, JSON_BODY).end(JSON.stringify({ got }))
}

const serve = (server, options) => forThisTest(listen(inFrontOf(acme({ changes, ...options }), server)))

test('a server is wrapped whole, with the listeners that it gets later', async () => {
  const api = await serve(http.createServer())
  api.server.on('request', echo)
  expect((await api.send('/books/1', OLD)).json).toEqual({ got: { title: 'Emma' } })
  expect((await api.send('/books/1', { body: '{}' })).json.code).toBe('content_type_missing')
})

test.each([
  ['answers it', (_server, req, res) => echo(req, res)],
  ['emits it again', (server, req, res) => server.emit('request', req, res)],
])('a request that expects 100 is converted and asked once, for a listener that %s', async (_, goOn) => {
  const server = http.createServer(echo).on('checkContinue', (req, res) => {
    res.writeContinue()
    goOn(server, req, res)
  })
  const { url } = await serve(server)
  const headers = { ...OLD.headers, expect: '100-continue' }
  const request = http.request(`${url}/books/1`, { method: 'POST', headers, agent: false })
  let asked = 0
  request.on('continue', () => asked++ || request.end(OLD.body))
  const [response] = await once(request, 'response')
  expect([await text(response), asked]).toEqual(['{"got":{"title":"Emma"}}', 1])
})

test('a route is counted under its key in the changes, in every version', async () => {
  const policy = acme({ changes, usage: true })
  const api = await forThisTest(listen(inFrontOf(policy, http.createServer(echo))))
  await api.send('/books/emma', OLD)
  await api.send('/books/kindred', { headers: JSON_BODY, body: '{}' })
  expect(policy.usage().map(({ route }) => route)).toEqual(['POST /books/{id}', 'POST /books/{id}'])
})

test('the operator is told of an old body that only our default limit refuses', async () => {
  const logger = recordingLogger()
  const api = await serve(http.createServer(echo), { logger })
  const body = JSON.stringify({ name: 'x'.repeat(1_100_000) })
  expect((await api.send('/books/1', { headers: JSON_BODY, body })).status).toBe(200)
  expect((await api.send('/books/1', { ...OLD, body })).status).toBe(413)
  expect(JSON.stringify(logger)).toContain('raise the option limits.bodyBytes')
})
