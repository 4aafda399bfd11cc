import { once } from 'node:events'
import net from 'node:net'
import { text } from 'node:stream/consumers'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { ADAPTERS, echo, get, post } from '../../support/adapters.js'
import { asVersion, JSON_BODY, twin, VENDOR_JSON } from '../../support/http.js'
import { acme, everyFormat, fixtures, recordingLogger } from '../../support/policies.js'

describe.each(ADAPTERS)('$name', ({ start, serve, isHttp2, hasFramework, name }) => {
  describe('the fixtures', () => {
    let api
    let seen
    beforeAll(async () => {
      const handler = ({ negotiation }) => {
        seen = negotiation
        // A string would be sent as text by some frameworks, and an object cannot be plain text.
        return { value: negotiation.responseType === 'text/plain' ? [1] : { a: 1 } }
      }
      api = await start(everyFormat({ decode: false }), [get('/', handler), post('/', handler)])
    })
    afterAll(() => api.close())

    test.each(fixtures.cases)('$name', async ({ request, expect: expected }) => {
      seen = undefined
      const given = Object.entries({ accept: request.accept, 'content-type': request.contentType })
      const headers = Object.fromEntries(given.filter(([, value]) => value !== undefined))
      const answer = await api.send('/', { headers, body: request.hasBody ? '{}' : undefined })

      expect(answer.headers.vary).toBe('Accept')
      if (expected.ok) {
        expect(seen).toMatchObject(expected)
        expect([answer.status, answer.type]).toEqual([200, expected.responseContentType])
      } else {
        const { status, code } = expected
        expect(seen).toBeUndefined()
        expect([answer.status, answer.type]).toEqual([status, 'application/problem+json'])
        expect(answer.json).toEqual({ status, code, title: expect.any(String), detail: expect.any(String) })
        expect(answer.headers.accept).toBe(status === 415 ? fixtures.policy.consumes.join(', ') : undefined)
      }
    })
  })

  test('a vendor JSON body is parsed like a plain one', async () => {
    const api = await serve(acme(), [post('/', echo)])
    for (const headers of [JSON_BODY, { 'content-type': VENDOR_JSON }, asVersion(8)]) {
      expect((await api.send('/', { headers, body: '{"a":1}' })).json).toEqual({ version: 8, body: { a: 1 } })
    }
  })

  // Node's HTTP/2 client will not send the header twice.
  test.skipIf(isHttp2)('a second Content-Type line is noticed', async () => {
    const api = await serve(acme(), [post('/', echo)])
    const headers = { 'content-type': ['application/json', 'application/json'] }
    expect((await api.send('/', { headers, body: '{}' })).json.code).toBe('content_type_invalid')
  })

  test('a bodyless DELETE may carry a Content-Type', async () => {
    const api = await serve(acme(), [{ method: 'DELETE', path: '/', handler: echo }])
    for (const type of ['application/json', 'nonsense', twin(3)]) {
      expect((await api.send('/', { method: 'DELETE', headers: { 'content-type': type } })).json).toEqual({
        version: 8,
      })
    }
  })

  test('Accept is merged into Vary on every response', async () => {
    const fail = () => Promise.reject(new Error('failed'))
    const varying = (vary) => () => ({ value: {}, headers: { Vary: vary } })
    const routes = [
      get('/origin', varying('Origin')),
      get('/has', varying('accept, Origin')),
      get('/star', varying('*')),
    ]
    routes.push(get('/encoding', varying('Accept-Encoding')), get('/error', fail))
    const api = await serve(acme({ logger: recordingLogger() }), routes)
    const varyOf = (path) => api.send(path).then(({ status, headers }) => [status, headers.vary])

    expect(await varyOf('/origin')).toEqual([200, 'Origin, Accept'])
    expect(await varyOf('/encoding')).toEqual([200, 'Accept-Encoding, Accept'])
    expect(await varyOf('/has')).toEqual([200, 'accept, Origin'])
    expect(await varyOf('/star')).toEqual([200, '*'])
    expect(await varyOf('/error')).toEqual([500, 'Accept'])
    expect(await varyOf('/nowhere')).toEqual([404, 'Accept'])
  })

  test('a handler keeps its own type', async () => {
    const typed = (type) => () => ({ value: { a: 1 }, headers: { 'content-type': type } })
    const api = await serve(everyFormat(), [
      get('/html', () => ({ html: '<p>Hi</p>' })),
      get('/text', () => ({ text: 'a,b', headers: { 'content-type': 'text/csv' } })),
      get('/hal', typed('application/hal+json')),
      get('/json', typed('application/json')),
    ])
    const answerOf = (path) =>
      api
        .send(path, { headers: { accept: twin(7, 'yaml') } })
        .then(({ type, text }) => [type.split(';')[0], text])

    expect(await answerOf('/html')).toEqual(['text/html', '<p>Hi</p>'])
    expect(await answerOf('/text')).toEqual(['text/csv', 'a,b'])
    expect(await answerOf('/hal')).toEqual(['application/hal+json', '{"a":1}'])
    expect(await answerOf('/json')).toEqual(['application/json', '{"a":1}'])
  })

  test('a CORS preflight passes untouched', async () => {
    const api = await serve(acme(), [{ method: 'OPTIONS', path: '/', handler: () => ({ status: 204 }) }])
    const headers = { accept: 'text/html', origin: 'http://localhost' }
    const preflight = await api.send('/', {
      method: 'OPTIONS',
      headers: { ...headers, 'access-control-request-method': 'PUT' },
    })
    expect([preflight.status, preflight.headers.vary]).toEqual([204, undefined])
    expect((await api.send('/', { method: 'OPTIONS', headers })).status).toBe(406)
  })

  test('a route narrows or widens the app-wide policy', async () => {
    const policy = everyFormat({ consumes: ['application/json', 'application/yaml'] })
    const upload = { type: 'multipart/form-data', allowCrossSite: true, versioned: false }
    const api = await serve(policy, [
      post('/books/search', echo),
      post('/books/:id', async ({ stream }) => ({ value: [await text(stream)] }), {
        policy: policy.with({ consumes: [upload] }),
      }),
      post('/narrow', echo, { policy: policy.with({ consumes: ['application/json'] }) }),
    ])
    const form = {
      headers: { 'content-type': 'multipart/form-data; boundary=x', accept: twin(7) },
      body: '--x--',
    }
    const asYaml = { headers: { 'content-type': 'application/yaml' }, body: 'a: 1' }

    expect((await api.send('/books/1', form)).json).toEqual(['--x--'])
    expect((await api.send('/books/1', asYaml)).headers.accept).toBe('multipart/form-data')
    expect((await api.send('/books/search', form)).status).toBe(415)
    expect((await api.send('/books/search', asYaml)).json.body).toEqual({ a: 1 })
    expect((await api.send('/narrow', asYaml)).status).toBe(415)
  })

  test('excluded paths are left alone', async () => {
    const page = () => ({ html: '<p>Hi</p>' })
    const paths = ['/static', '/static/a.html', '/staticky', '/b.png']
    const api = await serve(
      acme({ exclude: ['/static/', /\.png$/g] }),
      paths.map((path) => get(path, page)),
    )
    const answerOf = (path) =>
      api
        .send(path, { headers: { accept: 'text/html' } })
        .then(({ status, headers }) => [status, headers.vary])

    for (const path of ['/static', '/static/a.html?v=1', '/b.png', '/b.png'])
      expect(await answerOf(path)).toEqual([200, undefined])
    for (const path of ['/staticky', '/staticky?.png', '/static/../staticky'])
      expect(await answerOf(path)).toEqual([406, 'Accept'])
    // @hono/node-server refuses an escaped dot segment itself.
    expect(await answerOf('/static/%2e%2E/staticky')).toEqual(
      /hono|fetch/.test(name) ? [400, undefined] : [406, 'Accept'],
    )
  })

  test('the rendering of a refusal can be replaced', async () => {
    const refusals = ({ code }, { path }) => ({ status: 422, headers: { 'X-Code': code }, body: { path } })
    const api = await serve(acme({ refusals }), [post('/a', echo)])
    const answer = await api.send('/a?b', { body: '{}' })
    expect(answer).toMatchObject({
      status: 422,
      type: 'application/json; charset=utf-8',
      text: '{"path":"/a"}',
    })
    expect(answer.headers).toMatchObject({
      'x-code': 'content_type_missing',
      accept: 'application/json',
      vary: 'Accept',
    })
  })

  test.runIf(hasFramework)("a refusal can go to the framework's error handler", async () => {
    const api = await serve(acme({ refusals: 'forward' }), [post('/', echo)])
    const answer = await api.send('/', { body: '{}' })
    expect([answer.status, answer.headers.vary]).toEqual([415, 'Accept'])
    expect(answer.type).not.toContain('problem')
    expect(answer.text).toContain('The request has a body but no Content-Type')
  })

  test.skipIf(isHttp2).each(['close', 'keep-alive'])(
    'a refusal reaches a client that uploads 16 MiB before it reads (Connection: %s)',
    async (connection) => {
      const api = await serve(acme(), [post('/', echo)])
      const body = Buffer.alloc(16 << 20)
      const socket = net.connect(api.port, '127.0.0.1').pause()
      socket.write(
        `POST / HTTP/1.1\r\nHost: localhost\r\nConnection: ${connection}\r\nContent-Length: ${body.length}\r\n\r\n`,
      )
      await new Promise((resolve, reject) =>
        socket.on('error', reject).write(body, (error) => (error ? reject(error) : resolve())),
      )
      const [head] = await once(socket.resume(), 'data')
      socket.destroy()
      expect(String(head)).toMatch(/^HTTP\/1.1 415 /)
    },
  )

  test.skipIf(isHttp2)('a refusal does not wait for the body', async () => {
    const api = await serve(acme(), [post('/', echo)])
    for (const [type, status] of [
      ['text/plain', 415],
      ['application/json', 413],
    ]) {
      const socket = net.connect(api.port, '127.0.0.1')
      socket.write(
        `POST / HTTP/1.1\r\nHost: localhost\r\nContent-Type: ${type}\r\nContent-Length: 9999999\r\n\r\n`,
      )
      expect(String(await once(socket, 'data'))).toContain(`HTTP/1.1 ${status} `)
      socket.destroy()
    }
  })
})
