import { migrateFields } from 'compatible-with'
import { describe, expect, test } from 'vitest'
import { JSON_PATCH, MERGE_PATCH, serveRelease } from '../support/releases.js'

const fields = {
  renamed: { name: 'title', owner: 'meta.owner' },
  removed: { reader: { from: 'readers.0' }, first: {}, last: {} },
  added: {
    isbn: { request: 'unknown' },
    token: { request: () => 'fresh' },
    'writer.id': { request: 0 },
    heading: { from: 'name' },
    readers: { request: ({ reader }) => (reader === undefined ? undefined : [reader]) },
    full: { request: ({ first, last }) => `${first.trim()} ${last}` },
  },
  defaults: { listed: { request: true } },
  retyped: { due: { was: 'unix-time', now: 'date-time' }, id: { was: 'number', now: 'string' } },
  values: { status: { lent: ['on_loan', 'overdue'], free: 'available' } },
}

describe.each([
  [
    'changes',
    () => serveRelease({ schemas: { Book: fields }, operations: { 'PATCH /x': { request: 'Book' } } }),
  ],
  ['migrateFields', () => serveRelease(undefined, { migrate: { 7: migrateFields(fields) } })],
])('declared by %s', (_, serve) => {
  const patch = async (type, body) => (await serve()).call('PATCH /x', { type, body })

  describe.each(['application/json', MERGE_PATCH])('a patch in %s', (type) => {
    test.each([
      [
        { year: 1, writer: { age: 2 } },
        { year: 1, writer: { age: 2 } },
      ],
      [{ name: 'Emma' }, { title: 'Emma', heading: 'Emma' }],
      [{ name: null }, { title: null, heading: null }],
      [{ reader: 'ann' }, { readers: ['ann'] }],
      [{ first: 'A', last: 'B' }, { full: 'A B' }],
      [{ listed: null }, { listed: null }],
      [{ isbn: '1' }, { isbn: '1' }],
      [{ meta: { colour: 1 } }, { meta: { colour: 1 } }],
    ])('of %j becomes %j', async (old, current) => {
      expect((await patch(type, old)).app.body).toEqual(current)
    })

    test.each([
      [{ first: 'A' }, 'a patch of [first] must also have [last]'],
      [{ last: 'B' }, 'a patch of [last] must also have [first]'],
      [{ isbn: null }, 'Field [isbn] is new, and a patch cannot erase it'],
      [{ writer: { id: null } }, 'Field [id] is new'],
      [{ meta: null }, 'it would also erase field [owner]'],
    ])('of %j is refused', async (body, detail) => {
      const { status, json } = await patch(type, body)
      expect([status, json.detail]).toEqual([400, expect.stringContaining(detail)])
    })
  })

  test('a function whose input a patch lacks is not said to have failed', async () => {
    const { call, logs } = await serve()
    expect((await call('PATCH /x', { body: { year: 1 } })).status).toBe(200)
    expect(logs.join()).not.toContain('threw')
  })

  test('a JSON Patch that removes the input of a function is refused by its own pointer', async () => {
    const request = { added: { slug: { request: ({ name }) => name.toLowerCase() } } }
    const { call } = await serveRelease({ operations: { 'PATCH /x': { request } } })
    const { json } = await call('PATCH /x', { type: JSON_PATCH, body: [{ op: 'remove', path: '/name' }] })
    expect(json.detail).toContain('at [/name]')
  })

  test('a merge patch that deletes a field deletes what is computed from it', async () => {
    expect((await patch(MERGE_PATCH, { reader: null })).app.body).toEqual({ readers: null })
  })

  test.each([
    [{ op: 'replace', path: '/reader', value: 'ann' }, [{ op: 'add', path: '/readers', value: ['ann'] }]],
    [
      { op: 'replace', path: '/name', value: 'E' },
      [
        { op: 'replace', path: '/title', value: 'E' },
        { op: 'add', path: '/heading', value: 'E' },
      ],
    ],
    [{ op: 'remove', path: '/meta/colour' }, [{ op: 'remove', path: '/meta/colour' }]],
    [{ op: 'test', path: '/status', value: 'free' }, [{ op: 'test', path: '/status', value: 'available' }]],
    [{ op: 'test', path: '/id', value: 1 }, [{ op: 'test', path: '/id', value: '1' }]],
  ])('the JSON Patch %j becomes %j', async (old, current) => {
    expect((await patch(JSON_PATCH, [old])).app.body).toEqual(current)
  })

  test.each([
    { op: 'remove', path: '/meta' },
    { op: 'replace', path: '/meta', value: {} },
    { op: 'move', from: '/meta', path: '/other' },
    { op: 'replace', path: '/writer', value: { age: 2 } },
    { op: 'remove', path: '/reader' },
    { op: 'copy', from: '/other', path: '/name' },
    { op: 'replace', path: '/first', value: 'A' },
    { op: 'test', path: '/reader', value: 'ann' },
    { op: 'test', path: '/status', value: 'lent' },
    { op: 'test', path: '/writer', value: {} },
    { op: 'test', path: '/due', value: 1 },
    { op: 'test', path: '/listed', value: true },
    { op: 'test', path: '/status', value: 'available' },
    { op: 'test', path: '/isbn', value: '1' },
    { op: 'remove', path: '/isbn' },
    { op: 'replace', path: '/writer/id', value: 1 },
    { op: 'add', path: '/readers/0', value: 'ann' },
    { op: 'copy', from: '/isbn', path: '/other' },
    { op: 'move', from: '/other', path: '/isbn' },
  ])('the JSON Patch %j is refused', async (operation) => {
    const { status, app } = await patch(JSON_PATCH, [operation])
    expect([status, app]).toEqual([400, undefined])
  })
})

test('a PATCH of a list has no constant filled into its items', async () => {
  const { call } = await serveRelease({
    operations: { 'PATCH /x': { request: { added: { a: { request: 1 } } } } },
  })
  expect((await call('PATCH /x', { body: [{ id: 1 }] })).app.body).toEqual([{ id: 1 }])
})

test('a PUT that became a PATCH overwrites nothing that it does not name', async () => {
  const { call } = await serveRelease({
    operations: { 'PATCH /x': { was: 'PUT /x', request: { added: { a: { request: 1 } } } } },
  })
  expect((await call('PUT /x', { body: { b: 2 } })).app).toMatchObject({
    request: 'PATCH /x',
    body: { b: 2 },
  })
})

test('the pointers of a JSON Patch lead through the envelopes', async () => {
  const request = { unwrapped: 'book', wrapped: 'data', renamed: { name: 'title' } }
  const { call } = await serveRelease({ operations: { 'PATCH /x': { request } } })
  const { app } = await call('PATCH /x', { type: JSON_PATCH, body: [{ op: 'remove', path: '/book/name' }] })
  expect(app.body).toEqual([{ op: 'remove', path: '/data/title' }])
})

test('a JSON Patch may name an old field whose name the newer version gives to another', async () => {
  const request = { renamed: { tag: 'label' }, added: ['tag'] }
  const { call } = await serveRelease({ operations: { 'PATCH /x': { request } } })
  const { app } = await call('PATCH /x', { type: JSON_PATCH, body: [{ op: 'remove', path: '/tag' }] })
  expect(app.body).toEqual([{ op: 'remove', path: '/label' }])
})

describe.each([
  ['throws at its first input', (book) => `${book.first.trim()} ${book.last.trim()}`],
  ['checks its first input', (book) => (book.first && book.last ? `${book.first} ${book.last}` : undefined)],
  ['copies its input', (book) => ['first', 'last'].map((name) => ({ ...book })[name]).join(' ')],
])('a function that %s', (_, full) => {
  const request = { removed: ['first', 'last'], added: { full: { request: full } } }
  const patch = async (given) =>
    (await serveRelease({ operations: { 'PATCH /x': { request } } })).call('PATCH /x', given)

  test.each([
    { body: { last: 'B' } },
    { body: [{ op: 'replace', path: '/last', value: 'B' }], type: JSON_PATCH },
  ])('loses nothing of %j', async (given) => {
    expect((await patch(given)).json.detail).toContain('a patch of [last] must also have [first]')
  })

  test('runs with all of its input, and not without any', async () => {
    expect((await patch({ body: { first: 'A', last: 'B' } })).app.body).toEqual({ full: 'A B' })
    expect((await patch({ body: { year: 1 } })).app.body).toEqual({ year: 1 })
  })
})

test('a function that walks a chain of absent fields comes to an end', async () => {
  function root({ parent }) {
    let node = parent
    while (node?.parent) node = node.parent
    return node?.id
  }
  const { call } = await serveRelease({
    operations: { 'PATCH /x': { request: { added: { root: { request: root } } } } },
  })
  expect((await call('PATCH /x', { body: { year: 1 } })).app.body).toEqual({ year: 1 })
})

describe('a patch of a value that has moved', () => {
  const moved = { 'body.note': 'body.meta.note', 'body.lang': 'query.lang' }
  const patch = async (given) =>
    (await serveRelease({ operations: { 'PATCH /x': { moved } } })).call('PATCH /x', given)

  test('follows it within the body', async () => {
    const { app } = await patch({
      type: JSON_PATCH,
      body: [{ op: 'copy', from: '/note/0', path: '/note/1' }],
    })
    expect(app.body).toEqual([{ op: 'copy', from: '/meta/note/0', path: '/meta/note/1' }])
  })

  test.each([
    { type: JSON_PATCH, body: [{ op: 'add', path: '/lang', value: 'en' }] },
    { type: JSON_PATCH, body: [{ op: 'remove', path: '/meta' }] },
    { type: JSON_PATCH, body: [{ op: 'replace', path: '', value: {} }] },
    { body: { lang: null } },
  ])('is refused as %j', async (given) => {
    expect(await patch(given)).toMatchObject({ status: 400, app: undefined })
  })
})

test.each([
  { op: 'replace', path: '/writer', value: { nick: 'a' } },
  { op: 'replace', path: '/writers', value: [{ nick: 'a' }] },
  { op: 'remove', path: '/writers/0/email' },
])('%j is refused, though the new field that it erases has no filling', async (operation) => {
  const { call } = await serveRelease({
    schemas: { Writer: { added: ['email'] } },
    operations: { 'PATCH /x': { request: { holds: { writer: 'Writer', writers: 'Writer' } } } },
  })
  expect(await call('PATCH /x', { type: JSON_PATCH, body: [operation] })).toMatchObject({
    status: 400,
    app: undefined,
  })
})
