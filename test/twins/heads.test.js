import { once } from 'node:events'
import http from 'node:http'
import { text } from 'node:stream/consumers'
import * as forNode from 'compatible-with/node'
import Fastify from 'fastify'
import { describe, expect, test } from 'vitest'
import { serveFastify, serveListener, twin } from '../support/http.js'
import { acme, recordingLogger } from '../support/policies.js'
import { EXPRESS_5 } from './frameworks/express.js'
import { FASTIFY } from './frameworks/fastify.js'
import { HONO } from './frameworks/hono.js'
import { KOA_3 } from './frameworks/koa.js'
import { FRAMEWORKS, serveApp } from './harness/apps.js'
import { BOOK, BOOK_TEXT, booksPolicy, RENAME } from './harness/books.js'
import { MOUNT, serveStack } from './harness/stacks.js'

const AS_7 = { headers: { accept: twin(7) } }
const changing = (operation, options) =>
  acme({ changes: { 7: { operations: { 'GET /': operation } } }, ...options })
const adviceIn = ({ events }) => events.filter(({ route }) => route === '(any)').map(({ message }) => message)

describe.each(FRAMEWORKS)('%s', (name) => {
  test('a status that has no body in the old version loses the body and its headers', async () => {
    const api = await serveApp(name, changing({ status: { 204: 200 } }), { 'GET /': () => ({ value: BOOK }) })
    const { status, headers, text } = await api.send('/', AS_7)
    const ofTheBody = ['content-length', 'content-type', 'transfer-encoding'].filter(
      (header) => header in headers,
    )
    expect([status, text, ofTheBody]).toEqual([204, '', []])
  })

  test('our own refusal keeps its status, although a step maps that status of the app', async () => {
    const policy = acme({ query: [], changes: { 7: { errors: { status: { 422: 400 } } } } })
    const api = await serveApp(name, policy, { 'GET /': () => ({ status: 400, value: {} }) })
    expect([(await api.send('/?unknown', AS_7)).status, (await api.send('/', AS_7)).status]).toEqual([
      400, 422,
    ])
  })

  test('a header of several lines keeps them', async () => {
    const cookies = ['a=1; Expires=Wed, 21 Oct 2026 07:28:00 GMT', 'b=2']
    const answer = { headers: { 'set-cookie': cookies, 'content-digest': 'sha-256=:AA==:' }, value: BOOK }
    const api = await serveApp(name, booksPolicy({ migrate: { 7: RENAME } }), { 'GET /': () => answer })
    const { headers } = await api.send('/', AS_7)
    expect([headers['set-cookie'], headers['content-digest']]).toEqual([cookies, undefined])
  })

  test('a key that matches no route is logged once', async () => {
    const logger = recordingLogger()
    const operations = {
      'GET /books/{id}': { was: 'GET /titles/{id}' },
      'GET /boks': { status: { 201: 200 } },
    }
    const routes = {
      '/books/:id': { body: 'forbidden' },
      'POST /books/{id}': { body: 'required' },
      '/files/*': {},
    }
    const api = await serveApp(name, acme({ logger, routes, changes: { 7: { operations } } }), {
      'GET /books/:id': () => ({ value: BOOK }),
    })
    for (const _ of [1, 2]) await api.send('/books/1')
    expect(adviceIn(logger)).toEqual([
      expect.stringContaining('The key [GET /boks] of [operations] matches no route'),
      expect.stringContaining('The key [POST /books/{id}] of [routes] matches no route'),
    ])
  })
})

describe.each([
  [EXPRESS_5, 'express.static'],
  [KOA_3, 'koa-static'],
  [FASTIFY, '@fastify/static'],
  [HONO, 'serveStatic'],
])('a range of a file', (framework, files) => {
  test(`is ignored where it is converted, under ${files}`, async () => {
    const api = await serveStack(framework, [MOUNT, files], {
      policy: booksPolicy({ migrate: { 7: RENAME } }),
    })
    const { status, json, headers } = await api.send('/book.json', {
      headers: { ...AS_7.headers, range: 'bytes=0-15' },
    })
    expect([status, json.name, headers['content-range']]).toEqual([200, 'Kindred', undefined])
  })
})

test.each([
  ['announced', { trailer: 'Server-Timing, Content-Digest' }, ['server-timing']],
  ['not announced', {}, ['server-timing']],
])('trailers that are %s arrive, but for a digest of other bytes', async (kind, headers, names) => {
  const listener = (_req, res) => {
    res.writeHead(200, { 'content-type': 'application/json', ...headers }).write(BOOK_TEXT)
    res.addTrailers({
      'Server-Timing': 'db;dur=5',
      ...(kind === 'announced' && { 'Content-Digest': 'sha-256=:AA==:' }),
    })
    res.end()
  }
  const { url } = await serveListener(forNode.inFrontOf(booksPolicy({ migrate: { 7: RENAME } }), listener))
  const [response] = await once(http.get(url, { ...AS_7, agent: false }), 'response')
  expect(JSON.parse(await text(response)).name).toBe(BOOK.title)
  expect(Object.keys(response.trailers)).toEqual(names)
})

test('JSON without a label is logged, and an empty answer is not', async () => {
  const logger = recordingLogger()
  const listener = (req, res) => res.end(req.url === '/empty' ? undefined : BOOK_TEXT)
  const api = await serveListener(
    forNode.inFrontOf(booksPolicy({ migrate: { 7: RENAME }, logger }), listener),
  )
  await api.send('/empty', AS_7)
  expect(adviceIn(logger)).toEqual([])
  await api.send('/', AS_7)
  expect(adviceIn(logger)).toEqual([expect.stringContaining('not labelled as JSON')])
})

describe("a value that the app's own serializer writes in Fastify", () => {
  async function serve(answer) {
    const app = Fastify()
    await FASTIFY.mount(app, booksPolicy({ migrate: { 7: RENAME } }))
    app.addHook('preSerialization', async (_request, _reply, { title }) => ({ title }))
    return serveFastify(app.get('/', (_request, reply) => answer(reply).send(BOOK)))
  }

  test('is converted where the JSON has no label', async () => {
    const api = await serve((reply) => reply.serializer(JSON.stringify))
    expect((await api.send('/', AS_7)).json).toEqual({ name: BOOK.title })
  })

  test("is converted after the app's hooks, where it writes a format that we cannot read", async () => {
    const api = await serve((reply) =>
      reply.type('application/xml').serializer((book) => `<${Object.keys(book)}/>`),
    )
    expect([(await api.send('/', AS_7)).text, (await api.send('/')).text]).toEqual(['<name/>', '<title/>'])
  })
})
