import { loadOpenApi } from 'compatible-with/openapi'
import { expect, test } from 'vitest'
import { pairOperations } from '../../src/openapi/document/pairing.js'
import { documentOf, integer, text } from '../support/openapi-changes.js'

/** A path that starts with `@` is a server's URL. `[path, schema]` gives the part of a path its schema. */
async function operationsOf(entries) {
  const servers = entries.filter((entry) => entry[0] === '@').map((entry) => ({ url: entry.slice(1) }))
  const paths = entries
    .filter((entry) => entry[0] !== '@')
    .map((entry) => [entry].flat())
    .map(([path, schema = text]) => {
      const parameters = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({ name, in: 'path', schema }))
      return [path, { get: { parameters } }]
    })
  return (await loadOpenApi(documentOf(Object.fromEntries(paths), {}, { servers }))).operations
}

test.each([
  [['/books/{id}'], ['/books/{key}'], 'url /books/{key} key={id}'],
  [['/books/:id'], ['/books/{id}'], 'url /books/{id} id={id}'],
  [['@/api', '/books'], ['/books', '/api/books'], 'url /api/books'],
  [['/api/books'], ['@https://a.example/api/', '/books'], 'url /books'],
  [['@/v1', '/books'], ['@/v2', '/books'], 'path /books'],
  [['/a#y', '/a#x'], ['/a#x', '/a#y'], 'url /a#y'],
  [['/shelves/all/top'], ['/{a}/{b}/top', '/shelves/{shelf}/top'], 'template /shelves/{shelf}/top shelf=all'],
  [['@/api', '/shelves/all'], ['/api/shelves/{shelf}'], 'template /api/shelves/{shelf} shelf=all'],
  [['/books/1'], [['/books/{id}', integer]], 'template /books/{id} id=1'],
  [['/books/count'], [['/books/{id}', integer]], undefined],
  [['/books/count', '/books/{id}'], ['/books/{id}'], undefined],
  [
    ['/by/day', ['/by/{unit}', { enum: ['year'] }]],
    [['/by/{unit}', { enum: ['year', 'day'] }]],
    'template /by/{unit} unit=day',
  ],
  [['/books/{id}'], ['/books/all'], undefined],
  [['/books/{id}'], ['/books/{id}.json'], undefined],
])('the first of %j is served among %j by: %s', async (old, now, expected) => {
  const before = await operationsOf(old)
  const found = pairOperations(before, await operationsOf(now)).get(before[0])
  const parts = [...(found?.parts ?? [])].map((part) => part.join('='))
  expect(found && [found.by, found.operation.path, ...parts].join(' ')).toBe(expected)
})

test('a server variable has each listed value in the path, and else any value', async () => {
  const variables = {
    host: { default: 'a', enum: ['a', 'b'] },
    region: { default: 'eu', enum: ['us', 'eu'] },
    tenant: { default: 'demo' },
  }
  const servers = [{ url: 'https://{host}.example.com/{region}/{tenant}', variables }]
  const [operation] = (await loadOpenApi(documentOf({ '/': { get: {} } }, {}, { servers }))).operations
  expect(operation.servers).toEqual(['https://a.example.com/eu/demo', 'https://a.example.com/us/demo'])
  expect(operation.variableBases).toEqual(['/eu/{tenant}', '/us/{tenant}'])
})
