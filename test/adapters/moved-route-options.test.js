import { gzipSync } from 'node:zlib'
import { csv } from 'compatible-with/codecs'
import * as forExpress from 'compatible-with/express'
import * as forFastify from 'compatible-with/fastify'
import express from 'express'
import Fastify from 'fastify'
import { describe, expect, test } from 'vitest'
import { ADAPTERS, get, post } from '../support/adapters.js'
import { asVersion, serveFastify, serveListener } from '../support/http.js'
import { acme, recordingLogger } from '../support/policies.js'

const changing = (operations, options) =>
  acme({ logger: recordingLogger(), codecs: [csv()], changes: { 7: { operations } }, ...options })
const rows = () => ({ value: [{ id: 1 }] })
const adviceOf = ({ events }, words) => events.filter(({ message }) => message.includes(words))

describe.each(ADAPTERS.filter(({ hasFramework }) => hasFramework))(
  "$name: a route's own policy",
  ({ serve }) => {
    const REPORTS = {
      'GET /reports/{id}': { was: 'GET /report', moved: { 'query.id': 'path.id' } },
      'GET /totals': { was: 'GET /sums' },
    }
    const serveReports = (policy) => {
      const own = { policy: policy.with({ produces: ['text/csv'] }) }
      return serve(policy, [get('/reports/:id', rows, own), get('/totals', rows, own), get('/books', rows)])
    }

    test('holds under a version in the path, and at an old path', async () => {
      const api = await serveReports(changing(REPORTS, { versionFrom: { path: '/v{version}' } }))
      const asCsv = (path) => api.send(path, { headers: { accept: 'text/csv' } })
      for (const path of ['/totals', '/v8/totals', '/v7/totals', '/v7/sums', '/v7/report?id=1'])
        expect([path, (await asCsv(path)).text]).toEqual([path, 'id\r\n1\r\n'])
      for (const path of ['/v8/books', '/v7/books']) expect((await asCsv(path)).status).toBe(406)
      for (const path of ['/v7/report', '/v6/totals']) expect((await asCsv(path)).status).toBeGreaterThan(399)
    })

    test('holds where the version is in a type that only the route has', async () => {
      const api = await serveReports(changing(REPORTS))
      expect(
        (await api.send('/sums', { headers: { accept: 'text/vnd.acme+csv; compatible-with=7' } })).text,
      ).toBe('id\r\n1\r\n')
    })

    test('lets in a body that the outer policy would not', async () => {
      const operations = { 'POST /loans': { was: 'POST /borrow/{id}', moved: { 'path.id': 'body.book' } } }
      const policy = changing(operations, { limits: { bodyBytes: 10 } })
      const own = { policy: policy.with({ limits: { bodyBytes: 100 } }) }
      const api = await serve(policy, [post('/loans', ({ body }) => ({ value: body }), own)])
      const borrow = (note) =>
        api.send('/borrow/1', { headers: asVersion(7), body: JSON.stringify({ note }) })
      expect((await borrow('for a week')).json).toEqual({ note: 'for a week', book: '1' })
      expect((await borrow('n'.repeat(100))).status).toBe(413)
    })

    test('cannot be asked where the path is in a refused body, and the operator is told', async () => {
      const logger = recordingLogger()
      const operations = { 'GET /reports/{id}': { was: 'POST /report', moved: { 'body.id': 'path.id' } } }
      const api = await serveReports(changing(operations, { logger, defaultVersion: 7 }))
      const headers = { accept: 'text/csv', 'content-type': 'application/json' }
      expect((await api.send('/report', { headers, body: '{"id":1}' })).status).toBe(406)
      expect(adviceOf(logger, 'before its path was known')).toHaveLength(1)
    })
  },
)

describe('the size of a body that is read before routing', () => {
  const LOANS = { 'POST /loans': { was: 'POST /borrow/{id}', moved: { 'path.id': 'body.book' } } }
  const noteOf = (size) => ({ headers: asVersion(7), body: JSON.stringify({ note: 'n'.repeat(size) }) })
  async function inFastify(policy, bodyLimit) {
    const app = Fastify()
    await app.register(forFastify.compatibleWith, { policy })
    return serveFastify(app.post('/loans', { bodyLimit }, async ({ body }) => Object.keys(body)))
  }

  test.each([
    ['/borrow/1', LOANS, {}, ['note', 'book']],
    [
      '/v7/loans',
      { 'POST /loans': { request: { renamed: { note: 'text' } } } },
      { bytes: 'converted', versionFrom: { path: '/v{version}' } },
      ['text'],
    ],
  ])("meets the limit of Fastify's route, from %s", async (path, operations, options, fields) => {
    const logger = recordingLogger()
    const policy = changing(operations, { logger, ...options })
    const [small, large] = [await inFastify(policy, 100), await inFastify(policy, 3_000_000)]
    const { headers, body } = noteOf(200)
    const gzipped = { headers: { ...headers, 'content-encoding': 'gzip' }, body: gzipSync(body) }
    for (const sent of [{ headers, body }, { headers, chunks: [body] }, gzipped])
      expect((await small.send(path, sent)).status).toBe(413)
    expect((await small.send(path, noteOf(50))).json).toEqual(fields)
    for (const sent of [noteOf(2_000_000), { headers, chunks: [noteOf(2_000_000).body] }])
      expect((await large.send(path, sent)).json).toEqual(fields)
    expect(adviceOf(logger, 'limits.bodyBytes')).toEqual([])
  })

  test("cannot wait for Express's parser, and the operator is told once", async () => {
    const logger = recordingLogger()
    const app = express().use(forExpress.compatibleWith(changing(LOANS, { logger })))
    const api = await serveListener(
      app.post('/loans', express.json({ limit: '3mb' }), (_req, res) => res.end()),
    )
    for (const _ of [1, 2]) expect((await api.send('/borrow/1', noteOf(2_000_000))).status).toBe(413)
    expect(adviceOf(logger, 'limits.bodyBytes')).toHaveLength(1)
  })
})

describe.each(ADAPTERS)('$name: a value that moves into the path', ({ serve }) => {
  const says = (who) => () => ({ value: [who] })
  const users = ['stats', 'me', 'old'].map((name) => get(`/users/${name}`, says(name)))
  const routes = { 'GET /users/stats': { since: 8 }, 'GET /users/old': { deprecated: 'It will go.' } }

  describe.each([
    ['GET /user', 'query.id', (id) => [`/user?id=${id}`, { headers: asVersion(7) }]],
    ['POST /user', 'body.id', (id) => ['/user', { headers: asVersion(7), body: JSON.stringify({ id }) }]],
  ])('from %s', (was, place, requestFor) => {
    const operations = {
      'GET /users/{id}': { was, moved: { [place]: 'path.id' } },
      'GET /users/me': { response: { wrapped: 'data' } },
    }
    const ask = async (id) => {
      const api = await serve(changing(operations, { routes }), [...users, get('/users/:id', says('one'))])
      return api.send(...requestFor(id))
    }

    test('meets the options of the route that it names', async () => {
      expect((await ask('1')).json).toEqual(['one'])
      expect((await ask('stats')).json.code).toBe('route_removed')
      const { json, headers } = await ask('old')
      expect([json, headers.warning]).toEqual([['old'], expect.stringContaining('It will go.')])
    })

    test('is refused where that route has other changes', async () => {
      expect((await ask('me')).json).toMatchObject({
        status: 404,
        detail: expect.stringContaining('[GET /users/me]'),
      })
    })
  })
})
