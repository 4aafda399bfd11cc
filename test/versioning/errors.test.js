import { describe, expect, test } from 'vitest'
import { answering, serveRelease } from '../support/releases.js'

const schemas = {
  Book: {
    renamed: { name: 'title', by: 'writer', cents: 'price.net' },
    holds: { writer: 'Writer', parts: 'Book' },
  },
  Writer: { renamed: { nick: 'handle' } },
}
const operations = {
  'POST /books': { request: 'Book', query: { renamed: { n: 'limit' } } },
  'POST /bare': { request: { unwrapped: 'book', schema: 'Book' } },
  'POST /bare/{id}': { request: { unwrapped: 'book' } },
  'POST /wrapped': { request: { wrapped: 'data', schema: 'Book' } },
  'POST /loans': {
    was: 'POST /books/{id}/borrow',
    moved: { 'path.id': 'body.book', 'query.by': 'body.reader' },
  },
}

test.each([
  [
    '/books',
    'title must not be empty; subtitle and titles may be',
    'name must not be empty; subtitle and titles may be',
  ],
  ['/books', 'Title is required.', 'Name is required.'],
  ['/books', '"writer.handle" is not allowed', '"by.nick" is not allowed'],
  [
    '/books',
    "body/writer must have required property 'handle'",
    "body/by must have required property 'nick'",
  ],
  ['/books', 'querystring/limit must be integer', 'querystring/n must be integer'],
  ['/books', 'request/body/title must be string', 'request/body/name must be string'],
  ['/books', 'request/query/limit must be integer', 'request/query/n must be integer'],
  ['/books', "request/body must have property 'title'", "request/body must have property 'name'"],
  ['/books', 'req.body.writer.handle', 'req.body.by.nick'],
  ['/books', 'request.title', 'request.title'],
  ['/books', 'data/title must be string', 'data/name must be string'],
  ['/books', 'data.title', 'data.title'],
  ['/books', 'instance.writer.handle is required', 'instance.by.nick is required'],
  ['/books', { price: { net: ['Required'] } }, { cents: ['Required'] }],
  [
    '/books',
    { parts: { 0: { price: { net: 1, tax: 2 } } } },
    { parts: { 0: { cents: 1, price: { tax: 2 } } } },
  ],
  ['/books', 'limit', 'n'],
  ['/books', 'price.net', 'cents'],
  ['/books', 'parts[0].writer.handle', 'parts[0].by.nick'],
  ['/books', 'parts.0.title', 'parts.0.name'],
  ['/books', 'writer[handle]', 'by[nick]'],
  ['/books', '$.title', '$.name'],
  ['/books', 'other.title', 'other.title'],
  ['/books', '/parts/0/title', '/parts/0/name'],
  ['/books', '#/price/net', '#/cents'],
  ['/books', ['parts', 0, 'writer', 'handle'], ['parts', 0, 'by', 'nick']],
  ['/books', ['body', 'title'], ['body', 'name']],
  ['/books', ['title is empty', 'limit is too high'], ['name is empty', 'n is too high']],
  [
    '/books',
    { title: ['title is empty'], 'writer.handle': 'taken', year: [] },
    { name: ['name is empty'], 'by.nick': 'taken', year: [] },
  ],
  ['/books', { writer: { handle: { _errors: [] } } }, { by: { nick: { _errors: [] } } }],
  ['/books', null, null],
  ['/bare', 'title is empty', 'name is empty'],
  ['/bare', '/title', '/book/name'],
  ['/bare', ['year'], ['book', 'year']],
  ['/wrapped', ['data'], []],
  ['/bare/1', ['id'], ['id']],
  ['/wrapped', '/data/title', '/name'],
  ['/wrapped', 'data.year is wrong', 'year is wrong'],
  ['/books/1/borrow', 'reader and book are required', 'by and id are required'],
  ['/books/1/borrow', ['body', 'reader'], ['query', 'by']],
])('an error of %s that has %j names %j', async (path, current, old) => {
  const { call } = await serveRelease({ schemas, operations, errors: { fieldNames: ['issues.at'] } })
  const { json } = await call(`POST ${path}`, {
    answer: answering(422, { issues: [{ at: current, other: 'title' }] }),
  })
  expect(json).toEqual({ issues: [{ at: old, other: 'title' }] })
})

test('a word in an error that is not about the input names no field', async () => {
  const { call } = await serveRelease({ schemas, operations, errors: { fieldNames: ['message'] } })
  const { json } = await call('POST /books/9/borrow', { answer: answering(404, { message: 'No such book' }) })
  expect(json).toEqual({ message: 'No such book' })
})

test("errors of every route get the old form, and an operation's status goes first", async () => {
  const { call, changesUsed } = await serveRelease({
    schemas,
    operations: { 'POST /books': { request: 'Book', status: { 409: 422 } } },
    errors: {
      wrapped: 'error',
      renamed: { message: 'detail' },
      removed: { status: { response: (_, { status }) => status } },
      fieldNames: ['detail'],
      status: { 400: 422 },
    },
  })
  const answer = answering(422, { error: { detail: 'title is taken' } })
  const [declared, other] = [await call('POST /books', { answer }), await call('GET /other', { answer })]
  expect([declared.status, declared.json]).toEqual([409, { message: 'name is taken', status: 422 }])
  expect([other.status, other.json]).toEqual([400, { message: 'title is taken', status: 422 }])
  expect(changesUsed()).toEqual(expect.arrayContaining(['errors.fieldNames', 'errors.wrapped']))
})

test('a success, and an error in prose, are left as they are', async () => {
  const { call } = await serveRelease({ errors: { renamed: { message: 'detail' } } })
  expect((await call('GET /x', { answer: { detail: 1 } })).json).toEqual({ detail: 1 })
  const { status, text } = await call('GET /x', {
    answer: (_req, res) => res.status(404).send('<p>detail</p>'),
  })
  expect([status, text]).toEqual([404, '<p>detail</p>'])
})

test('an error names a field of a sort order as the client did', async () => {
  const { call } = await serveRelease({
    schemas,
    operations: { 'GET /books': { query: { fieldNames: { sort: 'Book' } } } },
    errors: { fieldNames: ['detail'] },
  })
  const answer = answering(400, { detail: 'Cannot sort by "title"' })
  expect((await call('GET /books?sort=name', { answer })).json.detail).toBe('Cannot sort by "name"')
})

test.each([
  [{ renamed: { message: 'detail' } }, 1],
  [{ status: { 400: 422 } }, 1],
  [{ renamed: { message: 'other' }, status: { 404: 410 } }, 0],
])('an error under %j gives %i warning', async (errors, count) => {
  const { call, changesUsed } = await serveRelease({ errors })
  const { warnings } = await call('GET /x', { answer: answering(422, { detail: 'No' }) })
  expect(warnings).toEqual(Array(count).fill('The error has another format or status in version 8.'))
  expect(changesUsed()).toEqual(Array(count).fill('errors'))
})

describe.each([6, 7])('the places that only step %i lists', (listing) => {
  const step = (old, name, errors) => ({
    operations: { 'POST /x': { request: { renamed: { [old]: name } } } },
    errors,
  })
  const changes = {
    6: step('label', 'name', listing === 6 ? { fieldNames: ['message'] } : undefined),
    7: step('name', 'title', {
      wrapped: 'error',
      renamed: { message: 'detail' },
      ...(listing === 7 && { fieldNames: ['detail'] }),
    }),
  }

  test.each([
    [6, 'label'],
    [7, 'name'],
  ])('serve a client of %i', async (defaultVersion, name) => {
    const { call } = await serveRelease(undefined, { versions: [6, 7, 8], defaultVersion, changes })
    const answer = answering(400, { error: { detail: 'title is too short' } })
    expect((await call('POST /x', { body: { [name]: 'E' }, answer })).json).toEqual({
      message: `${name} is too short`,
    })
  })
})
