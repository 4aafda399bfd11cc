import { once } from 'node:events'
import http from 'node:http'
import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { describe, expect, test } from 'vitest'
import { asVersion, JSON_BODY, twin } from '../support/http.js'
import { recordingLogger } from '../support/policies.js'
import { EXPRESS_4, EXPRESS_5 } from './frameworks/express.js'
import { FASTIFY } from './frameworks/fastify.js'
import { HONO } from './frameworks/hono.js'
import { KOA_2, KOA_3 } from './frameworks/koa.js'
import { asSeven, BOOK, BOOK_TEXT, booksPolicy, RENAME } from './harness/books.js'
import { MOUNT, serveStack } from './harness/stacks.js'

const AS_7 = { accept: twin(7) }
const migrating = () => booksPolicy({ migrate: { 7: RENAME }, logger: recordingLogger() })

async function* breaking() {
  yield Buffer.from(BOOK_TEXT.slice(0, 20))
  await new Promise(setImmediate)
  throw new Error('The database went away')
}

const inExpress = {
  signed: 'express.json with verify',
  files: 'express.static',
  broken: (app) =>
    app.get('/half', (_req, res, next) => Readable.from(breaking()).on('error', next).pipe(res.type('json'))),
}
const inKoa = {
  signed: '@koa/bodyparser and a signature over rawBody',
  files: 'koa-static',
  broken: (app) =>
    app.use((ctx, next) =>
      ctx.path === '/half' ? Object.assign(ctx, { type: 'json', body: Readable.from(breaking()) }) : next(),
    ),
}
const SET_UPS = [
  { ...EXPRESS_4, ...inExpress },
  { ...EXPRESS_5, ...inExpress },
  { ...KOA_2, ...inKoa },
  { ...KOA_3, ...inKoa },
  {
    ...FASTIFY,
    signed: 'a parser that checks a signature',
    files: '@fastify/static',
    broken: (app) =>
      app.get('/half', (_request, reply) => reply.type('application/json').send(Readable.from(breaking()))),
  },
  {
    ...HONO,
    signed: 'a signature over c.req.arrayBuffer()',
    files: 'serveStatic',
    broken: (app) =>
      app.get('/half', (c) => c.body(Readable.toWeb(Readable.from(breaking())), 200, JSON_BODY)),
  },
]

describe.each(SET_UPS)('$name', (framework) => {
  const serveBoth = async (...names) => [
    await serveStack(framework, [MOUNT, ...names]),
    await serveStack(framework, [MOUNT, ...names], { policy: migrating() }),
  ]

  test.each([{ body: '' }, { chunks: [] }])(
    'an empty body is no way around a signature check: %j',
    async (sent) => {
      const [bare, mounted] = await serveBoth(framework.signed)
      const { status } = await bare.send('/books', { headers: JSON_BODY, ...sent })
      for (const headers of [JSON_BODY, asVersion(8), asVersion(7)]) {
        expect((await mounted.send('/books', { headers, ...sent })).status, JSON.stringify(headers)).toBe(
          status,
        )
      }
    },
  )

  test("a range of a JSON file never gives 7 a part of 8's text", async () => {
    const [, mounted] = await serveBoth(framework.files)
    const answer = await mounted.send('/book.json', { headers: { ...AS_7, range: 'bytes=0-15' } })
    expect(answer.status === 200 ? answer.json.name : answer.status).toBeOneOf(['Kindred', 500])
  })

  test('a stream that breaks off is no answer to 7, and the server lives on', async () => {
    const layers = { broken: { use: framework.broken } }
    const api = await serveStack({ ...framework, layers }, [MOUNT, 'broken'], { policy: migrating() })
    // Koa 2 leaves such a response open, with or without us.
    const signal = AbortSignal.timeout(framework.name === 'Koa 2' ? 300 : 8000)
    const status = await fetch(`${api.url}/half`, { headers: AS_7, signal })
      .then(async (response) => (await response.text()) && response.status)
      .catch((error) => (error.name === 'TimeoutError' && framework.name !== 'Koa 2' ? 'no end' : 'cut off'))
    expect([500, 'cut off']).toContain(status)
    expect((await api.send('/books/1', { headers: AS_7 })).json).toEqual(asSeven(BOOK))
  })

  test('a client that waits for 100 Continue is served', async () => {
    const [, { url }] = await serveBoth()
    const headers = { ...asVersion(7), expect: '100-continue' }
    const request = http.request(`${url}/books`, { method: 'POST', headers, agent: false })
    request.on('continue', () => request.end('{"name":"Emma"}'))
    const [response] = await once(request, 'response')
    expect(JSON.parse(await text(response))).toEqual({ name: 'Emma', fields: 'title' })
  })

  test('a client that hangs up in mid-body harms no other', async () => {
    const [, api] = await serveBoth()
    const headers = { ...asVersion(7), 'content-length': 100 }
    const request = http
      .request(`${api.url}/books`, { method: 'POST', headers, agent: false })
      .on('error', () => {})
    request.write('{"name":')
    const [, response] = await once(api.server, 'request')
    request.destroy()
    await once(response, 'close')
    expect((await api.send('/books', { headers: asVersion(7), body: '{"name":"a"}' })).status).toBe(201)
  })

  test('requests of both majors at once each get their own shape', async () => {
    const [, api] = await serveBoth()
    const drafts = Array.from({ length: 20 }, (_, at) => (at % 2 ? { name: `${at}` } : { title: `${at}` }))
    const post = (draft) =>
      api.send('/books', { headers: asVersion(draft.name ? 7 : 8), chunks: [...JSON.stringify(draft)] })
    const answers = await Promise.all(drafts.map(post))
    expect(answers.map(({ json }) => json)).toEqual(drafts.map((draft) => ({ ...draft, fields: 'title' })))
  })
})
