import { getRequestListener } from '@hono/node-server'
import Router from '@koa/router'
import * as forExpress from 'compatible-with/express'
import * as forHono from 'compatible-with/hono'
import * as forKoa from 'compatible-with/koa'
import Fastify from 'fastify'
import { Hono } from 'hono'
import koaMount from 'koa-mount'
import { describe, expect, test } from 'vitest'
import { JSON_BODY, serveListener } from '../support/http.js'
import { acme } from '../support/policies.js'
import { EXPRESS_4, EXPRESS_5 } from './frameworks/express.js'
import { FASTIFY } from './frameworks/fastify.js'
import { KOA_2, KOA_3 } from './frameworks/koa.js'
import { outcome } from './harness/apps.js'

// Every app here has `POST /:shelf/:name`, which takes only text, and something that takes `POST /account/close`
// from it. That one is under the outer policy, so it must never run for text, which any web page can send.
const outer = acme()
const notes = outer.with({ consumes: [{ type: 'text/plain', allowCrossSite: true }] })

function expectEachPolicyInPlace(build) {
  return async () => {
    const ran = []
    const api = await serveListener(await build((name) => ran.push(name) && name))
    const text = { headers: { 'content-type': 'text/plain' }, body: 'a note' }
    const json = { headers: JSON_BODY, body: '{}' }
    expect(outcome(await api.send('/account/close', text))).toBe('415 content_type_unsupported')
    expect(outcome(await api.send('/poems/ode', json))).toBe('415 content_type_unsupported')
    expect(ran).toEqual([])
    expect(outcome(await api.send('/account/close', json))).toBe('200 close')
    expect(outcome(await api.send('/poems/ode', text))).toBe('200 note')
  }
}

describe.each([EXPRESS_4, EXPRESS_5])('$name', ({ express }) => {
  const skipAccount = (req, _res, next) => next(req.params.shelf === 'account' ? 'route' : undefined)
  const rewriting = (req, _res, next) =>
    next(void Object.assign(req, { url: req.url.replace('/account/close', '/close') }))
  const SHAPES = {
    'an earlier route': (app, close, note) => app.post('/account/close', close).post('/:shelf/:name', note),
    'a sub-app': (app, close, note) =>
      app.use('/account', express().post('/close', close)).post('/:shelf/:name', note),
    'a router': (app, close, note) =>
      app.use('/account', express.Router().post('/close', close)).post('/:shelf/:name', note),
    'middleware that answers': (app, close, note) => app.use('/account', close).post('/:shelf/:name', note),
    'a router in a wrapper': (app, close, note) => {
      const router = express.Router().post('/account/close', close)
      return app.use((req, res, next) => router(req, res, next)).post('/:shelf/:name', note)
    },
    'a rewrite after the mount': (app, close, note) =>
      app.use(rewriting).post('/:shelf/:name', note).post('/close', close),
    "next('route') before the inner mount": (app, close, note) =>
      app.post('/:shelf/:name', skipAccount, note).post('/account/close', close),
  }
  for (const [shape, declare] of Object.entries(SHAPES)) {
    test(
      shape,
      expectEachPolicyInPlace((run) =>
        declare(express().use(forExpress.compatibleWith(outer)), (_req, res) => res.send(run('close')), [
          forExpress.compatibleWith(notes),
          (_req, res) => res.send(run('note')),
        ]),
      ),
    )
  }

  test('a route that versioned passes over leaves no policy behind', async () => {
    const app = express()
      .use(forExpress.compatibleWith(outer))
      .post(
        '/:shelf/:name',
        forExpress.compatibleWith(notes),
        forExpress.versioned({ 7: (_req, res) => res.send('note') }),
      )
      .post('/account/close', (_req, res) => res.send('close'))
    const api = await serveListener(app)
    const post = async (type) =>
      outcome(await api.send('/account/close', { headers: { 'content-type': type }, body: '{}' }))
    expect([await post('text/plain'), await post('application/json')].join()).toBe(
      ['415 content_type_unsupported', '200 close'].join(),
    )
  })
})

describe.each([KOA_2, KOA_3])('$name', ({ Koa }) => {
  const noting = (note, options) => new Router(options).post('/:shelf/:name', ...note)
  const SHAPES = {
    'an earlier router': (close, note) => [
      new Router().post('/account/close', close).routes(),
      noting(note).routes(),
    ],
    'koa-mount': (close, note) => [koaMount('/account', new Koa().use(close)), noting(note).routes()],
    'an exclusive router': (close, note) => [
      noting(note, { exclusive: true }).post('/account/close', close).routes(),
    ],
    'a router for another host': (close, note) => [
      new Router({ host: 'other.test' }).post('/account/:name', ...note).routes(),
      new Router().post('/account/close', close).routes(),
      noting(note).routes(),
    ],
  }
  for (const [shape, declare] of Object.entries(SHAPES)) {
    test(
      shape,
      expectEachPolicyInPlace((run) => {
        const answer = (name) => (ctx) => Object.assign(ctx, { body: run(name) })
        const app = new Koa().use(forKoa.compatibleWith(outer))
        for (const middleware of declare(answer('close'), [forKoa.compatibleWith(notes), answer('note')]))
          app.use(middleware)
        return app.callback()
      }),
    )
  }
})

// Nothing shows that middleware without a path will answer. So it does run, and only its answer is withheld.
test.each([KOA_2, KOA_3])('$name refuses the answer of middleware without a path', async ({ Koa }) => {
  const router = new Router().post('/:shelf/:name', forKoa.compatibleWith(notes), () => {})
  const app = new Koa()
    .use(forKoa.compatibleWith(outer))
    .use((ctx) => Object.assign(ctx, { body: 'close' }))
    .use(router.routes())
  const api = await serveListener(app.callback())
  const answer = await api.send('/account/close', {
    headers: { 'content-type': 'text/plain' },
    body: 'a note',
  })
  expect(outcome(answer)).toBe('415 content_type_unsupported')
})

describe('Hono', () => {
  const SHAPES = {
    'an earlier route': (app, close) => app.post('/account/close', close),
    'a sub-app': (app, close) => app.route('/account', new Hono().post('/close', close)),
    'app.mount': (app, close) => app.mount('/account', () => close()),
    'middleware that answers': (app, close) => app.use('/account/*', async (_c, _next) => close()),
    'app.all with versioned': (app, close) =>
      app.all('/account/close', forHono.versioned({ current: close })),
  }
  for (const [shape, declare] of Object.entries(SHAPES)) {
    test(
      shape,
      expectEachPolicyInPlace((run) => {
        const app = new Hono().use(forHono.compatibleWith(outer))
        declare(app, () => new Response(run('close')))
        return getRequestListener(
          app.post('/:shelf/:name', forHono.compatibleWith(notes), (c) => c.text(run('note'))).fetch,
        )
      }),
    )
  }
})

describe('Fastify', () => {
  const SHAPES = {
    "a route's config": (app, note) => app.post('/:shelf/:name', { config: { compatibleWith: notes } }, note),
    'a scope': (app, note) =>
      app.register(async (scope) => {
        await FASTIFY.mount(scope, notes)
        scope.post('/:shelf/:name', note)
      }),
  }
  for (const [shape, declare] of Object.entries(SHAPES)) {
    test(
      shape,
      expectEachPolicyInPlace(async (run) => {
        const app = Fastify()
        await FASTIFY.mount(app, outer)
        declare(app, async () => run('note'))
        await app.post('/account/close', async () => run('close')).ready()
        return app.routing
      }),
    )
  }
})
