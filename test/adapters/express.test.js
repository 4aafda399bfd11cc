import { text } from 'node:stream/consumers'
import { migrateFields } from 'compatible-with'
import { compatibleWith, versioned } from 'compatible-with/express'
import express5 from 'express'
import express4 from 'express4'
import { describe, expect, test } from 'vitest'
import { asVersion, JSON_BODY, serveListener, twin } from '../support/http.js'
import { acme, everyFormat, recordingLogger } from '../support/policies.js'

const echo = (req, res) => res.json({ body: req.body })
const asYaml = { headers: { 'content-type': 'application/yaml' }, body: 'a: 1' }

describe.each([
  ['4', express4],
  ['5', express5],
])('Express %s', (_, express) => {
  test.each(['before', 'after'])('works with express.json() mounted %s it', async (order) => {
    const middleware = [express.json(), compatibleWith(everyFormat())]
    const app = express().use(order === 'before' ? middleware : middleware.reverse())
    const api = await serveListener(app.post('/', echo))
    for (const headers of [JSON_BODY, asVersion(7)]) {
      expect((await api.send('/', { headers, body: '{"a":1}' })).json).toEqual({ body: { a: 1 } })
      expect((await api.send('/', { headers, chunks: ['{"a"', ':1}'] })).json).toEqual({ body: { a: 1 } })
      expect((await api.send('/', { headers, body: '{"__proto__":{}}' })).json.code).toBe('body_invalid')
    }
    expect((await api.send('/', asYaml)).json).toEqual({ body: { a: 1 } })
    expect((await api.send('/', { headers: JSON_BODY, chunks: [] })).status).toBe(200)
  })

  test('a later express.json() applies its own limit', async () => {
    const api = await serveListener(
      express()
        .set('env', 'test')
        .use(compatibleWith(acme()), express.json({ limit: 3 }))
        .post('/', echo),
    )
    expect((await api.send('/', { headers: JSON_BODY, body: '[1]' })).json).toEqual({ body: [1] })
    expect((await api.send('/', { headers: JSON_BODY, body: '[12]' })).status).toBe(413)
  })

  test("in report mode the app's own parsers go on as before", async () => {
    const verified = []
    const app = express().use(compatibleWith(acme({ mode: 'report', limits: { bodyBytes: 8 } })))
    app.use(
      express.json({ verify: (_req, _res, bytes) => verified.push(String(bytes)) }),
      express.urlencoded({ extended: false }),
    )
    const api = await serveListener(app.post('/', echo))

    const form = await api.send('/', {
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      chunks: ['a=', '1'],
    })
    expect([form.json, form.warnings]).toEqual([
      { body: { a: '1' } },
      [expect.stringContaining('[content_type_unsupported]')],
    ])
    const large = await api.send('/', { headers: JSON_BODY, chunks: ['[1,2,3,4,5', ',6]'] })
    expect([large.json.body.length, large.warnings]).toEqual([
      6,
      [expect.stringContaining('[body_too_large]')],
    ])
    await api.send('/', { headers: JSON_BODY, body: '[ 1 ]' })
    expect(verified).toEqual(['[1,2,3,4,5,6]', '[ 1 ]'])
  })

  test('middleware that watches the stream sees each byte once', async () => {
    let watched = ''
    const watch = (req, _res, next) => {
      req.on('data', (chunk) => {
        watched += chunk
      })
      next()
    }
    const api = await serveListener(express().use(watch, compatibleWith(acme())).post('/', echo))
    expect((await api.send('/', { headers: JSON_BODY, chunks: ['[1', ',2]'] })).json).toEqual({
      body: [1, 2],
    })
    expect(watched).toBe('[1,2]')
  })

  test("a router's routes can widen the policy, and are counted by their whole pattern", async () => {
    const policy = everyFormat({ consumes: ['application/json'], usage: true })
    const router = express.Router()
    router.post('/yaml/:id', compatibleWith(policy.with({ consumes: ['application/yaml'] })), echo)
    router.post('/raw', compatibleWith(policy.with({ decode: false })), async (req, res) =>
      res.json([await text(req)]),
    )
    const api = await serveListener(express().use(compatibleWith(policy)).use('/shops/:shop', router))

    expect((await api.send('/shops/a%20b/yaml/2', asYaml)).json).toEqual({ body: { a: 1 } })
    expect((await api.send('/shops/c/raw', { headers: JSON_BODY, body: '{ broken' })).json).toEqual([
      '{ broken',
    ])
    expect(policy.usage().map(({ route }) => route)).toEqual([
      'POST /shops/:shop/yaml/:id',
      'POST /shops/:shop/raw',
    ])
  })

  test('a sub-app can narrow the policy', async () => {
    const policy = everyFormat()
    const inner = express()
      .use(compatibleWith(policy.with({ consumes: ['application/json'] })))
      .post('/', echo)
    const api = await serveListener(express().use(compatibleWith(policy)).use('/inner', inner))
    expect((await api.send('/inner', asYaml)).status).toBe(415)
    expect((await api.send('/inner', { headers: JSON_BODY, body: '[1]' })).json).toEqual({ body: [1] })
  })

  test("res.send(object) is negotiated, and the app's JSON settings still apply", async () => {
    const app = express()
      .set('json replacer', (key, value) => (key === 'secret' ? undefined : value))
      .set('json escape', true)
    const api = await serveListener(
      app.use(compatibleWith(everyFormat())).get('/', (_req, res) => res.send({ a: '<', secret: 1 })),
    )
    expect((await api.send('/')).text).toBe('{"a":"\\u003c"}')
    expect((await api.send('/', { headers: { accept: 'application/yaml' } })).text).toBe('a: <\n')
  })

  test("a value under the handler's own type is written in that format, and a file keeps its type", async () => {
    const app = express().use(compatibleWith(everyFormat()))
    app.get('/own', (_req, res) => res.type('application/yaml').json({ a: 1 }))
    app.get('/file', (_req, res) => res.sendFile('package.json', { root: process.cwd() }))
    const api = await serveListener(app)
    expect((await api.send('/own')).text).toBe('a: 1\n')
    expect((await api.send('/file', { headers: { accept: twin(7, 'yaml') } })).type).toMatch(
      /^application\/json/,
    )
  })

  test('a migration works on the body of a later parser', async () => {
    const app = express().use(
      compatibleWith(acme({ decode: false })),
      express.json({ type: 'application/*+json' }),
    )
    app.post('/', versioned({ current: echo, 7: migrateFields({ renamed: { old: 'new' } }) }))
    const api = await serveListener(app)
    expect((await api.send('/', { headers: asVersion(7), body: '{"old":1}' })).json).toEqual({
      body: { new: 1 },
    })
  })

  test('versioned says when nothing is mounted, and passes rejections on', async () => {
    const app = express()
      .get('/bare', versioned({ current: echo }))
      .use(compatibleWith(acme()))
    app.get('/fails', versioned({ current: () => Promise.reject(new Error('failed')) }))
    const api = await serveListener(app.use((error, _req, res, _next) => res.status(500).send(error.message)))
    expect((await api.send('/bare')).text).toContain('needs compatibleWith(policy) to be mounted')
    expect((await api.send('/fails')).text).toBe('failed')
  })
})

describe.each([express4, express5].map((express, at) => [at + 4, express]))(
  'Express %i, migrating',
  (_, express) => {
    const migrate = {
      7: migrateFields({ renamed: { name: 'title' }, query: { renamed: { count: 'size' } } }),
    }
    const v7 = { headers: asVersion(7), body: '{"name":"Emma"}' }
    async function serve(declare, routes = { '/books': { migrate } }) {
      const logger = recordingLogger()
      const api = await serveListener(declare(express().use(compatibleWith(acme({ routes, logger })))))
      const advice = () =>
        logger.events.map(({ message }) => message).filter((text) => text.startsWith('compatible-with:'))
      return { ...api, advice }
    }

    test('the query is migrated in originalUrl too, which caches go by', async () => {
      const api = await serve((app) =>
        app.get('/books', (req, res) => res.json([req.originalUrl, req.query])),
      )
      expect((await api.send('/books?count=2', { headers: asVersion(7) })).json).toEqual([
        '/books?size=2',
        { size: '2' },
      ])
      expect(api.advice()).toEqual([])
    })

    test('an instance that a reviver has made is no forbidden key', async () => {
      function Money(amount) {
        this.amount = amount
      }
      Money.prototype = { constructor: Money }
      const reviver = (key, value) => (key === 'name' ? new Money(value) : value)
      const api = await serve((app) => app.use(express.json({ reviver })).post('/books', echo))
      expect((await api.send('/books', v7)).json).toEqual({ body: { title: { amount: 'Emma' } } })
    })

    test.each([
      ['read it as text or bytes', (app) => app.post('/books', express.text({ type: '*/*' }), echo)],
      [
        'read it as text or bytes',
        (app) => app.post('/books', async (req, res) => res.json([await text(req)])),
      ],
      ['not labelled as JSON', (app) => app.post('/books', (req, res) => res.send(JSON.stringify(req.body)))],
      [
        'rewritten after',
        (app) =>
          app.use((req, _res, next) => next(void Object.assign(req, { method: 'PUT' }))).put('/books', echo),
        { 'PUT /books': { migrate } },
      ],
    ])('a way around the migration is logged once: %s', async (cause, declare, routes) => {
      const api = await serve(declare, routes)
      for (const _time of [1, 2]) await api.send('/books', v7)
      expect(api.advice()).toEqual([expect.stringContaining(cause)])
    })
  },
)
