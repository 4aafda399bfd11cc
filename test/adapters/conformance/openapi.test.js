import { zValidator } from '@hono/zod-validator'
import Ajv from 'ajv'
import * as forFastify from 'compatible-with/fastify'
import * as forHono from 'compatible-with/hono'
import { loadOpenApi, withOpenApi } from 'compatible-with/openapi'
import Fastify from 'fastify'
import { Hono } from 'hono'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { ADAPTERS, get, post } from '../../support/adapters.js'
import { asVersion, serveFastify } from '../../support/http.js'
import { documentOf, integer, json, listOf, object, query, ref, text } from '../../support/openapi-changes.js'
import { acme, recordingLogger } from '../../support/policies.js'

function apiOf({ title, size, total, created, paths }) {
  const Book = { ...object({ [title]: text, sequel: ref('Book') }, title), additionalProperties: false }
  const list = { ...json(listOf(ref('Book'))), headers: { [total]: { schema: integer } } }
  const responses = { [created]: json(ref('Book')), 409: json(object({ existing: ref('Book') })) }
  const books = {
    get: { parameters: [query(size, integer)], responses: { 200: list } },
    post: { requestBody: json(ref('Book')), responses },
  }
  return documentOf({ '/books': books, ...paths }, { Book })
}

const source = apiOf({ title: 'title', size: 'size', total: 'Total-Count', created: 201 })
const now = await loadOpenApi(source)
const previous = await loadOpenApi(
  apiOf({ title: 'name', size: 'count', total: 'X-Total', created: 200, paths: { '/count': { get: {} } } }),
)
const changes = {
  7: {
    schemas: { Book: { renamed: { name: 'title' } } },
    operations: {
      'GET /books': {
        query: { renamed: { count: 'size' } },
        headers: { renamed: { 'X-Total': 'Total-Count' } },
      },
      'POST /books': { status: { 200: 201 } },
    },
  },
}
const policyOf = (options) => withOpenApi(acme(options), now, { previous, changes })

const isBook = new Ajv({ strict: false }).compile({ ...ref('Book'), components: source.components })
function createBook({ body }) {
  if (!isBook(body)) return { status: 422, value: { error: isBook.errors[0].message } }
  return body.title === 'Taken' ? { status: 409, value: { existing: body } } : { status: 201, value: body }
}
const listBooks = ({ negotiation }) => ({
  value: [{ title: 'Emma' }, { title: 'Dune' }].slice(0, negotiation.query.size),
  headers: { 'total-count': '2' },
})
const ROUTES = [post('/books', createBook), get('/books', listBooks), get('/count', () => ({ value: [2] }))]

const as = (major, body) => ({ headers: asVersion(major), body: body && JSON.stringify(body) })

describe.each(ADAPTERS)('$name', ({ serve }) => {
  test('a handler and a validator that know only 8 serve both majors', async () => {
    const api = await serve(policyOf(), ROUTES)
    const answerTo = (major, body) =>
      api.send('/books', as(major, body)).then(({ status, json }) => [status, json])
    const [old, current] = ['name', 'title'].map((key) => ({ [key]: 'A', sequel: { [key]: 'B' } }))
    expect(await answerTo(7, old)).toEqual([200, old])
    expect(await answerTo(8, current)).toEqual([201, current])
    expect(await answerTo(7, { name: 'Taken' })).toEqual([409, { existing: { name: 'Taken' } }])
    expect(await answerTo(7, { name: 1 })).toEqual([422, { error: 'must be string' }])
    expect(await answerTo(8, old)).toEqual([422, { error: "must have required property 'title'" }])
    expect([(await api.send('/count', as(7))).json, (await api.send('/count', as(8))).status]).toEqual([
      [2],
      404,
    ])
  })

  test('parameters and headers are converted, and a refusal has the name that was sent', async () => {
    const api = await serve(policyOf(), ROUTES)
    const { json, headers } = await api.send('/books?count=1', as(7))
    expect([json, headers['x-total'], headers['total-count']]).toEqual([[{ name: 'Emma' }], '2', undefined])
    expect((await api.send('/books?count=many', as(7))).json.detail).toContain('[count] cannot be [many]')
    expect((await api.send('/books?count=1', as(8))).json.code).toBe('query_parameter_unknown')
  })

  test('a client is warned of what it used, and the operator sees that', async () => {
    const policy = policyOf({ usage: true })
    const api = await serve(policy, ROUTES)
    expect((await api.send('/books', as(7))).warnings).toEqual([])
    expect((await api.send('/books', as(7, { name: 'A', sequel: { name: 'B' } }))).warnings).toEqual([
      'Field [name] was renamed in version 8. Use [title] instead.',
    ])
    expect(JSON.stringify(policy.usage().find(({ route }) => route === 'POST /books').changes)).toContain(
      'Book.renamed.name',
    )
  })

  test("a route's own handler for 7 takes over", async () => {
    const own = ({ body }) => ({ value: { title: body } })
    const api = await serve(policyOf(), [
      { method: 'POST', path: '/books', versions: { current: createBook, 7: own } },
    ])
    expect((await api.send('/books', as(7, { name: 'A' }))).json).toEqual({ title: { name: 'A' } })
  })

  test('an answer that cannot be converted is an error that the operator sees', async () => {
    const logger = recordingLogger()
    const failing = { 7: { schemas: { Book: { converted: { title: { response: () => undefined } } } } } }
    const api = await serve(withOpenApi(acme({ logger }), now, { changes: failing }), ROUTES)
    const { status, text } = await api.send('/books', as(7))
    expect([status, text.includes('Emma')]).toEqual([500, false])
    expect(logger.errors[0].message).toContain('[Book.converted.title] must return the value')
  })
})

test("Fastify's validators and serializers see only 8", async () => {
  const app = Fastify()
  await app.register(forFastify.compatibleWith, { policy: policyOf() })
  const book = object({ title: text }, 'title')
  const querystring = object({ size: integer }, 'size')
  app.post('/books', { schema: { body: book, response: { 200: book } } }, ({ body }) => ({
    ...body,
    secret: 1,
  }))
  app.get('/books', { schema: { querystring } }, ({ query }) => [{ title: `${query.size + 1}` }])
  const api = await serveFastify(app)
  expect((await api.send('/books', as(7, { name: 'A' }))).json).toEqual({ name: 'A' })
  expect((await api.send('/books', as(7, {}))).status).toBe(400)
  expect((await api.send('/books?count=1', as(7))).json).toEqual([{ name: '2' }])
})

test("Hono's validators see only 8", async () => {
  const app = new Hono().use(forHono.compatibleWith(policyOf()))
  app.post('/books', zValidator('json', z.strictObject({ title: z.string() })), (c) =>
    c.json(c.req.valid('json'), 201),
  )
  app.get('/books', zValidator('query', z.strictObject({ size: z.string() })), (c) =>
    c.json([{ title: c.req.valid('query').size }]),
  )
  const posting = (body) => app.request('/books', { method: 'POST', ...as(7, body) })
  expect(await (await posting({ name: 'A' })).json()).toEqual({ name: 'A' })
  expect((await posting({ name: 1 })).status).toBe(400)
  expect(await (await app.request('/books?count=1', as(7))).json()).toEqual([{ name: '1' }])
})
