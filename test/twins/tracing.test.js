import { createRequire } from 'node:module'
import * as forExpress from 'compatible-with/express'
import * as forKoa from 'compatible-with/koa'
import { beforeEach, describe, expect, test } from 'vitest'
import { asVersion, serveListener } from '../support/http.js'
import { acme } from '../support/policies.js'
import { booksPolicy, RENAME } from './harness/books.js'

// The instrumentation patches what is required after it, for the rest of the process. So this file loads no
// framework by import, and has no other tests.
const require = createRequire(import.meta.url)
const { trace } = require('@opentelemetry/api')
const {
  InMemorySpanExporter,
  NodeTracerProvider,
  SimpleSpanProcessor,
} = require('@opentelemetry/sdk-trace-node')
const exporter = new InMemorySpanExporter()
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register()
require('@opentelemetry/instrumentation').registerInstrumentations({
  instrumentations: [
    new (require('@opentelemetry/instrumentation-http').HttpInstrumentation)(),
    new (require('@opentelemetry/instrumentation-express').ExpressInstrumentation)(),
    new (require('@opentelemetry/instrumentation-koa').KoaInstrumentation)(),
  ],
})
require('node:http')
const express = require('express')
const Koa = require('koa')
const { Router } = require('@koa/router')
const { bodyParser } = require('@koa/bodyparser')

const seen = (body) => ({ fields: Object.keys(body), trace: trace.getActiveSpan()?.spanContext().traceId })
const LINES = { consumes: ['application/x-ndjson'] }

const APPS = {
  Express(policy, inner) {
    const answer = (req, res) => res.json(seen(req.body))
    return express()
      .use(forExpress.compatibleWith(policy), express.json())
      .post('/books/:id', answer)
      .post('/bulk', answer)
      .post('/narrow', forExpress.compatibleWith(inner), answer)
  },
  Koa(policy, inner) {
    const answer = (ctx) => Object.assign(ctx, { body: seen(ctx.request.body) })
    const router = new Router()
      .post('/books/:id', answer)
      .post('/bulk', answer)
      .post('/narrow', forKoa.compatibleWith(inner), answer)
    return new Koa().use(forKoa.compatibleWith(policy)).use(router.routes()).callback()
  },
}

describe.each(Object.keys(APPS))("%s under OpenTelemetry's instrumentation", (name) => {
  let api
  beforeEach(async () => {
    exporter.reset()
    const policy = acme({ routes: { 'POST /bulk': LINES, '/books/{id}': { migrate: { 7: RENAME } } } })
    api = await serveListener(APPS[name](policy, policy.with({ body: 'forbidden' })))
  })

  test.each([{ body: '{"name":"a"}' }, { chunks: ['{"name"', ':"a"}'] }])(
    'keeps the trace and its route: %j',
    async (sent) => {
      const { json } = await api.send('/books/1', { headers: asVersion(7), ...sent })
      await new Promise(setImmediate)
      const served = exporter.getFinishedSpans().find((span) => span.name === 'POST /books/:id')
      expect(json).toEqual({ fields: ['title'], trace: served.spanContext().traceId })
    },
  )

  test('holds the policy in routes', async () => {
    const lines = { headers: { 'content-type': 'application/x-ndjson' }, body: '{}\n{}\n' }
    expect((await api.send('/bulk', lines)).json.fields).toEqual(['0', '1'])
    expect((await api.send('/books/1', lines)).status).toBe(415)
  })

  test('holds an inner mount that narrows', async () => {
    expect((await api.send('/narrow', { headers: asVersion(8), body: '{}' })).json.code).toBe(
      'body_forbidden',
    )
  })
})

describe("Koa under OpenTelemetry's instrumentation, which wraps every middleware", () => {
  const serve = (...middleware) => {
    const answer = (ctx) => Object.assign(ctx, { body: [ctx.request.body, ctx.request.rawBody ?? 'none'] })
    const app = Object.assign(new Koa(), { silent: true }).use(forKoa.compatibleWith(booksPolicy()))
    for (const each of middleware) app.use(each)
    return serveListener(app.use(new Router().post('/', answer).routes()).callback())
  }

  test.each([
    [asVersion(8), '{"a":1}'],
    [{ 'content-type': 'application/yaml' }, 'a: 1'],
  ])("keeps the parser's limit and rawBody for %j", async (headers, body) => {
    const api = await serve(bodyParser({ jsonLimit: 20 }))
    expect((await api.send('/', { headers, body })).json).toEqual([{ a: 1 }, '{"a":1}'])
    expect((await api.send('/', { headers, body: body.replace('1', `"${'n'.repeat(30)}"`) })).status).toBe(
      413,
    )
  })

  test('without a parser, a check of the body is not passed by', async () => {
    const api = await serve((ctx, next) => (ctx.request.body?.isAdmin ? ctx.throw(403) : next()))
    const send = (body) => api.send('/', { headers: asVersion(8), body })
    expect([(await send('{"isAdmin":true}')).status, (await send('{"a":1}')).json]).toEqual([
      403,
      [{ a: 1 }, 'none'],
    ])
  })
})
