import { text } from 'node:stream/consumers'
import * as cborg from 'cborg'
import { migrateFields } from 'compatible-with'
import { compatibleWith, versioned } from 'compatible-with/fastify'
import Fastify from 'fastify'
import { expect, test } from 'vitest'
import { asVersion, JSON_BODY, serveFastify, twin } from '../support/http.js'
import { acme, everyFormat } from '../support/policies.js'

const mounted = (policy, options) => {
  const app = Fastify(options)
  app.register(compatibleWith, { policy })
  return app
}
const echo = async (request) => ({ body: request.body })
const requiring = (name) => ({ type: 'object', required: [name], properties: { [name]: { type: 'string' } } })

const SPELLINGS = [
  JSON_BODY,
  asVersion(7),
  { 'content-type': 'APPLICATION/VND.ACME+JSON ; Charset="UTF-8"' },
  { 'content-type': 'application/json\t;' },
  { 'content-type': 'application/yaml' },
]

test.each(SPELLINGS)(
  'schemas, the body limit and the poisoning guard apply to $content-type',
  async (headers) => {
    const app = mounted(everyFormat())
    // Fastify caches the type as soon as anything asks for it.
    app.addHook('onRequest', async (request) => void request.mediaType)
    app.post('/plain', { schema: { body: requiring('title') } }, echo)
    app.post(
      '/content',
      { schema: { body: { content: { 'application/json': { schema: requiring('title') } } } } },
      async (request) => [request.negotiation.header('content-type'), request.headers['content-type']],
    )
    app.post('/small', { bodyLimit: 5 }, echo)
    const api = await serveFastify(app)

    for (const path of ['/plain', '/content']) {
      expect((await api.send(path, { headers, body: '{}' })).json.code).toBe('FST_ERR_VALIDATION')
      expect((await api.send(path, { headers, body: '' })).json.code).toBe('FST_ERR_VALIDATION')
    }
    expect((await api.send('/content', { headers, body: '{"title":"a"}' })).json).toEqual([
      headers['content-type'],
      expect.stringMatching(/^application\/(json|yaml)(; charset=utf-8)?$/),
    ])
    expect((await api.send('/small', { headers, body: '[1, 2]' })).status).toBe(413)
    expect((await api.send('/plain', { headers, body: '{"title":"a","__proto__":{}}' })).status).toBe(400)
  },
)

test("Fastify's own settings for limits and poisoning are honoured", async () => {
  const app = mounted(acme(), {
    bodyLimit: 3 << 20,
    onProtoPoisoning: 'remove',
    onConstructorPoisoning: 'ignore',
  })
  const api = await serveFastify(app.post('/', echo))
  const body = '{"__proto__":{},"constructor":{"prototype":1}}'.padEnd(2 << 20)
  expect((await api.send('/', { headers: asVersion(8), body })).text).toBe(
    '{"body":{"constructor":{"prototype":1}}}',
  )
})

test('a response schema strips fields in every format, before a migration', async () => {
  const current = async () => ({ title: 'Emma', secret: 1 })
  const schema = { response: { 200: requiring('title') } }
  const app = mounted(everyFormat()).get(
    '/',
    { schema },
    versioned({ current, 7: migrateFields({ renamed: { name: 'title' } }) }),
  )
  const api = await serveFastify(app)
  const fetchAs = (accept, method) => api.send('/', { method, headers: { accept } })

  expect((await fetchAs('application/yaml')).text).toBe('title: Emma\n')
  expect(cborg.decode((await fetchAs('application/cbor')).bytes)).toEqual({ title: 'Emma' })
  expect((await fetchAs(twin(7))).json).toEqual({ name: 'Emma' })
  expect((await fetchAs('application/yaml', 'HEAD')).headers['content-length']).toBe('12')
})

test('a migration runs before validation, and a removed route is not found before it', async () => {
  const schema = { body: requiring('title') }
  const app = mounted(acme())
  app.post('/', { schema }, versioned({ current: echo, 7: migrateFields({ renamed: { name: 'title' } }) }))
  app.post('/removed', { schema }, versioned({ 7: echo }))
  const api = await serveFastify(app)
  expect((await api.send('/', { headers: asVersion(7), body: '{"name":"a"}' })).json).toEqual({
    body: { title: 'a' },
  })
  expect((await api.send('/', { headers: asVersion(8), body: '{"name":"a"}' })).status).toBe(400)
  expect((await api.send('/removed', { headers: asVersion(8), body: '{}' })).json.message).toBe(
    'Route POST:/removed not found',
  )
})

test.each(['as it is', 'wrapped'])(
  'each version can have its own schemas, with the handler %s',
  async (form) => {
    const version = (name) => ({
      schema: {
        body: requiring(name),
        querystring: { type: 'object', properties: { size: { type: 'integer', default: 5 } } },
        headers: requiring('Host'),
        response: { '2xx': { type: 'object', properties: { [name]: { type: 'string' }, size: {} } } },
      },
      handler: async (request) => ({ ...request.body, size: request.query.size, secret: 1 }),
    })
    const handler = versioned({ current: version('title'), 7: version('name') })
    const api = await serveFastify(
      mounted(acme()).post('/', form === 'wrapped' ? (...args) => handler(...args) : handler),
    )
    const send = (major, body, path = '/') => api.send(path, { headers: asVersion(major), body })

    expect(await send(7, '{"name":"a"}', '/?size=2')).toMatchObject({
      text: '{"name":"a","size":2}',
      type: `${twin(7)}; charset=utf-8`,
    })
    expect((await send(8, '{"title":"a"}')).json).toEqual({ title: 'a', size: 5 })
    expect((await send(7, '{"title":"a"}')).json).toMatchObject({
      code: 'FST_ERR_VALIDATION',
      message: "body must have required property 'name'",
    })
    expect((await send(8, '{"name":"a"}')).status).toBe(400)
  },
)

test("the app's parsers get the types that are not decoded here", async () => {
  const app = mounted(acme({ consumes: ['application/json', 'application/xml', 'image/png'], decode: false }))
  app.addContentTypeParser('application/xml', (_request, payload) => text(payload))
  app.addContentTypeParser(/^image\//, async () => 'an image')
  const api = await serveFastify(app.post('/', echo))
  const bodyOf = (type) =>
    api.send('/', { headers: { 'content-type': type }, body: '[1]' }).then(({ json }) => json.body)
  expect(await bodyOf('application/vnd.acme+json')).toEqual([1])
  expect(await bodyOf('application/vnd.acme+xml')).toBe('[1]')
  expect(await bodyOf('image/png')).toBe('an image')
})

test.each(['before', 'after'])('a scope may register its own policy, %s its parent does', async (order) => {
  const policy = everyFormat({ consumes: ['application/json'] })
  const app = Fastify()
  const doubling = { request: ({ a }) => ({ a: a * 2 }) }
  const scope = async (inner) => {
    inner.register(compatibleWith, { policy: policy.with({ consumes: ['application/yaml'] }) })
    inner.post('/inner', versioned({ current: echo, 7: doubling }))
  }
  if (order === 'before') app.register(scope).register(compatibleWith, { policy })
  else app.register(compatibleWith, { policy }).register(scope)
  const api = await serveFastify(app.post('/outer', echo))
  const request = { headers: { accept: twin(7), 'content-type': twin(7, 'yaml') }, body: 'a: 1' }
  expect((await api.send('/inner', request)).json).toEqual({ body: { a: 2 } })
  expect((await api.send('/outer', request)).status).toBe(415)
})

test("warnings go to Fastify's logger, and report mode leaves parsing to Fastify", async () => {
  const lines = []
  const logger = { level: 'warn', stream: { write: (line) => lines.push(JSON.parse(line)) } }
  const api = await serveFastify(mounted(acme({ mode: 'report' }), { logger }).post('/', echo))
  expect((await api.send('/', { headers: { 'content-type': 'text/plain' }, body: 'hi' })).json).toEqual({
    body: 'hi',
  })
  expect(lines).toMatchObject([
    { code: 'content_type_unsupported', route: 'POST /', reqId: expect.any(String) },
  ])
  expect((await api.send('/', { headers: JSON_BODY, body: '{' })).json).toMatchObject({
    statusCode: 400,
    error: 'Bad Request',
  })
})

test('an onRequest hook turns a request away before its body is read, and a hijacked reply still varies', async () => {
  const app = mounted(acme())
  app.post('/locked', { onRequest: async (_request, reply) => reply.code(401).send({}) }, echo)
  app.get('/raw', (_request, reply) => void reply.hijack().raw.end('raw'))
  const api = await serveFastify(app)
  expect((await api.send('/locked', { headers: JSON_BODY, body: '{' })).status).toBe(401)
  expect((await api.send('/raw')).headers.vary).toBe('Accept')
})

test("it works under inject(), which apps' own tests use", async () => {
  const app = mounted(acme()).post('/', echo)
  expect((await app.inject({ method: 'POST', url: '/', headers: asVersion(7), body: '[1]' })).json()).toEqual(
    { body: [1] },
  )
  expect((await app.inject({ method: 'POST', url: '/', body: '[1]' })).statusCode).toBe(415)
})

test('a missing policy fails at start-up', async () => {
  await expect(mounted(undefined).ready()).rejects.toThrow('[policy] must be the result of createPolicy()')
})
