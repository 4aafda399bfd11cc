import { formatFindings } from 'compatible-with/openapi'
import { describe, expect, test } from 'vitest'
import {
  answering,
  diff,
  documentOf,
  doubts,
  failures,
  idsOf,
  integer,
  json,
  list,
  object,
  ref,
  string,
  withBook,
  withOperation,
} from './documents.js'

const boolean = { type: 'boolean' }
const all = (properties) => object(properties, Object.keys(properties))
const query = (name, schema = string, more = {}) => ({ name, in: 'query', schema, ...more })
const part = (name, schema = string) => ({ name, in: 'path', required: true, schema })
const taking = (schema) => ({ requestBody: { required: true, ...json(schema) }, responses: { 204: {} } })
const failing = (status, schema) => withOperation({ responses: { 204: {}, [status]: json(schema) } })
const books = (get, Book = object({ title: string })) => documentOf({ '/books': { get } }, { Book })
const posting = (schema) =>
  documentOf({ '/books': { post: taking(schema) } }, { Book: object({ title: string }) })
const onBook = (Book) => ({ schemas: { Book } })
const onList = (changes) => ({ operations: { 'GET /books': changes } })
const onPost = (changes) => ({ operations: { 'POST /books': changes } })

const BORROW = documentOf({
  '/books/{id}/borrow': {
    put: {
      operationId: 'lend',
      parameters: [part('id', integer), query('by', string, { required: true })],
      ...answering(all({ due: integer })),
    },
  },
})
const loans = (answer = all({ due: integer }), book = integer) =>
  documentOf({
    '/loans': {
      post: { operationId: 'lend', ...taking(all({ book, reader: string })), ...answering(answer) },
    },
  })
const LEND = { was: 'PUT /books/{id}/borrow', moved: { 'path.id': 'body.book', 'query.by': 'body.reader' } }
const sorted = (name) =>
  books(
    { parameters: [query('sort', { enum: [name, `-${name}`], default: name })], ...answering(ref('Book')) },
    object({ [name]: string }),
  )
const tags = (explode) =>
  withOperation({ parameters: [query('tag', list(string), { explode })], responses: { 204: {} } })

// Each has the two documents, the declaration, and its line in the upgrade guide.
const WORDS = {
  'retyped, to text': [
    withBook(all({ id: integer })),
    withBook(all({ id: string })),
    onBook({ retyped: { id: { was: 'number', now: 'string' } } }),
    '`Book.id` changed its type from `number` to `string`.',
  ],
  'retyped, to a date': [
    withBook(all({ due: integer })),
    withBook(all({ due: { ...string, format: 'date-time' } })),
    onBook({ retyped: { due: { was: 'unix-time', now: 'date-time' } } }),
    '`Book.due` changed its type from `unix-time` to `date-time`.',
  ],
  'retyped, from commas': [
    withBook(all({ tags: { ...string, example: 'a,b' } })),
    withBook(all({ tags: list(string) })),
    onBook({ retyped: { tags: { was: 'commas', now: 'list' } } }),
    '`Book.tags` changed its type from `commas` to `list`.',
  ],
  'retyped, for a style': [
    tags(false),
    tags(true),
    onList({ query: { retyped: { tag: { was: 'commas', now: 'list' } } } }),
    '`GET /books query.tag` changed its style',
  ],
  'defaults, for a request': [
    withBook(object({ listed: { ...boolean, default: true } })),
    withBook(object({ listed: { ...boolean, default: false } })),
    onBook({ defaults: { listed: { request: true } } }),
    'changed its default from `true` to `false`. Send `true` to keep what you had.',
  ],
  'defaults, for a field that is now required': [
    posting(object({ n: { ...integer, default: 1 } })),
    posting(all({ n: integer })),
    onPost({ request: { defaults: { n: { request: 1 } } } }),
    '`POST /books body.n` is now required. Send it.',
  ],
  'defaults, for null': [
    withBook(all({ summary: string })),
    withBook(object({ summary: { type: ['string', 'null'] } })),
    onBook({ defaults: { summary: { response: '' } } }),
    '`Book.summary` may now be null.',
  ],
  from: [
    withBook(all({ cover: string, images: list(string, { minItems: 1 }) })),
    withBook(all({ images: list(string, { minItems: 1 }) })),
    onBook({ removed: { cover: { from: 'images.0' } } }),
    '`Book.cover` was removed.',
  ],
  wrapped: [
    books(answering(list(ref('Book')))),
    books(answering(all({ data: list(ref('Book')), total: integer }))),
    onList({ response: { wrapped: 'data' } }),
    '`GET /books response.200` is now under `data`.',
  ],
  unwrapped: [
    posting(all({ book: ref('Book') })),
    posting(ref('Book')),
    onPost({ request: { unwrapped: 'book' } }),
    '`POST /books body` is no longer under `book`.',
  ],
  'a nameless body': [
    books(answering(all({ name: string }))),
    books(answering(all({ title: string }))),
    onList({ response: { renamed: { name: 'title' } } }),
    '`GET /books response.200.name` was renamed to `title`.',
  ],
  'holds, for a nameless shape': [
    books(answering(all({ items: list(all({ name: string })) })), object({ name: string })),
    books(answering(all({ items: list(all({ title: string })) }))),
    { ...onBook({ renamed: { name: 'title' } }), ...onList({ response: { holds: { items: 'Book' } } }) },
    'was renamed to `title`.',
  ],
  'was and moved': [
    BORROW,
    loans(),
    { operations: { 'POST /loans': LEND } },
    '`PUT /books/{id}/borrow` is now `POST /loans`.',
  ],
  'moved, on the same route': [
    documentOf({
      '/books': { post: { parameters: [query('draft', boolean)], ...taking(object({ title: string })) } },
    }),
    posting(object({ title: string, draft: boolean })),
    onPost({ moved: { 'query.draft': 'body.draft' } }),
    '`POST /books query.draft` has moved to `draft` in the body.',
  ],
  errors: [
    failing(400, all({ detail: string })),
    failing(400, all({ error: all({ detail: string }) })),
    { errors: { wrapped: 'error' } },
    'is now under `error`.',
  ],
  'errors, with a status': [
    failing(400, all({ message: string })),
    failing(422, all({ detail: string })),
    { errors: { renamed: { message: 'detail' }, status: { 400: 422 } } },
    '`GET /books response.400` is now 422.',
  ],
  fieldNames: [
    sorted('name'),
    sorted('title'),
    { ...onBook({ renamed: { name: 'title' } }), ...onList({ query: { fieldNames: { sort: 'Book' } } }) },
    'no longer has the value `-name`. Send `-title` instead.',
  ],
}

describe.each(Object.entries(WORDS))('%s', (_, [old, now, declared, line]) => {
  test('is needed, covers the break also on samples, and has its line in the guide', async () => {
    expect(doubts(await diff(old, now))).not.toEqual([])
    const findings = await diff(old, now, { changes: { 7: declared }, samples: 20 })
    expect(doubts(findings)).toEqual([])
    expect(
      formatFindings(findings, { format: 'markdown' }).split('## Change before you upgrade')[1],
    ).toContain(line)
  })
})

test.each([
  'retyped, to text',
  'retyped, to a date',
  'retyped, from commas',
  'retyped, for a style',
  'defaults, for a request',
  'defaults, for a field that is now required',
  'wrapped',
  'unwrapped',
  'a nameless body',
  'moved, on the same route',
  'errors',
])('%s is suggested', async (name) => {
  const [old, now, declared] = WORDS[name]
  expect((await diff(old, now)).map(({ declaration }) => declaration)).toContainEqual(declared)
})

test('an operation that keeps its id is suggested as moved, and fieldNames once the rename is declared', async () => {
  expect((await diff(BORROW, loans()))[0].declaration).toEqual({
    operations: { 'POST /loans': { was: LEND.was } },
  })
  const [finding] = await diff(sorted('name'), sorted('title'), {
    changes: { 7: onBook({ renamed: { name: 'title' } }) },
  }).then((findings) => findings.filter(({ id }) => id.startsWith('value-removed')))
  expect(finding.declaration).toEqual(onList({ query: { fieldNames: { sort: 'Book' } } }))
})

test.each([
  [
    "a moved operation's answer",
    BORROW,
    loans(all({ due: string })),
    { operations: { 'POST /loans': LEND } },
    ['type-changed:POST /loans response.200.due'],
  ],
  [
    "a moved value's type",
    BORROW,
    loans(undefined, { ...integer, maximum: 9 }),
    { operations: { 'POST /loans': LEND } },
    ['maximum-changed:POST /loans body.book'],
  ],
  [
    'a value that was not moved',
    BORROW,
    loans(),
    { operations: { 'POST /loans': { ...LEND, moved: { 'path.id': 'body.book' } } } },
    ['property-added:POST /loans body.reader', 'parameter-removed:POST /loans query.by'],
  ],
  [
    'a field beside the old envelope',
    posting(object({ book: ref('Book'), note: string })),
    posting(ref('Book')),
    onPost({ request: { unwrapped: 'book' } }),
    ['property-removed:POST /books body.note'],
  ],
  [
    'a listed value of another type',
    withBook(all({ n: { enum: [1, 2] } })),
    withBook(all({ n: { enum: ['1'] } })),
    onBook({ retyped: { n: { was: 'number', now: 'string' } } }),
    ['value-removed:Book.n:2'],
  ],
  [
    'a copy of another type',
    withBook(all({ a: integer, b: string })),
    withBook(all({ b: string })),
    onBook({ removed: { a: { from: 'b' } } }),
    ['property-removed:Book.a'],
  ],
  [
    'an error that did not change',
    failing(400, all({ detail: string })),
    failing(400, all({ detail: string })),
    { errors: { renamed: { message: 'detail' } } },
    ['property-removed:GET /books response.400.detail'],
  ],
  [
    'a status that was always there',
    failing(422, string),
    failing(422, string),
    { errors: { status: { 400: 422 } } },
    ['status-changed:GET /books response.400:422'],
  ],
])('a word does not cover %s', async (_, old, now, declared, ids) => {
  expect(idsOf(await diff(old, now, { changes: { 7: declared } }), 'breaking')).toEqual(ids)
})

test('a default that is not the old one is unclear', async () => {
  const [old, now] = WORDS['defaults, for a request']
  const findings = await diff(old, now, {
    changes: { 7: onBook({ defaults: { listed: { request: false } } }) },
  })
  expect(doubts(findings)).toEqual(['default-changed:Book.listed'])
})

test('what no document can show is taken at its word, and is in the guide', async () => {
  const api = books(answering(all({ next: string })))
  const declared = {
    ...onList({ response: { links: ['next'] } }),
    errors: { renamed: { message: 'detail' }, fieldNames: ['detail'], status: { 400: 422 } },
  }
  const findings = await diff(api, api, { changes: { 7: declared } })
  expect(doubts(findings)).toEqual([])
  const guide = formatFindings(findings, { format: 'markdown' })
  for (const text of ['next` is a URL of the new version', '`message`', '422', 'name fields'])
    expect(guide).toContain(text)
})

test('a move from a route that the old document lacks matches nothing', async () => {
  const api = books(answering(string))
  expect(failures(await diff(api, api, { changes: { 7: onList({ was: 'GET /titles' }) } })).join()).toMatch(
    /^(declaration-unused|changes-refused):GET \/books/,
  )
})

test("a function that turns a parameter's old default into the new one leaves no doubt", async () => {
  const api = (first) =>
    books({
      parameters: [query('page', { ...integer, minimum: first, default: first })],
      responses: { 204: {} },
    })
  const run = async (step) => {
    const page = { request: (old) => Number(old) + step, response: (now) => now - step }
    return doubts(
      await diff(api(0), api(1), { changes: { 7: onList({ query: { converted: { page } } }) }, samples: 10 }),
    )
  }
  expect([await run(1), await run(2)]).toEqual([[], ['default-changed:GET /books query.page']])
})

test('an optional field may move into an optional object', async () => {
  const changes = { 7: onBook({ renamed: { email: 'contact.email' } }) }
  const findings = await diff(
    withBook(object({ email: string })),
    withBook(object({ contact: object({ email: string }) })),
    { changes },
  )
  expect(findings.map(({ id, verdict }) => `${verdict} ${id}`)).toEqual(['covered renamed:Book.email'])
})

test('the guide says which field of a converted schema has changed', async () => {
  const changes = { 7: onBook({ converted: { request: (book) => book, response: (book) => book } }) }
  const findings = await diff(withBook(object({ a: string })), withBook(object({ a: string, b: string })), {
    changes,
  })
  expect(formatFindings(findings, { format: 'markdown' })).toContain(
    '`Book` has another form: `Book.b` was added.',
  )
})
