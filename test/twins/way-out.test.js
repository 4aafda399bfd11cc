import { Readable } from 'node:stream'
import swagger from '@fastify/swagger'
import { getRequestListener } from '@hono/node-server'
import * as forFetch from 'compatible-with/fetch'
import * as forNode from 'compatible-with/node'
import Fastify from 'fastify'
import { describe, expect, test } from 'vitest'
import { asVersion, serveFastify, serveListener, twin } from '../support/http.js'
import { recordingLogger } from '../support/policies.js'
import { FASTIFY } from './frameworks/fastify.js'
import { FRAMEWORKS, outcome, serveApp } from './harness/apps.js'
import { BOOK, BOOK_TEXT, booksPolicy, ORIGIN, RENAME } from './harness/books.js'
import { CLIENTS } from './harness/calls.js'

const AS_7 = { headers: { accept: twin(7) } }
const LABEL = { 'content-type': 'application/json' }
const migrating = (options) => booksPolicy({ migrate: { 7: RENAME }, ...options })

describe.each(FRAMEWORKS)('%s', (name) => {
  /** A book under optimistic locking, by an app that knows one tag for each revision. */
  function serveRevisions(tagOf) {
    let revision = 1
    const matches = (list) => list?.split(/\s*,\s*/).some((tag) => tag === '*' || tag === tagOf(revision))
    const current = () => ({ headers: { etag: tagOf(revision) }, value: BOOK })
    return serveApp(name, migrating(), {
      'GET /book': ({ header }) =>
        matches(header('if-none-match')) ? { status: 304, headers: current().headers } : current(),
      'PUT /book'({ header }) {
        if (!matches(header('if-match'))) return { status: 412 }
        revision++
        return current()
      },
    })
  }

  describe.each([
    ['strong', (revision) => `"rev-${revision}"`],
    ['weak', (revision) => `W/"rev-${revision}"`],
    ['unquoted', (revision) => `rev-${revision}`],
  ])("an app's %s ETags", (_kind, tagOf) => {
    test('differ by major and format, and revalidate only their own', async () => {
      const api = await serveRevisions(tagOf)
      const types = ['application/json', twin(7), 'application/yaml', twin(7, 'yaml')]
      const get = (accept, more) => api.send('/book', { headers: { accept, ...more } })
      const tags = await Promise.all(types.map(async (type) => (await get(type)).headers.etag))
      expect(tags[0]).toBe(tagOf(1))
      expect(new Set(tags).size).toBe(types.length)
      for (const [at, type] of types.entries()) {
        for (const tag of tags) {
          const { status, headers } = await get(type, { 'if-none-match': tag })
          expect([status, headers.etag], `${type} with ${tag}`).toEqual([
            tag === tags[at] ? 304 : 200,
            tags[at],
          ])
        }
        expect((await get(type, { 'if-none-match': tags.join(', ') })).status).toBe(304)
      }
    })

    test.each(Object.keys(CLIENTS))('guard an update by a %s client', async (client) => {
      const api = await serveRevisions(tagOf)
      const { type: accept } = CLIENTS[client]
      const put = (tag) => api.send('/book', { method: 'PUT', headers: { accept, 'if-match': tag } })
      const { etag } = (await api.send('/book', { headers: { accept } })).headers
      const updated = await put(etag)
      expect(updated.status).toBe(200)
      expect((await put(etag)).status).toBe(412)
      expect((await put(`"other", ${updated.headers.etag}`)).status).toBe(200)
      expect((await put('*')).status).toBe(200)
    })
  })

  describe('scripts on another origin', () => {
    const deprecated = { since: '2026-01-01', sunset: '2028-06-30', link: 'https://example.com/upgrade' }
    async function exposed(headers) {
      const api = await serveApp(name, booksPolicy({ deprecated }), {
        'GET /': () => ({ headers, value: {} }),
      })
      const answer = await api.send('/', { headers: { origin: ORIGIN } })
      return answer.headers['access-control-expose-headers']
        ?.toLowerCase()
        .split(/\s*,\s*/)
        .sort()
    }

    test("can read our headers beside the app's", async () => {
      const allowed = {
        'access-control-allow-origin': ORIGIN,
        'access-control-expose-headers': 'X-Total, link',
      }
      expect(await exposed(allowed)).toEqual(['deprecation', 'link', 'sunset', 'warning', 'x-total'])
    })

    test('can read them with credentials, where * is no wildcard', async () => {
      const allowed = {
        'access-control-allow-origin': ORIGIN,
        'access-control-allow-credentials': 'true',
        'access-control-expose-headers': '*',
      }
      expect(await exposed(allowed)).toContain('sunset')
    })

    test('get nothing where the app allows none', async () => expect(await exposed({})).toBeUndefined())
  })

  test.each([
    ['broken JSON', migrating, { headers: LABEL, bytes: BOOK_TEXT.slice(0, -1) }],
    [
      'an unknown compression',
      migrating,
      { headers: { ...LABEL, 'content-encoding': 'x-own' }, bytes: 'title' },
    ],
    ['broken gzip', migrating, { headers: { ...LABEL, 'content-encoding': 'gzip' }, bytes: BOOK_TEXT }],
    [
      'a migration that throws',
      (options) => booksPolicy({ migrate: { 7: { response: (book) => book.author.name } }, ...options }),
      { headers: { etag: '"rev-1"', 'cache-control': 'max-age=600' }, value: BOOK },
    ],
  ])('answers 7 with a logged 500 for %s', async (_what, policyWith, answer) => {
    const logger = recordingLogger()
    const api = await serveApp(name, policyWith({ logger }), { 'GET /': () => answer })
    const { status, text, headers } = await api.send('/', AS_7)
    expect(status).toBe(500)
    expect(text).not.toContain(BOOK.title)
    expect([headers['content-encoding'], headers['cache-control']?.match(/max-age=600/)?.[0]]).toEqual([
      undefined,
      undefined,
    ])
    expect(logger.errors).toHaveLength(1)
  })

  test('keeps every digit in a migrated answer', async () => {
    const bytes = '{"title":"a","id":9007199254740993,"price":0.10000000000000000001}'
    const api = await serveApp(name, migrating(), { 'GET /': () => ({ headers: LABEL, bytes }) })
    const { text } = await api.send('/', AS_7)
    for (const part of ['"name":"a"', '9007199254740993', '0.10000000000000000001'])
      expect(text).toContain(part)
  })

  test("never gives HEAD at 7 the length of 8's body", async () => {
    const api = await serveApp(name, migrating(), { 'GET /': () => ({ value: BOOK }) })
    const { bytes } = await api.send('/', AS_7)
    const { status, headers } = await api.send('/', { ...AS_7, method: 'HEAD' })
    expect([status, Number(headers['content-length'] ?? bytes.length)]).toEqual([200, bytes.length])
  })
})

describe('a returned stream or bytes', () => {
  const made = {
    Readable: () => Readable.from(['title']),
    ReadableStream: () => new Blob(['title']).stream(),
    Blob: () => new Blob(['title']),
    ArrayBuffer: () => new TextEncoder().encode('title').buffer,
    Uint8Array: () => new TextEncoder().encode('title'),
  }
  test.each(Object.keys(made))('goes as it is: %s', async (kind) => {
    const listeners = [
      forNode.compatibleWith(migrating(), made[kind]),
      getRequestListener(forFetch.compatibleWith(migrating(), made[kind])),
    ]
    for (const listener of listeners) {
      const api = await serveListener(listener)
      for (const request of [{}, AS_7]) expect(outcome(await api.send('/', request))).toBe('200 title')
    }
  })

  test.each([204, 205, 304])('is not sent with the status %i', async (statusCode) => {
    const handler = (_req, res) => Object.assign(res, { statusCode }) && BOOK
    const api = await serveListener(forNode.compatibleWith(migrating(), handler))
    expect(outcome(await api.send('/'))).toBe(`${statusCode} `)
  })
})

describe("Fastify's schemas", () => {
  const having = (key) => ({ type: 'object', required: [key], properties: { [key]: { type: 'string' } } })
  const schemaFor = (key) => ({ body: having(key), response: { 200: having(key) } })
  const handler = async ({ body }) => ({ ...body, secret: 'hash' })
  const seven = { handler, schema: schemaFor('name') }

  async function serve(...route) {
    const app = Fastify()
    await app.register(swagger, { openapi: {} })
    await FASTIFY.mount(app, booksPolicy())
    const api = await serveFastify(app.post('/', ...route))
    const post = async (major, body) =>
      api.send('/', { headers: asVersion(major), body: JSON.stringify(body) })
    return { post, documented: app.swagger().paths['/'].post.requestBody?.content['application/json'].schema }
  }

  test.each([
    ['on the route', [{ schema: schemaFor('title') }, FASTIFY.versioned({ current: handler, 7: seven })]],
    ['in versioned', [FASTIFY.versioned({ current: { handler, schema: schemaFor('title') }, 7: seven })]],
  ])("judge each major by its own, with 8's %s and in @fastify/swagger", async (_where, route) => {
    const { post, documented } = await serve(...route)
    expect((await post(8, { title: 'a' })).json).toEqual({ title: 'a' })
    expect((await post(7, { name: 'a' })).json).toEqual({ name: 'a' })
    expect([(await post(8, { name: 'a' })).status, (await post(7, { title: 'a' })).status]).toEqual([
      400, 400,
    ])
    expect(documented).toEqual(having('title'))
  })

  test('for 8 are not applied to a handler for 7 that has none', async () => {
    const { post } = await serve(
      { schema: schemaFor('title') },
      FASTIFY.versioned({ current: handler, 7: async ({ body }) => body }),
    )
    expect((await post(7, { name: 'a' })).json).toEqual({ name: 'a' })
  })
})
