import { withOpenApi } from 'compatible-with/openapi'
import { describe, expect, test } from 'vitest'
import { twin } from '../support/http.js'
import {
  conversionFor,
  documentOf,
  echoing,
  integer,
  json,
  listOf,
  object,
  query,
  ref,
  text,
} from '../support/openapi-changes.js'
import { acme, recordingLogger } from '../support/policies.js'
import { appBehind } from './app.js'

const SCHEMAS = {
  Book: object({
    title: text,
    writer: ref('Writer'),
    states: listOf(ref('State')),
    id: text,
    listed: { type: 'boolean' },
  }),
  Writer: object({ handle: text }),
  State: { enum: ['free', 'lent'] },
}
const RENAMES = { Book: { renamed: { name: 'title' } }, Writer: { renamed: { nick: 'handle' } } }
const old = { name: 'Emma', writer: { nick: 'ja' } }
const now = { title: 'Emma', writer: { handle: 'ja' } }

const policyFor = (paths, changes, { schemas, servers, policy, ...options } = {}) =>
  withOpenApi(
    acme({
      changes: { 7: { ...changes, schemas: { ...RENAMES, ...changes?.schemas } } },
      logger: recordingLogger(),
      ...policy,
    }),
    documentOf(paths, { ...SCHEMAS, ...schemas }, { servers }),
    options,
  )
const serve = (...given) => appBehind(policyFor(...given))
const both = (body) => ({ operations: { 'POST /': { request: body, response: body } } })

describe('a word means what it means with no document', () => {
  const ofBook = (changes, more) => ({ schemas: { Book: { ...RENAMES.Book, ...changes }, ...more } })
  const lent = { State: { values: { out: 'lent' } } }
  const titleOf = { request: (title) => ({ title }), response: ({ title }) => title }

  test.each([
    ['wrapped', object({ data: listOf(ref('Book')) }), both({ wrapped: 'data' }), [old], { data: [now] }],
    ['wrapped, with no schema', {}, both({ wrapped: 'data', schema: 'Book' }), [old], { data: [now] }],
    ['unwrapped', ref('Book'), both({ unwrapped: 'book' }), { book: old }, now],
    ['schema, for a nameless shape', object({ title: text, writer: {} }), both('Book'), old, now],
    ['schema, for a list', listOf({ type: 'object' }), both('Book'), [old], [now]],
    ['schema, beside the same schema', ref('Book'), both('Book'), old, now],
    [
      'schema, with functions',
      listOf({}),
      { ...both('Book'), schemas: { Book: { converted: titleOf } } },
      ['Emma'],
      [{ title: 'Emma' }],
    ],
    ['holds', object({ any: {} }), both({ holds: { any: 'Book' } }), { any: old }, { any: now }],
    ['holds, in a map', { type: 'object' }, both({ holds: { '*': 'Book' } }), { a: old }, { a: now }],
    [
      'holds, for a schema that has no changes',
      {},
      { ...both({ holds: { a: 'Shelf' } }) },
      { a: { top: old } },
      { a: { top: now } },
    ],
    [
      'holds, for a schema that the document lacks',
      {},
      { ...both('Note'), schemas: { Note: { renamed: { a: 'b' }, holds: { on: 'Book' } } } },
      { a: 1, on: old },
      { b: 1, on: now },
    ],
    [
      "the body's own words",
      object({ top: ref('Book') }),
      both({ renamed: { first: 'top' } }),
      { first: old },
      { top: now },
    ],
    [
      'retyped',
      listOf(ref('Book')),
      ofBook({ retyped: { id: { was: 'number', now: 'string' } } }),
      [{ id: 1 }],
      [{ id: '1' }],
    ],
    [
      'retyped, from commas',
      ref('Book'),
      ofBook({ retyped: { states: { was: 'commas', now: 'list' } } }, lent),
      { states: 'out,free' },
      { states: ['lent', 'free'] },
    ],
    [
      'retyped, from one value',
      ref('Book'),
      ofBook({ retyped: { states: { was: 'string', now: 'list' } } }, lent),
      { states: 'out' },
      { states: ['lent'] },
    ],
    [
      'context.convert',
      ref('Book'),
      ofBook({
        converted: {
          writer: {
            request: ([one], { convert }) => convert('Writer', one),
            response: (one, { convert }) => [convert('Writer', one)],
          },
        },
      }),
      { writer: [old.writer] },
      { writer: now.writer },
    ],
    [
      'JSON within a text',
      object({ a: { ...text, contentMediaType: 'application/json', contentSchema: ref('Book') } }),
      {},
      { a: JSON.stringify(old) },
      { a: JSON.stringify(now) },
    ],
  ])('%s', async (_, schema, changes, before, after) => {
    const call = await serve(echoing(schema), changes, { schemas: { Shelf: object({ top: ref('Book') }) } })
    const { seen, json } = await call(7, 'POST /', { body: before, answer: after })
    expect([seen?.body, json]).toEqual([after, before])
  })

  test('defaults and from', async () => {
    const changes = ofBook({
      defaults: { listed: { request: true } },
      removed: { by: { from: 'writer.handle' } },
    })
    const { seen, json } = await (await serve(echoing(ref('Book')), changes))(7, 'POST /', {
      body: { by: 'x' },
      answer: now,
    })
    expect([seen.body, json]).toEqual([{ listed: true }, { ...old, by: 'ja' }])
  })

  test('links of a schema that only the document places', async () => {
    const paths = {
      '/books': {
        get: {
          parameters: [query('size', integer)],
          responses: { 200: json(object({ page: ref('Page') })) },
        },
      },
    }
    const changes = {
      schemas: { Page: { links: ['next'] } },
      operations: { 'GET /books': { query: { renamed: { count: 'size' } } } },
    }
    const call = await serve(paths, changes, {
      schemas: { Page: object({ next: text }) },
      policy: { versionFrom: { path: '/v{version}' } },
    })
    const nextAt = async (path) =>
      (await call(undefined, `GET ${path}`, { answer: { page: { next: '/books?size=2' } } })).json.page.next
    expect([await nextAt('/v7/books'), await nextAt('/v8/books')]).toEqual([
      '/v7/books?count=2',
      '/v8/books?size=2',
    ])
  })

  test('fieldNames, through what the document says a schema holds', async () => {
    const paths = { '/': { get: { parameters: [query('sort', text)] } } }
    const call = await serve(paths, { operations: { 'GET /': { query: { fieldNames: { sort: 'Book' } } } } })
    expect((await call(7, 'GET /?sort=-name,writer.nick')).seen.route).toBe('GET /?sort=-title,writer.handle')
  })

  test.each([
    ['application/x-ndjson', { itemSchema: ref('Book') }, (line) => `${line}\n`],
    ['application/jsonl', { schema: { oneOf: [ref('Book'), text, listOf(text)] } }, (line) => `${line}\n`],
    ['text/event-stream', { schema: text }, (line) => `data: ${line}\n\n`],
  ])('each record of %s', async (type, content, frame) => {
    const paths = { '/': { get: { responses: { 200: { content: { [type]: content } } } } } }
    const call = await serve(
      paths,
      { operations: { 'GET /': type.startsWith('text') ? { response: 'Book' } : {} } },
      { policy: { defaultVersion: 7 } },
    )
    const { text: sent } = await call(undefined, 'GET /', { type, raw: frame(JSON.stringify(now)).repeat(2) })
    expect(sent).toBe(frame(JSON.stringify(old)).repeat(2))
  })
})

describe('a moved operation', () => {
  const id = { name: 'id', in: 'path', schema: text }
  const post = {
    operationId: 'lend',
    parameters: [id],
    requestBody: { required: true, ...json(object({ days: integer })) },
    responses: { 200: json(ref('Book')) },
  }
  const paths = { '/books/{id}/loans': { post } }
  const put = { parameters: [id, query('days', integer)], responses: { 200: json(ref('Book')) } }
  const previous = (servers) =>
    documentOf(
      { '/borrow/{id}': { put } },
      { Book: object({ name: text }), Writer: object({ nick: text }) },
      { servers },
    )
  const servers = [{ url: 'https://a.example/api' }]
  const moved = { 'query.days': 'body.days' }

  test.each([
    ['POST /books/{id}/loans', 'PUT /borrow/{id}', {}],
    ['POST /api/books/{id}/loans', 'PUT /api/borrow/{id}', {}],
    ['POST /books/:key/loans', 'PUT /borrow/:key', {}],
    ['lend', 'PUT /borrow/{id}', {}],
    ['lend', 'PUT /api/borrow/{id}', { previous: previous(servers) }],
    ['POST /books/{key}/loans', 'PUT /borrow/{key}', { previous: previous(servers) }],
  ])('may be written as [%s] that was [%s]', async (key, was, options) => {
    const call = await serve(paths, { operations: { [key]: { was, moved } } }, { servers, ...options })
    const { seen, json } = await call(7, 'PUT /api/borrow/1?days=3', { answer: now })
    expect([seen, json]).toMatchObject([{ route: 'POST /api/books/1/loans', body: { days: 3 } }, old])
    expect((await call(8, 'PUT /api/borrow/1')).seen.route).toBe('PUT /api/borrow/1')
  })

  test.each([
    [
      { was: 'PUT /borow/{id}' },
      'names [PUT /borow/{id}], which is no operation of the previous document (did you mean',
    ],
    [
      { was: 'PUT /borrow/{id}', moved: { 'query.days': 'query.weeks' } },
      'names [weeks], which is no query parameter',
    ],
    [
      { was: 'PUT /borrow/{id}', moved: { 'query.days': 'body.dais' } },
      'names [dais], which is no field of the request',
    ],
    [
      { was: 'PUT /borrow/{id}', moved: { 'query.dais': 'body.days' } },
      'names [dais], which is no query parameter',
    ],
    [{ response: { wrapped: 'data' } }, 'names [data], which is no field of the response'],
    [
      { response: { retyped: { ib: { was: 'number', now: 'string' } } } },
      'names [ib], which is no field of the response',
    ],
    [{ response: 'Bok' }, 'names [Bok], which is no schema'],
  ])('%j is refused at start-up', (lend, message) => {
    expect(() => policyFor(paths, { operations: { lend } }, { previous: previous() })).toThrow(message)
  })
})

describe('an error', () => {
  const schemas = { Error: object({ error: object({ detail: text }) }, 'error') }
  const changes = {
    schemas: { Error: { renamed: { message: 'error.detail' }, removed: { code: { response: 0 } } } },
  }
  const paths = {
    '/a': { get: { responses: { 200: json(text), 404: json(ref('Error')), 409: {} } } },
    '/b': { get: {} },
  }

  test.each([
    ['/a', 404],
    ['/a', 401],
    ['/a', 409],
    ['/b', 500],
  ])('of %s with %i is converted as the error schema that it fits', async (path, status) => {
    const call = await serve(paths, changes, { schemas })
    expect((await call(7, `GET ${path}`, { status, answer: { error: { detail: 'no' } } })).json).toEqual({
      message: 'no',
      code: 0,
    })
  })

  test('that fits no error schema stays as it is', async () => {
    const call = await serve(paths, changes, { schemas })
    expect((await call(7, 'GET /b', { status: 502, answer: { upstream: 1 } })).json).toEqual({ upstream: 1 })
    expect((await call(7, 'GET /b', { status: 502, type: 'text/html', raw: '<p>' })).text).toBe('<p>')
  })

  test('takes `errors` wherever it comes from', async () => {
    const call = await serve(
      paths,
      { errors: { ...changes.schemas.Error, status: { 400: 422 } } },
      { schemas },
    )
    for (const [path, status] of [
      ['/a', 404],
      ['/b', 422],
      ['/elsewhere', 422],
    ]) {
      const response = await call(7, `GET ${path}`, { status, answer: { error: { detail: 'no' } } })
      expect([response.status, response.json]).toEqual([
        status === 422 ? 400 : status,
        { message: 'no', code: 0 },
      ])
    }
  })

  test.each([[{}], [{ 404: {} }]])(
    'is not taken for the success that a lone default describes, beside %j',
    async (others) => {
      const call = await serve(
        { '/': { get: { responses: { default: json(ref('Book')), ...others } } } },
        { operations: { 'GET /': { status: { 200: 201 } } } },
      )
      expect((await call(7, 'GET /', { status: 201, answer: now })).json).toEqual(old)
      for (const status of [404, 500])
        expect((await call(7, 'GET /', { status, answer: now })).json).toEqual(now)
    },
  )
})

test.each([
  [
    { style: 'deepObject' },
    'p[name]=a&p[writer][nick]=b&p[states][]=out',
    'p[title]=a&p[writer][handle]=b&p[states][]=lent',
  ],
  [{ style: 'deepObject', schema: object({ like: ref('Book') }) }, 'p[like][name]=a', 'p[like][title]=a'],
  [{}, 'name=a&states=out', 'title=a&states=lent'],
  [{ explode: false }, 'p=name,a,id,1', 'p=title,a,id,1'],
  [{ explode: false, style: 'pipeDelimited' }, 'p=name|a', 'p=title|a'],
  [{ explode: false, schema: listOf(ref('State')) }, 'p=out,free', 'p=lent,free'],
])('an object in the query string is converted with %j', async (more, sent, converted) => {
  const call = await serve(
    { '/': { get: { parameters: [query('p', ref('Book'), more)] } } },
    { schemas: { State: { values: { out: 'lent' } } } },
  )
  expect((await call(7, `GET /?${sent}`)).seen?.route).toBe(`GET /?${converted}`)
})

test.each([
  [false, 'name,a', 'title,a'],
  [true, 'name=a=b,id=1', 'title=a=b,id=1'],
])('an object in a header is converted with explode: %j', async (explode, sent, converted) => {
  const call = await serve({
    '/': { get: { parameters: [{ name: 'X-Book', in: 'header', explode, schema: ref('Book') }] } },
  })
  expect((await call(7, 'GET /', { headers: { 'x-book': sent } })).seen.headers['x-book']).toBe(converted)
})

test('a parameter that changes is refused by its old name and rules', async () => {
  const taking = (parameter) => ({ '/': { get: { parameters: [parameter] } } })
  const changes = { operations: { 'GET /': { query: { renamed: { count: 'size' } } } } }
  const call = await serve(taking(query('size', integer)), changes, {
    previous: documentOf(taking(query('count', integer))),
  })
  expect((await call(7, 'GET /?count=x', { headers: { accept: twin(7) } })).json.detail).toContain(
    '[count] cannot be [x]',
  )
})

test('old names may be those of what stood in the place of a schema', async () => {
  const previous = documentOf(echoing(object({ it: ref('Envelope') })), {
    Envelope: object({ writer: ref('Writer') }),
    Writer: SCHEMAS.Writer,
  })
  const changes = (from) => ({ schemas: { Book: {}, Writer: { renamed: { [from]: 'handle' } } } })
  const call = await serve(echoing(object({ it: ref('Writer') })), changes('writer.handle'), { previous })
  expect((await call(7, 'POST /', { body: { it: { writer: { handle: 'a' } } } })).seen.body).toEqual({
    it: { handle: 'a' },
  })
  expect(() => policyFor(echoing(ref('Writer')), changes('writer.handle'), { previous })).toThrow(
    'names [writer], which is no field',
  )
})

test('operations that no request tells apart share their changes', async () => {
  const get = (name, schema) => ({
    get: { parameters: [query(name, text)], responses: { 200: json(schema) } },
  })
  const paths = { '/nodes/{id}': get('a', text), '/nodes/{metric}': get('b', ref('Book')) }
  expect((await (await serve(paths))(7, 'GET /nodes/1', { answer: now })).json).toEqual(old)
  const operations = {
    'GET /nodes/{metric}': { query: { renamed: { y: 'b' } } },
    'GET /nodes/{id}': { query: { renamed: { x: 'a' } } },
  }
  expect((await (await serve(paths, { operations }))(7, 'GET /nodes/1?x=1&y=2')).seen.route).toBe(
    'GET /nodes/1?a=1&b=2',
  )
})

test("an image is not held to what is declared for its operation's JSON", async () => {
  const paths = { '/': { post: { requestBody: { content: { 'application/json': {}, 'image/png': {} } } } } }
  const { skipsRequest } = await conversionFor(paths, SCHEMAS, {
    schemas: RENAMES,
    operations: { 'POST /': { request: 'Book' } },
  })
  expect(['image/png', 'application/json'].map(skipsRequest)).toEqual([true, false])
})
