import http2 from 'node:http2'
import Fastify from 'fastify'
import { Hono } from 'hono'
import { handle } from 'hono/aws-lambda'
import serverless from 'serverless-http'
import supertest from 'supertest'
import { describe, expect, test } from 'vitest'
import { forThisTest, listen } from '../support/http.js'
import { NODE } from './frameworks/bare.js'
import { EXPRESS_4, EXPRESS_5 } from './frameworks/express.js'
import { FASTIFY } from './frameworks/fastify.js'
import { HONO } from './frameworks/hono.js'
import { KOA_2, KOA_3 } from './frameworks/koa.js'
import { BOOK, booksPolicy, RENAME, saved } from './harness/books.js'
import { CALLS, UNSIGNED } from './harness/calls.js'
import { breaches, expectNone } from './harness/laws.js'

/** Gives a host the `send` of a real client. `ask` gets a whole request, and gives `{ status, headers, bytes }`. */
const clientOf = (ask) => ({
  async send(path, { method, headers, body, chunks }) {
    const whole = chunks ? Buffer.concat(chunks) : body
    const answer = await ask({ path, method: method ?? (whole ? 'POST' : 'GET'), headers, body: whole })
    const named = Object.entries(answer.headers).map(([name, value]) => [name.toLowerCase(), String(value)])
    const lower = Object.fromEntries(named)
    return { ...answer, headers: lower, type: lower['content-type'], text: String(answer.bytes) }
  },
})

const lambda = (handler) =>
  clientOf(async ({ path, method, headers, body }) => {
    const event = {
      version: '2.0',
      rawPath: path,
      rawQueryString: '',
      headers: { host: 'books.test', 'content-length': String(body?.length ?? 0), ...headers },
      requestContext: { domainName: 'books.test', http: { method, path, sourceIp: '127.0.0.1' } },
      body: body?.toString('base64'),
      isBase64Encoded: true,
    }
    const result = await handler(event, {})
    const bytes = Buffer.from(result.body, result.isBase64Encoded ? 'base64' : 'utf8')
    return { status: result.statusCode, headers: result.headers, bytes }
  })

async function expectHostedTwins(host, calls = CALLS) {
  const [twin, mounted] = [await host(undefined), await host(booksPolicy({ migrate: { 7: RENAME } }))]
  expectNone(await breaches({ twin, mounted, calls }))
}

const listenerWith = (framework, policy, layer) => {
  const absent = layer ? undefined : framework.standIn
  const steps = [policy ? (app) => framework.mount(app, policy) : absent, framework.layers[layer]?.use]
  return framework.build(steps.filter(Boolean), (handler) => handler)
}

describe('serverless-http', () => {
  const bridged = (framework, layer) => async (policy) => {
    const listener = await listenerWith(framework, policy, layer)
    return lambda(serverless((req, res) => listener(req, res), { binary: true }))
  }

  test.each([EXPRESS_4, EXPRESS_5, KOA_2, KOA_3, FASTIFY, NODE])('$name', (framework) =>
    expectHostedTwins(bridged(framework)),
  )

  test.each([EXPRESS_4, EXPRESS_5])('$name with a signature check', (framework) =>
    expectHostedTwins(bridged(framework, 'express.json with verify'), { ...CALLS, ...UNSIGNED }),
  )
})

test('supertest', async () => {
  const app = await listenerWith(EXPRESS_5, booksPolicy({ migrate: { 7: RENAME } }), 'express.json')
  const type = 'application/vnd.acme+json; compatible-with=7'
  const { body } = await supertest(app)
    .post('/books')
    .accept(type)
    .type(type)
    .send('{"name":"Emma"}')
    .expect(201)
  expect(body).toEqual({ name: 'Emma', fields: 'title' })
})

const TWO_CALLS = { create: CALLS.create, read: CALLS.read }

async function fastifyBooks(policy, options) {
  const app = Fastify(options)
  if (policy) await FASTIFY.mount(app, policy)
  return app
    .post('/books', async ({ body }) => saved(body))
    .get('/books/1', async () => BOOK)
    .ready()
}

test("Fastify's inject", () =>
  expectHostedTwins(async (policy) => {
    const app = await fastifyBooks(policy)
    return clientOf(async ({ path, ...request }) => {
      const { statusCode, headers, rawPayload } = await app.inject({ url: path, ...request })
      return { status: statusCode, headers, bytes: rawPayload }
    })
  }, TWO_CALLS))

describe('Hono', () => {
  function honoBooks(policy) {
    const app = new Hono().onError((error, c) => c.text(error.message, 500))
    if (policy) HONO.mount(app, policy)
    return app
      .post('/books', async (c) => c.json(saved(await c.req.json())))
      .get('/books/1', (c) => c.json(BOOK))
  }

  test('app.request', () =>
    expectHostedTwins((policy) => {
      const app = honoBooks(policy)
      return clientOf(async ({ path, ...request }) => {
        const response = await app.request(path, request)
        const bytes = Buffer.from(await response.arrayBuffer())
        return { status: response.status, headers: Object.fromEntries(response.headers), bytes }
      })
    }, TWO_CALLS))

  test('hono/aws-lambda', () => expectHostedTwins((policy) => lambda(handle(honoBooks(policy))), TWO_CALLS))
})

describe('HTTP/2', () => {
  test('Fastify', () =>
    expectHostedTwins(
      async (policy) => forThisTest(listen((await fastifyBooks(policy, { http2: true })).server)),
      TWO_CALLS,
    ))

  test.each([KOA_3, NODE])('$name', (framework) =>
    expectHostedTwins(
      async (policy) => forThisTest(listen(http2.createServer(await listenerWith(framework, policy)))),
      TWO_CALLS,
    ),
  )
})
