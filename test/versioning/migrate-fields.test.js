import { migrateFields } from 'compatible-with'
import { expect, test } from 'vitest'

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
