// Run by Jest in its default set-up: CommonJS, in a sandbox whose Object, Error and Promise are not Node's.
const { gzipSync } = require('node:zlib')
const { createPolicy, migrateFields } = require('compatible-with')
const { pinnedFetch } = require('compatible-with/client')
const { cbor, smile, yaml } = require('compatible-with/codecs')
const { exports: entryPoints } = require('compatible-with/package.json')
const request = require('supertest')

const V7 = 'application/vnd.acme+json; compatible-with=7'
const FORMATS = ['application/json', 'application/yaml', 'application/cbor', 'application/smile']
const migration = migrateFields({ renamed: { name: 'title' } })
const policy = createPolicy({
  vendor: 'acme',
  version: 8,
  codecs: [yaml(), cbor(), smile()],
  consumes: FORMATS,
  produces: FORMATS,
})
// What structuredClone makes belongs to Node, not to the sandbox.
const create = (book) => structuredClone({ ...book, shelf: { row: [1] } })

const APPS = {
  express() {
    const { compatibleWith, versioned } = require('compatible-with/express')
    const express = require('express')
    const current = (req, res) => res.json(create(req.body))
    return express()
      .use(compatibleWith(policy), express.json())
      .post('/', versioned({ current, 7: migration }))
  },
  async fastify() {
    const { compatibleWith, versioned } = require('compatible-with/fastify')
    const app = require('fastify')().register(compatibleWith, { policy })
    await app.post('/', versioned({ current: async ({ body }) => create(body), 7: migration })).ready()
    return app.server
  },
  koa() {
    const { compatibleWith, versioned } = require('compatible-with/koa')
    const current = (ctx) => Object.assign(ctx, { body: create(ctx.request.body) })
    return new (require('koa'))()
      .use(compatibleWith(policy))
      .use(versioned({ current, 7: migration }))
      .callback()
  },
  hono() {
    const { compatibleWith, versioned } = require('compatible-with/hono')
    const current = async (c) => c.json(create(await c.req.json()))
    const app = new (require('hono').Hono)()
      .use(compatibleWith(policy))
      .post('/', versioned({ current, 7: migration }))
    return require('@hono/node-server').getRequestListener(app.fetch, { overrideGlobalObjects: false })
  },
  node() {
    const { compatibleWith, versioned } = require('compatible-with/node')
    return compatibleWith(
      policy,
      versioned({ current: (_req, _res, { body }) => create(body), 7: migration }),
    )
  },
}

test.each(Object.keys(entryPoints))('%s loads', (subpath) => {
  expect(Object.keys(require(`compatible-with${subpath.slice(1)}`))).not.toEqual([])
})

describe.each(Object.keys(APPS))('%s', (name) => {
  const post = async (type, accept, body, headers = {}) =>
    request(await APPS[name]())
      .post('/')
      .set({ 'content-type': type, accept, ...headers })
      .serialize((sent) => sent)
      .responseType('blob')
      .send(body)

  test('migrates a compressed body', async () => {
    const { body } = await post(V7, V7, gzipSync('{"name":"Emma"}'), { 'content-encoding': 'gzip' })
    expect(JSON.parse(body)).toEqual({ name: 'Emma', shelf: { row: [1] } })
  })

  test.each(FORMATS.slice(1))('writes and reads %s', async (format) => {
    const { body } = await post(FORMATS[0], format, '{"title":"Emma"}')
    expect(JSON.parse((await post(format, FORMATS[0], body)).body)).toEqual({
      title: 'Emma',
      shelf: { row: [1] },
    })
  })

  test('refuses text that is not UTF-8', async () => {
    const { status, body } = await post(FORMATS[1], FORMATS[0], Buffer.from([0x61, 0xff]))
    expect([status, JSON.parse(body).detail]).toEqual([400, expect.stringContaining('UTF-8')])
  })
})

test('the client calls a fetch handler', async () => {
  const { compatibleWith, versioned } = require('compatible-with/fetch')
  const handler = compatibleWith(
    policy,
    versioned({ current: (_request, { body }) => create(body), 7: migration }),
  )
  const fetch7 = pinnedFetch({
    vendor: 'acme',
    version: 7,
    onWarning() {},
    fetch: (...call) => handler(new Request(...call)),
  })
  const response = await fetch7('http://localhost/', {
    method: 'POST',
    headers: { 'content-type': FORMATS[0] },
    body: '{"name":"Emma"}',
  })
  expect(await response.json()).toEqual({ name: 'Emma', shelf: { row: [1] } })
})

test('a Swagger document is converted by its optional peer, and drives a policy', async () => {
  const { loadOpenApi, withOpenApi } = require('compatible-with/openapi')
  const { compatibleWith } = require('compatible-with/node')
  const paths = { '/books': { get: { responses: { 200: { description: '' } } } } }
  const document = await loadOpenApi(
    structuredClone({ swagger: '2.0', info: { title: '', version: '8' }, paths }),
  )
  await request(compatibleWith(withOpenApi(policy, document), () => []))
    .delete('/books')
    .expect(405)
})
