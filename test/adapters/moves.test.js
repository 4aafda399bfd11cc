import { setTimeout } from 'node:timers/promises'
import { getRequestListener } from '@hono/node-server'
import { bodyParser } from '@koa/bodyparser'
import Router from '@koa/router'
import * as forExpress from 'compatible-with/express'
import * as forFastify from 'compatible-with/fastify'
import * as forHono from 'compatible-with/hono'
import * as forKoa from 'compatible-with/koa'
import express from 'express'
import Fastify from 'fastify'
import { Hono } from 'hono'
import { Hono as TinyHono } from 'hono/tiny'
import Koa from 'koa'
import { describe, expect, test } from 'vitest'
import { ADAPTERS, get, post } from '../support/adapters.js'
import { asVersion, serveFastify, serveListener, twin } from '../support/http.js'
import { acme, recordingLogger } from '../support/policies.js'

const AS_7 = { headers: { accept: twin(7) } }
const changing = (operations, options) =>
  acme({ logger: recordingLogger(), changes: { 7: { operations } }, ...options })
const LOANS = { 'GET /loans/{id}': { was: 'GET /borrowed/{id}' } }
const echo = ({ body }) => ({ value: { got: body ?? 'nothing' } })

describe.each(ADAPTERS)('$name', ({ serve }) => {
  test('a value of the body can decide the route, and a body can go', async () => {
    const policy = changing({ 'GET /books/{id}': { was: 'POST /lookup', moved: { 'body.id': 'path.id' } } })
    const api = await serve(policy, [
      get('/books/new', () => ({ value: ['the fixed route'] })),
      get('/books/:id', echo),
    ])
    const look = async (id) =>
      (await api.send('/lookup', { headers: asVersion(7), body: JSON.stringify({ id }) })).json
    expect([await look('1'), await look('new')]).toEqual([{ got: 'nothing' }, ['the fixed route']])
  })

  test('a body is made for an old client where the answer has become a 204', async () => {
    const removed = { deleted: { response: true }, id: { response: (_, { request }) => request.params.id } }
    const policy = changing({
      'GET /loans/{id}': { status: { 200: 204 }, response: { removed } },
      'GET /holds/{id}': { status: { 200: 204 } },
    })
    const nothing = () => ({ status: 204 })
    const api = await serve(policy, [get('/loans/:id', nothing), get('/holds/:id', nothing)])
    const made = await api.send('/loans/1', AS_7)
    expect([made.status, made.json]).toEqual([200, { deleted: true, id: '1' }])
    expect(made.headers['content-type']).toContain('compatible-with=7')
    expect(await api.send('/holds/1', AS_7)).toMatchObject({ status: 200, text: '' })
    expect(await api.send('/loans/1')).toMatchObject({ status: 204, text: '' })
  })

  test("a route's options hold for the request that was moved to it", async () => {
    const operations = { 'POST /search': { was: 'GET /find', moved: { 'query.q': 'body.text' } } }
    const api = await serve(changing(operations, { body: 'required', query: [] }), [post('/search', echo)])
    expect((await api.send('/find?q=a', AS_7)).json).toEqual({ got: { text: 'a' } })
    expect((await api.send('/find?q=a&other', AS_7)).json.code).toBe('query_parameter_unknown')
  })

  test('a body that cannot be read is refused where a value must move into it', async () => {
    const operations = { 'POST /loans': { was: 'POST /borrow/{id}', moved: { 'path.id': 'body.book' } } }
    const api = await serve(changing(operations, { consumes: ['application/json', 'application/xml'] }), [
      post('/loans', echo),
    ])
    const { json } = await api.send('/borrow/1', {
      headers: { ...AS_7.headers, 'content-type': twin(7, 'xml') },
      body: '<a/>',
    })
    expect(json.code).toBe('content_type_unsupported')
  })

  test('a header that is exposed to scripts stays so under its old name, and no other becomes so', async () => {
    const renamed = { 'X-Total': 'Total-Count', 'X-Cost': 'Cost' }
    const headers = { 'total-count': '5', cost: '1', 'access-control-expose-headers': 'ETag, Total-Count' }
    const api = await serve(changing({ 'GET /books': { headers: { renamed } } }), [
      get('/books', () => ({ value: [], headers })),
    ])
    expect((await api.send('/books', AS_7)).headers).toMatchObject({
      'x-total': '5',
      'access-control-expose-headers': 'ETag, x-total',
    })
    expect((await api.send('/books')).headers).toMatchObject(headers)
  })

  test('an async function converts a request', async () => {
    const request = { converted: { request: async ({ name }) => ({ title: await setTimeout(1, name) }) } }
    const api = await serve(changing({ 'POST /books': { request } }), [post('/books', echo)])
    expect((await api.send('/books', { headers: asVersion(7), body: '{"name":"a"}' })).json).toEqual({
      got: { title: 'a' },
    })
  })

  test('a preflight and an excluded path lose the version in their path', async () => {
    const policy = acme({ versionFrom: { path: '/v{version}' }, exclude: ['/health'] })
    const says = (text) => () => ({ text })
    const api = await serve(policy, [
      get('/health', says('well')),
      { method: 'OPTIONS', path: '/books', handler: says('allowed') },
    ])
    const preflight = { method: 'OPTIONS', headers: { 'access-control-request-method': 'PUT' } }
    expect((await api.send('/v8/health', { headers: { accept: 'text/html' } })).text).toBe('well')
    expect((await api.send('/v7/books', preflight)).text).toBe('allowed')
  })
})

describe.each(ADAPTERS.filter(({ hasFramework }) => hasFramework))('$name', ({ serve }) => {
  test('a kept handler gets what a step would have refused', async () => {
    const policy = changing({
      'POST /books': { request: { retyped: { year: { was: 'string', now: 'number' } } } },
    })
    const api = await serve(policy, [
      { method: 'POST', path: '/books', versions: { current: echo, 7: echo } },
    ])
    const { json } = await api.send('/books', { headers: asVersion(7), body: '{"year":"long ago"}' })
    expect(json).toEqual({ got: { year: 'long ago' } })
  })
})

describe('a move that would pass by a check fails closed', () => {
  const failing = (error, _req, res, _next) => res.status(500).end(error.message)
  const koaApp = (...middleware) => {
    const reporting = (ctx, next) =>
      next().catch((error) => Object.assign(ctx, { status: 500, body: error.message }))
    return middleware.reduce((app, each) => app.use(each), new Koa().use(reporting)).callback()
  }
  const honoApp = (Kind = Hono) => new Kind().onError((error, c) => c.text(error.message, 500))
  const APPS = {
    'Express, a guard ahead of the mount': [
      (policy) =>
        express()
          .use('/loans', (_req, res) => res.sendStatus(401))
          .use(forExpress.compatibleWith(policy), failing),
      'stands ahead of compatibleWith()',
    ],
    'Express, a mount below the old path': [
      (policy) => express().use('/borrowed', forExpress.compatibleWith(policy)).use(failing),
      'inside a route or below another path',
    ],
    'Express, an inner mount without the move': [
      (policy) =>
        express().use(forExpress.compatibleWith(policy), forExpress.compatibleWith(acme()), failing),
      'an outer mount has moved it',
    ],
    'Koa, a router ahead of the mount': [
      (policy) =>
        koaApp(
          new Router().get('/loans/:id', (ctx) => ctx.throw(401)).routes(),
          forKoa.compatibleWith(policy),
        ),
      'stands ahead of compatibleWith()',
    ],
    'Hono, a guard ahead of the mount': [
      (policy) =>
        getRequestListener(
          honoApp()
            .use('/loans/*', (c) => c.body(null, 401))
            .use(forHono.compatibleWith(policy)).fetch,
        ),
      'stands ahead of compatibleWith()',
    ],
    'Hono, a router that cannot be found': [
      (policy) => getRequestListener(honoApp(TinyHono).use(forHono.compatibleWith(policy)).fetch),
      'Use inFrontOf(policy, app.fetch)',
    ],
  }
  test.each(Object.keys(APPS))('%s', async (name) => {
    const [build, reason] = APPS[name]
    const { status, text } = await (await serveListener(build(changing(LOANS)))).send('/borrowed/1', AS_7)
    expect([status, text]).toEqual([500, expect.stringContaining(reason)])
  })
})

test('Hono moves a request within an app that another has taken in', async () => {
  const policy = changing({ 'GET /api/loans/{id}': { was: 'GET /api/borrowed/{id}' } })
  const inner = new Hono()
    .use(forHono.compatibleWith(policy))
    .get('/loans/:id', (c) => c.json([c.req.param('id'), c.req.url]))
  const response = await new Hono().route('/api', inner).request('/api/borrowed/a%20b', AS_7)
  expect(await response.json()).toEqual(['a b', 'http://localhost/api/loans/a%20b'])
})

test("Fastify moves a request under inject(), in a scope, and beside the app's own constraints", async () => {
  const policy = changing({
    'POST /api/loans': { was: 'GET /api/borrow/{id}', moved: { 'path.id': 'body.book' } },
  })
  const app = Fastify().get('/other', { constraints: { version: '1.0.0' } }, async () => 'other')
  const scope = async (api) =>
    (await api.register(forFastify.compatibleWith, { policy })) &&
    api.post('/loans', async ({ body }) => body)
  app.register(async (api) => void (await scope(api)), { prefix: '/api' })
  expect((await app.inject({ url: '/api/borrow/3', ...AS_7 })).json()).toEqual({ book: '3' })
  const api = await serveFastify(app)
  expect((await api.send('/other', { headers: { 'accept-version': '1.x' } })).text).toBe('other')
})

test("an async function's result outlasts the app's parser, unless that has changed the body", async () => {
  const request = { converted: { request: async ({ name }) => ({ title: name }) } }
  const policy = changing({ 'POST /': { request } })
  const inExpress = (options) =>
    express()
      .use(forExpress.compatibleWith(policy), express.json(options), (req, res) => res.json(req.body))
      .use((error, _req, res, _next) => res.status(error.status).end(error.message))
  const inKoa = new Koa()
    .use(forKoa.compatibleWith(policy))
    .use(bodyParser())
    .use((ctx) => Object.assign(ctx, { body: ctx.request.body }))
  const send = async (app) =>
    (await serveListener(app)).send('/', { headers: asVersion(7), body: '{"name":"a"}' })
  expect([(await send(inExpress())).json, (await send(inKoa.callback())).json]).toEqual([
    { title: 'a' },
    { title: 'a' },
  ])
  const { status, text } = await send(
    inExpress({ reviver: (key, value) => (key ? value.toUpperCase() : value) }),
  )
  expect([status, text]).toEqual([500, expect.stringContaining("bytes: 'converted'")])
})

describe.each(ADAPTERS)('a preflight in $name', ({ serve }) => {
  const asking = (method) => ({ method: 'OPTIONS', headers: { 'access-control-request-method': method } })
  const options = (path) => ({ method: 'OPTIONS', path, handler: () => ({ text: path }) })
  const routes = [options('/sessions'), options('/login'), options('/signin')]
  const policy = (more) =>
    acme({
      logger: recordingLogger(),
      versions: [6, 7, 8],
      changes: {
        6: { operations: { 'POST /login': { was: 'POST /signin' } } },
        7: { operations: { 'POST /sessions': { was: 'POST /login' } } },
      },
      ...more,
    })

  test('goes where its request will, through every step', async () => {
    const api = await serve(policy(), routes)
    const at = async (path, method) => (await api.send(path, asking(method))).text
    expect([await at('/login', 'POST'), await at('/signin', 'POST')]).toEqual(['/sessions', '/sessions'])
    expect(await at('/login', 'DELETE')).toBe('/login')
  })

  test('keeps to the version that its path names', async () => {
    const api = await serve(policy({ versionFrom: { path: '/v{version}' } }), routes)
    const at = async (path) => (await api.send(path, asking('POST'))).text
    expect([await at('/v7/login'), await at('/v8/login'), await at('/v7/signin')]).toEqual([
      '/sessions',
      '/login',
      '/signin',
    ])
  })
})
