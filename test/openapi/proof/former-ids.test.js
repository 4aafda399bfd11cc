import { expect, test } from 'vitest'
import { answering, diff, documentOf, idsOf, integer, json, list, object, ref, string } from './documents.js'

const Book = object({ title: string }, ['title'])
const getting = (schema, schemas = { Book }) => documentOf({ '/a': { get: answering(schema) } }, schemas)
const sized = (size) => {
  const get = { parameters: [{ name: 'size', in: 'query', schema: ref('Size') }] }
  return documentOf({ '/a': { get }, '/b': { get } }, { Size: { ...integer, default: size } })
}
const numbered = (year) => getting(ref('def-0'), { 'def-0': { title: 'Book', ...object({ year }) } })
const posting = (parameters, properties) =>
  documentOf(
    { '/a': { post: { parameters, requestBody: json(ref('Draft')) } } },
    { Draft: object(properties) },
  )
const map = (entry) => getting({ type: 'object', patternProperties: { '^.*$': entry } })

// Each list is what version 0.2.0 printed for the two documents.
test.each([
  [
    'a new envelope',
    getting(list(ref('Book'))),
    getting(object({ data: list(ref('Book')) })),
    ['type-changed:GET /a response.200'],
  ],
  [
    'an envelope that went',
    getting(object({ book: ref('Book') })),
    getting(ref('Book')),
    ['property-removed:GET /a response.200.book'],
  ],
  [
    'a shared default',
    sized(1),
    sized(2),
    ['default-changed:GET /a query.size', 'default-changed:GET /b query.size'],
  ],
  ["@fastify/swagger's keys", numbered(integer), numbered(string), ['type-changed:def-0.year']],
  [
    'a moved value',
    posting([], { a: string, b: string }),
    posting([{ name: 'b', in: 'query', schema: string }], { a: string }),
    ['property-removed:Draft.b'],
  ],
  ["TypeBox's map", map(integer), map(string), ['type-changed:GET /a response.200(patternProperties ^.*$)']],
])('a kept accept file still accepts %s', async (_, old, now, accept) => {
  expect(idsOf(await diff(old, now), 'breaking')).not.toEqual([])
  expect(idsOf(await diff(old, now, { accept }), 'breaking', 'unused')).toEqual([])
})
