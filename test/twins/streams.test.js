import { once } from 'node:events'
import http from 'node:http'
import { PassThrough, Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { setTimeout } from 'node:timers/promises'
import { createGunzip, gzipSync } from 'node:zlib'
import httpProxy from '@fastify/http-proxy'
import replyFrom from '@fastify/reply-from'
import websocket from '@fastify/websocket'
import { getRequestListener } from '@hono/node-server'
import compression from 'compression'
import Fastify from 'fastify'
import { Hono } from 'hono'
import { proxy } from 'hono/proxy'
import { streamSSE } from 'hono/streaming'
import { createProxyMiddleware } from 'http-proxy-middleware'
import { describe, expect, onTestFinished, test } from 'vitest'
import { WebSocket, WebSocketServer } from 'ws'
import { asVersion, JSON_BODY, serveFastify, serveListener, twin } from '../support/http.js'
import { FETCH, NODE } from './frameworks/bare.js'
import { EXPRESS_4, EXPRESS_5 } from './frameworks/express.js'
import { FASTIFY } from './frameworks/fastify.js'
import { HONO } from './frameworks/hono.js'
import { KOA_2, KOA_3 } from './frameworks/koa.js'
import { booksPolicy, RENAME } from './harness/books.js'

async function fastifyWith(policy, declare) {
  const app = Fastify()
  onTestFinished(() => app.close())
  await FASTIFY.mount(app, policy)
  await declare(app)
  await app.ready()
  return app
}

describe('proxies', () => {
  const throughExpress =
    ({ express, mount }) =>
    (policy, target) =>
      mount(express(), policy).use(createProxyMiddleware({ target }))
  const PROXIES = {
    'http-proxy-middleware in Express 4': throughExpress(EXPRESS_4),
    'http-proxy-middleware in Express 5': throughExpress(EXPRESS_5),
    '@fastify/http-proxy': async (policy, upstream) =>
      (await fastifyWith(policy, (app) => app.register(httpProxy, { upstream }))).routing,
    'hono/proxy': (policy, target) =>
      getRequestListener(HONO.mount(new Hono(), policy).all('*', (c) => proxy(target, c.req.raw)).fetch),
  }
  const serveUpstream = () =>
    serveListener(async (req, res) => {
      const { accept, 'content-type': type } = req.headers
      const body = (await buffer(req)).toString('base64')
      res
        .setHeader('content-type', 'application/json')
        .end(JSON.stringify({ title: 'Emma', accept, type, body }))
    })
  const text = '{ "id": 9007199254740993 }'
  const base64 = (bytes) => Buffer.from(bytes).toString('base64')

  describe.each(Object.keys(PROXIES))('%s', (name) => {
    const serve = async (options) =>
      serveListener(await PROXIES[name](booksPolicy(options), (await serveUpstream()).url))

    test.each([{}, { mode: 'report' }, { decode: false }])('passes the bytes on with %j', async (options) => {
      const api = await serve(options)
      for (const headers of [JSON_BODY, asVersion(8), asVersion(7)]) {
        for (const sent of [{ body: text }, { chunks: [text.slice(0, 5), text.slice(5)] }]) {
          expect((await api.send('/', { headers, ...sent })).json.body).toBe(base64(text))
        }
      }
    })

    test('passes the headers and compressed bytes on as sent with decode: false', async () => {
      const api = await serve({ decode: false })
      const body = gzipSync(text)
      const { json } = await api.send('/', { headers: { ...asVersion(7), 'content-encoding': 'gzip' }, body })
      expect(json).toMatchObject({ accept: twin(7), type: twin(7), body: base64(body) })
    })

    test("migrates the upstream's answer", async () => {
      const { json } = await (await serve({ migrate: { 7: RENAME } })).send('/', {
        headers: { accept: twin(7) },
      })
      expect([json.name, json.title]).toEqual(['Emma', undefined])
    })
  })

  test.each([{}, { decode: false }])(
    '@fastify/reply-from forwards a vendor body with %j',
    async (options) => {
      const base = (await serveUpstream()).url
      const app = await fastifyWith(booksPolicy(options), (app) =>
        app.register(replyFrom, { base }).post('/', (_request, reply) => reply.from('/')),
      )
      const { json } = await (await serveFastify(app)).send('/', { headers: asVersion(7), body: '{"a":1}' })
      expect(json.body).toBe(base64('{"a":1}'))
    },
  )
})

describe('an answer that is still being written reaches the client', () => {
  const EVENTS = { 'content-type': 'text/event-stream' }
  const bare = (framework, policy, handler) =>
    framework.build([(app) => framework.mount(app, policy)], () => handler)
  const inExpress =
    ({ express, mount }) =>
    (policy, events) =>
      mount(express(), policy).use(compression(), (_req, res) => {
        res.set(EVENTS).flushHeaders()
        events.on('data', (event) => res.flush(res.write(event)))
      })
  const inKoa =
    ({ Koa, mount }) =>
    (policy, events) =>
      mount(Object.assign(new Koa(), { silent: true }), policy)
        .use((ctx) => Object.assign(ctx, { type: 'text/event-stream', body: events }))
        .callback()
  const SOURCES = {
    'Express 4': inExpress(EXPRESS_4),
    'Express 5': inExpress(EXPRESS_5),
    'Koa 2': inKoa(KOA_2),
    'Koa 3': inKoa(KOA_3),
    Fastify: async (policy, events) =>
      (
        await fastifyWith(policy, (app) =>
          app.get('/', (_request, reply) => reply.headers(EVENTS).send(events)),
        )
      ).routing,
    Hono: (policy, events) =>
      getRequestListener(
        HONO.mount(new Hono(), policy).get('/', (c) =>
          streamSSE(c, (out) => out.pipe(Readable.toWeb(events))),
        ).fetch,
      ),
    'node:http': (policy, events) =>
      bare(NODE, policy, (_req, res) => void events.pipe(res.writeHead(200, EVENTS))),
    'the Fetch API': (policy, events) =>
      bare(FETCH, policy, () => new Response(Readable.toWeb(events), { headers: EVENTS })),
  }

  describe.each(Object.keys(SOURCES))('%s', (name) => {
    test.each(['text/event-stream', `${twin(7)}, text/event-stream`])(
      'as %s',
      async (accept) => {
        const events = new PassThrough().on('error', () => {})
        const policy = booksPolicy({
          produces: ['application/json', 'text/event-stream'],
          migrate: { 7: RENAME },
        })
        const api = await serveListener(await SOURCES[name](policy, events))
        events.write('data: 1\n\n')
        const [response] = await once(http.get(api.url, { headers: { accept }, agent: false }), 'response')
        const arriving = response[Symbol.asyncIterator]()
        expect(response.headers['content-type']).toMatch(/^text\/event-stream/)
        expect(String((await arriving.next()).value)).toBe('data: 1\n\n')
        events.write('data: 2\n\n')
        expect(String((await arriving.next()).value)).toBe('data: 2\n\n')
        await arriving.return()
      },
      10_000,
    )
  })
})

test.each([EXPRESS_4, EXPRESS_5])(
  '$name flushes compression ahead of the mount once an async function has converted the event',
  async ({ express, mount }) => {
    const response = { converted: async ({ title }) => ({ name: await setTimeout(5, title) }) }
    const changes = { 7: { operations: { 'GET /': { response } } } }
    const policy = booksPolicy({ produces: ['text/event-stream'], defaultVersion: 7, changes })
    const titles = new PassThrough({ objectMode: true })
    const app = mount(express().use(compression()), policy).get('/', (_req, res) => {
      res.type('text/event-stream')
      titles.on('data', (title) => res.flush(res.write(`data: {"title":"${title}"}\n\n`)))
    })
    titles.write('Emma')
    const options = { headers: { 'accept-encoding': 'gzip' }, agent: false }
    const [answer] = await once(http.get((await serveListener(app)).url, options), 'response')
    const arriving = answer.pipe(createGunzip())[Symbol.asyncIterator]()
    expect(String((await arriving.next()).value)).toBe('data: {"name":"Emma"}\n\n')
    titles.write('Kim')
    expect(String((await arriving.next()).value)).toBe('data: {"name":"Kim"}\n\n')
    answer.destroy()
  },
  10_000,
)

describe('WebSockets', () => {
  const echo = (socket) => socket.on('message', (message) => socket.send(message))

  async function expectEcho({ port }, headers) {
    const socket = new WebSocket(`ws://127.0.0.1:${port}/live`, { headers })
    await once(socket, 'open')
    socket.send('{"title":"Emma"}')
    const [message] = await once(socket, 'message')
    socket.close()
    await once(socket, 'close')
    expect(String(message)).toBe('{"title":"Emma"}')
  }

  describe.each([{}, { accept: twin(7) }])('with %j', (headers) => {
    const policy = () => booksPolicy({ migrate: { 7: RENAME } })

    test('ws beside Express', async () => {
      const api = await serveListener(EXPRESS_5.mount(EXPRESS_5.express(), policy()))
      new WebSocketServer({ server: api.server }).on('connection', echo)
      await expectEcho(api, headers)
    })

    test('@fastify/websocket', async () => {
      const app = await fastifyWith(policy(), async (app) => {
        await app.register(websocket)
        app.get('/live', { websocket: true }, echo)
      })
      await expectEcho(await serveFastify(app), headers)
    })
  })
})
