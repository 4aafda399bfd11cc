import { migrateFields } from 'compatible-with'
import { describe, expect, test } from 'vitest'
import { conversionOf } from '../../src/versioning/conversion.js'
import { deepFreeze, recordingContext } from '../support/conversions.js'

const context = { version: 7, warn() {} }

test.each([
  [
    { 'author.fullname': 'author.name' },
    { author: { fullname: 'A', age: 1 } },
    { author: { name: 'A', age: 1 } },
  ],
  [{ 'books.name': 'books.title' }, { books: [{ name: 1 }, null, {}] }, { books: [{ title: 1 }, null, {}] }],
  [{ name: 'title' }, [{ name: null }], [{ title: null }]],
  [{ author: 'author.name' }, { author: 'A' }, { author: { name: 'A' } }],
  [{ 'meta.year': 'year' }, { meta: { year: 1 } }, { year: 1 }],
  [
    { a: 'b', b: 'a' },
    { a: 1, b: 2 },
    { a: 2, b: 1 },
  ],
  [{ a: 'b', 'a.x': 'b.y' }, { a: { x: 1, z: 2 } }, { b: { y: 1, z: 2 } }],
  [{ 'a\\.b': 'c' }, { 'a.b': 1 }, { c: 1 }],
  [{ toString: 'text' }, {}, {}],
  [{ a: 'b' }, 'text', 'text'],
])('%j converts %j to %j and back', (renamed, old, current) => {
  const { request, response } = migrateFields({ renamed })
  expect(request(structuredClone(old), context)).toEqual(current)
  expect(response(structuredClone(current), context)).toEqual(old)
})

test('a field is never overwritten to make room', () => {
  const { request } = migrateFields({ renamed: { year: 'meta.year' } })
  expect(() => request({ year: 1, meta: 'text' }, context)).toThrow(
    'both [year] and its new name [meta.year]',
  )
})

test('a removed field is dropped from every item', () => {
  const { request } = migrateFields({ removed: ['books.shelf'] })
  expect(request({ books: [{ shelf: 1 }, { shelf: 2, a: 3 }] }, context)).toEqual({ books: [{}, { a: 3 }] })
})

const cents = { request: (value) => value / 100, response: (value) => Math.round(value * 100) }

test.each([
  [{ renamed: { b: 'x' } }, '{"a":1,"b":2,"c":3}', '{"a":1,"x":2,"c":3}'],
  [{ renamed: { b: 'x.y', c: 'x.z' } }, '{"a":1,"b":2,"c":3,"d":4}', '{"a":1,"x":{"y":2,"z":3},"d":4}'],
  [{ renamed: { b: 'x.y' } }, '{"x":{"k":0},"b":2,"d":4}', '{"x":{"k":0,"y":2},"d":4}'],
  [{ renamed: { l: 'm', 'l.a': 'm.b' } }, '{"l":[{"a":1},{"a":2}]}', '{"m":[{"b":1},{"b":2}]}'],
  [{ renamed: { l: 'm', 'l.a': 'l.b' } }, '{"l":[[{"a":1}]]}', '{"m":[[{"b":1}]]}'],
  [{ renamed: { l: 'x.m', 'l.a': 'x.m.b' } }, '{"l":[{"a":1}]}', '{"x":{"m":[{"b":1}]}}'],
  [{ renamed: { a: 'b' } }, '{"__proto__":{"a":1},"a":2}', '{"__proto__":{"a":1},"b":2}'],
  [{ values: { s: { lent: ['on_loan', 'overdue'] } } }, '{"s":["lent","sold"]}', '{"s":["on_loan","sold"]}'],
  [
    { values: { level: { 1: 10, true: false } } },
    '[{"level":1},{"level":true}]',
    '[{"level":10},{"level":false}]',
  ],
  [
    { renamed: { cents: 'cost.net' }, converted: { 'cost.net': cents } },
    '{"cents":250}',
    '{"cost":{"net":2.5}}',
  ],
  [{ converted: { price: cents } }, '[{"price":250},{"price":null},{}]', '[{"price":2.5},{"price":null},{}]'],
  [
    { renamed: { name: 'title' }, added: { name: { request: 'slug' } } },
    '{"name":"Emma"}',
    '{"title":"Emma","name":"slug"}',
  ],
  [
    { renamed: { by: 'author.name' }, added: { 'author.kind': { request: 'person' } } },
    '{"by":"A"}',
    '{"author":{"name":"A","kind":"person"}}',
  ],
  [{ removed: { size: { response: ({ tags }) => tags.length } } }, '{"tags":[1],"size":1}', '{"tags":[1]}'],
])('%j keeps each field in its place, and its input as it is', (changes, old, current) => {
  const migration = migrateFields(changes)
  expect(JSON.stringify(migration.request(deepFreeze(JSON.parse(old)), context))).toBe(current)
  expect(JSON.stringify(migration.response(deepFreeze(JSON.parse(current)), context))).toBe(old)
  expect(conversionOf(migration).response(200, 'application/json').json(current, context)).toBe(old)
})

test('a null parent makes each field that comes out of it null', () => {
  const { response } = migrateFields({ renamed: { first: 'author.first', last: 'author.last' } })
  expect(response({ author: null, id: 1 })).toEqual({ first: null, last: null, id: 1 })
})

test('a field that cannot leave its list is never passed on', () => {
  const { request, response } = migrateFields({ renamed: { 'writers.nm': 'authors.name' } })
  expect(() => request({ writers: [{ nm: 'A' }] }, context)).toThrow('Field [writers.nm] is in a list')
  expect(() => response({ authors: [{ name: 'A' }] }, context)).toThrow('[renamed.writers.nm] cannot convert')
})

test('a request is told of what it relied on, once', () => {
  const { request } = migrateFields({
    renamed: { name: 'title' },
    removed: ['shelf'],
    added: { isbn: { request: 'unknown' }, rating: {} },
    values: { status: { lent: 'on_loan', sold: ['sold', 'given'] } },
    converted: { price: cents },
  })
  const told = recordingContext()
  request([{ price: 100, status: 'lent', name: 'A', shelf: 1 }, { name: 'B' }], told)
  expect(told.warnings).toEqual([
    'Field [shelf] was removed in version 8 and is ignored.',
    'Field [name] was renamed in version 8. Use [title] instead.',
    'Field [isbn] is new in version 8, and was filled in. Send it.',
    'Field [status] no longer takes [lent] in version 8. Use [on_loan] instead.',
    'Field [price] has another form in version 8.',
  ])
  expect(told.changes).toEqual([
    'removed.shelf',
    'renamed.name',
    'added.isbn',
    'values.status.lent',
    'converted.price',
  ])
  const quiet = recordingContext()
  const body = { title: 'A', isbn: '1', status: 'sold' }
  expect([request(body, quiet), quiet.warnings]).toEqual([body, []])
})

test('a field under its new name is in its new form', () => {
  const { request } = migrateFields({ renamed: { cents: 'price' }, converted: { price: cents } })
  expect(request([{ cents: 250 }, { price: 2.5 }], context)).toEqual([{ price: 2.5 }, { price: 2.5 }])
})

test('a function cannot lose a value, or reach what is stored', () => {
  const converting = (convert) => migrateFields({ converted: { a: { request: convert, response: convert } } })
  expect(() => converting(() => {}).response({ a: 1 })).toThrow('[converted.a] must return the value')
  expect(() => converting(async () => 1).response({ a: 1 })).toThrow('[converted.a] must not be async')
  expect(() => converting(cents.request).request({ a: 'x' }, context)).toThrow('Field [a] gives no number')
  expect(converting((list) => list.reverse()).response(deepFreeze({ a: [1, 2] }))).toEqual({ a: [2, 1] })
  const { request } = migrateFields({ added: { tags: { request: [] } } })
  request({}, context).tags.push('mine')
  expect(request({}, context)).toEqual({ tags: [] })
})

test('a body that would exhaust the stack is refused', () => {
  const body = JSON.parse('['.repeat(20_000) + ']'.repeat(20_000))
  expect(() => migrateFields({ removed: ['a'] }).request(body, context)).toThrow('nests too deeply')
})

test.each([
  [{ removed: 'shelf' }, '[removed] must be a list of strings'],
  [{ removed: { shelf: { request: 1 } } }, '[removed.shelf.request] is unknown'],
  [{ values: { status: 'lent' } }, '[values.status] must be an object of old and new values'],
  [{ values: { status: { lent: [] } } }, '[values.status.lent] must be a value or a list of values'],
  [{ converted: { price: {} } }, '[converted.price] needs a [request] or a [response] function'],
  [{ query: { rename: {} } }, '[query.rename] is unknown'],
  [{ headers: { removed: ['Content-Type'] } }, "must be the name of one of the API's own headers"],
])('%j is refused', (changes, message) => expect(() => migrateFields(changes)).toThrow(message))

test('a spread copy keeps all that it does not replace', () => {
  const base = migrateFields({ renamed: { name: 'title' }, query: { renamed: { count: 'size' } } })
  const conversion = conversionOf({ ...base, warning: 'y', response: (body) => [base.response(body)] })
  expect(conversion.warning).toBe('y')
  expect(conversion.query('count=1', context)).toBe('size=1')
  expect(conversion.request({ name: 1 }, context)).toEqual({ title: 1 })
  expect(conversion.response(200).json).toBeUndefined()
  expect(conversion.response(200).value({ title: 1 }, context)).toEqual([{ name: 1 }])
  expect(conversionOf({ ...base, request: undefined }).request).toBeUndefined()
})

describe('patches', () => {
  const { request } = migrateFields({
    renamed: { name: 'title', writers: 'authors', 'writers.n/m': 'authors.name', 'meta.year': 'year' },
    removed: ['shelf'],
    added: { isbn: { request: 'unknown' }, 'authors.kind': { request: 'person' } },
    converted: { price: cents },
  })
  const patch = (operation) => request([operation], recordingContext('application/json-patch+json'))

  test.each([
    [
      { op: 'replace', path: '/name', value: 'E' },
      { op: 'replace', path: '/title', value: 'E' },
    ],
    [
      { op: 'remove', path: '/writers/0/n~1m' },
      { op: 'remove', path: '/authors/0/name' },
    ],
    [
      { op: 'add', path: '/writers/-', value: { 'n/m': 'A' } },
      { op: 'add', path: '/authors/-', value: { name: 'A', kind: 'person' } },
    ],
    [
      { op: 'test', path: '/price', value: 250 },
      { op: 'test', path: '/price', value: 2.5 },
    ],
    [
      { op: 'copy', from: '/meta/year', path: '/name' },
      { op: 'copy', from: '/year', path: '/title' },
    ],
    [
      { op: 'move', from: '/name', path: '/shelf' },
      { op: 'remove', path: '/title' },
    ],
    [
      { op: 'add', path: '/other', value: { name: 1 } },
      { op: 'add', path: '/other', value: { name: 1 } },
    ],
    [{ op: 'add', path: '/shelf', value: 1 }, undefined],
    ['junk', 'junk'],
  ])('%j becomes %j', (old, current) => expect(patch(old)).toEqual(current ? [current] : []))

  test.each([
    { op: 'replace', path: '/meta', value: { year: 1 } },
    { op: 'copy', from: '/shelf', path: '/name' },
    { op: 'copy', from: '/price', path: '/name' },
  ])('%j is refused', (old) =>
    expect(() => patch(old)).toThrow('The patch cannot be converted from version 7'),
  )

  test('a merge patch is filled in only where it replaces a list', () => {
    const body = { name: null, price: null, writers: [{}] }
    expect(request(body, recordingContext('application/merge-patch+json'))).toEqual({
      title: null,
      price: null,
      authors: [{ kind: 'person' }],
    })
  })
})
