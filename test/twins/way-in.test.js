import { buffer } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import { bodyParser } from '@koa/bodyparser'
import { loadOpenApi, withOpenApi } from 'compatible-with/openapi'
import { describe, expect, test } from 'vitest'
import { asVersion, JSON_BODY, serveListener, twin } from '../support/http.js'
import { EXPRESS_4, EXPRESS_5 } from './frameworks/express.js'
import { FASTIFY } from './frameworks/fastify.js'
import { KOA_2, KOA_3 } from './frameworks/koa.js'
import { FRAMEWORKS, outcome, serveApp } from './harness/apps.js'
import { booksPolicy, RENAME } from './harness/books.js'
import { CALLS } from './harness/calls.js'
import { expectTwins, MOUNT, serveStack } from './harness/stacks.js'

const SPACED = '{ "title" : "Emma", "id": 9007199254740993 }'

describe.each(FRAMEWORKS)('%s', (name) => {
  const shown = {
    'POST /books': ({ header, negotiation }) => ({
      value: {
        shown: header('content-type'),
        sent: negotiation.header('content-type'),
        accept: negotiation.header('accept'),
      },
    }),
  }

  test('shows the plain type, and keeps the headers as sent', async () => {
    const api = await serveApp(name, booksPolicy(), shown)
    const { json } = await api.send('/books', { headers: asVersion(7), body: '{}' })
    expect(json).toEqual({ shown: 'application/json', sent: twin(7), accept: twin(7) })
  })

  test('migrates the query and the headers where the app looks for them', async () => {
    const documentWith = (version, query, header) =>
      loadOpenApi({
        openapi: '3.1.0',
        info: { title: 'Books', version },
        paths: {
          '/books': {
            get: {
              parameters: [
                { name: query, in: 'query', schema: { type: 'integer' } },
                { name: header, in: 'header', schema: { type: 'string' } },
              ],
              responses: { 200: { description: 'Books' } },
            },
          },
        },
      })
    const changed = { query: { renamed: { count: 'size' } }, headers: { renamed: { 'x-old': 'x-new' } } }
    const policy = withOpenApi(booksPolicy(), await documentWith('8', 'size', 'x-new'), {
      previous: await documentWith('7', 'count', 'x-old'),
      changes: { 7: { operations: { 'GET /books': changed } } },
    })
    const api = await serveApp(name, policy, {
      'GET /books': ({ query, header }) => ({ value: { query, old: header('x-old'), new: header('x-new') } }),
    })
    const { json } = await api.send('/books?count=2', { headers: { accept: twin(7), 'x-old': 'a' } })
    expect(json).toEqual({ query: { size: '2' }, new: 'a' })
  })

  test("holds a limit set in the policy, under the app's higher one", async () => {
    const api = await serveApp(name, booksPolicy({ limits: { bodyBytes: 10 } }), shown)
    for (const sent of [{ body: SPACED }, { chunks: [SPACED] }]) {
      expect((await api.send('/books', { headers: JSON_BODY, ...sent })).status).toBe(413)
    }
  })

  test('refuses a body with both names before the handler runs', async () => {
    const api = await serveApp(name, booksPolicy({ migrate: { 7: RENAME } }), shown)
    const answer = await api.send('/books', { headers: asVersion(7), body: '{"name":"a","title":"b"}' })
    expect(outcome(answer)).toBe('400 field_conflict')
  })

  test.each(['{"a":', '"text"', '[1]'])(
    'in report mode, answers the body %j as its twin does',
    async (body) => {
      const routes = { 'POST /books': ({ body }) => ({ value: { body } }) }
      const statusOf = async (policy) =>
        (await (await serveApp(name, policy, routes)).send('/books', { headers: JSON_BODY, body })).status
      expect(await statusOf(booksPolicy({ mode: 'report' }))).toBe(await statusOf(undefined))
    },
  )
})

describe.each([EXPRESS_4, EXPRESS_5])('$name', (framework) => {
  const { express } = framework
  const serve = (options, ...handlers) =>
    serveListener(framework.mount(express(), booksPolicy(options)).post('/', ...handlers))
  const echo = (req, res) => res.type('text').send(`${req.body.constructor.name} ${req.body}`)

  test.each([JSON_BODY, asVersion(8), asVersion(7)])(
    'gives raw parsers the bytes as sent: %j',
    async (headers) => {
      const raw = await serve({}, express.raw({ type: 'application/json' }), echo)
      const text = await serve({}, express.text({ type: '*/*' }), echo)
      const stream = await serve({}, async (req, res) => res.type('text').send(await buffer(req)))
      for (const sent of [{ body: SPACED }, { chunks: [SPACED.slice(0, 9), SPACED.slice(9)] }]) {
        expect((await raw.send('/', { headers, ...sent })).text).toBe(`Buffer ${SPACED}`)
        expect((await text.send('/', { headers, ...sent })).text).toBe(`String ${SPACED}`)
        expect((await stream.send('/', { headers, ...sent })).text).toBe(SPACED)
      }
    },
  )

  test('lets a parser refuse compression', async () => {
    const api = await serve(
      {},
      express.json({ inflate: false }),
      (_req, res) => res.end(),
      (error, _req, res, _next) => res.sendStatus(error.status),
    )
    const headers = { ...asVersion(8), 'content-encoding': 'gzip' }
    expect((await api.send('/', { headers, body: gzipSync('{}') })).status).toBe(415)
  })

  test('lets res.format find JSON for a vendor type', async () => {
    const api = await serve({ migrate: { 7: RENAME } }, (_req, res) =>
      res.format({ html: () => res.send('<p>'), json: () => res.json({ title: 'Emma' }) }),
    )
    expect((await api.send('/', { headers: asVersion(7), body: '{}' })).json).toEqual({ name: 'Emma' })
  })

  test('keeps what middleware did to the body when a second parser follows', async () => {
    const stamp = (req, _res, next) => {
      req.body.owner = 'me'
      next()
    }
    const answer = (req, res) => res.json(Object.keys(req.body).sort())
    const api = await serve({ migrate: { 7: RENAME } }, express.json(), stamp, express.json(), answer)
    expect((await api.send('/', { headers: asVersion(7), body: '{"name":"a"}' })).json).toEqual([
      'owner',
      'title',
    ])
  })
})

describe.each([KOA_2, KOA_3])('$name', (framework) => {
  test('leaves the stream readable as sent', async () => {
    const app = framework.mount(new framework.Koa(), booksPolicy())
    const api = await serveListener(
      app.use(async (ctx) => Object.assign(ctx, { body: await buffer(ctx.req) })).callback(),
    )
    expect((await api.send('/', { headers: asVersion(8), body: SPACED })).text).toBe(SPACED)
  })

  test("lets the parser's own error handler see nothing of a valid body", async () => {
    const errors = []
    const app = framework.mount(new framework.Koa(), booksPolicy({ migrate: { 7: RENAME } }))
    app.use(bodyParser({ onError: (error) => errors.push(error) }))
    const api = await serveListener(
      app.use((ctx) => Object.assign(ctx, { body: Object.keys(ctx.request.body) })).callback(),
    )
    expect((await api.send('/', { headers: asVersion(7), body: '{"name":"a"}' })).json).toEqual(['title'])
    expect(errors).toEqual([])
  })
})

describe.each(
  [
    [EXPRESS_4, 'express.json'],
    [EXPRESS_5, 'express.json'],
    [KOA_2, 'koa-body'],
    [KOA_3, '@koa/bodyparser'],
  ].map(([framework, parser]) => ({ framework, parser, name: framework.name })),
)('$parser ahead of the mount in $name', ({ framework, parser }) => {
  test('keeps working, and is logged once', async () => {
    const { events, errors } = await expectTwins(framework, [parser, MOUNT], {
      calls: { create: CALLS.create },
    })
    const logged = [...events, ...errors].filter((event) => /parser/i.test(event?.message))
    expect(logged).toHaveLength(1)
  })
})

test("Fastify: the app's own parser alone judges a body", async () => {
  const layers = {
    lenient: {
      kind: 'parser',
      use: (app) =>
        app.addContentTypeParser('application/json', { parseAs: 'string' }, async (_request, text) => ({
          title: text,
        })),
    },
  }
  const api = await serveStack({ ...FASTIFY, layers }, [MOUNT, 'lenient'], { policy: booksPolicy() })
  for (const headers of [JSON_BODY, asVersion(8)]) {
    expect((await api.send('/books', { headers, body: 'not JSON' })).json.title).toBe('not JSON')
  }
})
