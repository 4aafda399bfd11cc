import { migrateFields } from 'compatible-with'
import { expect, test } from 'vitest'
import { conversionOf } from '../../src/versioning/conversion.js'
import { recordingContext } from '../support/conversions.js'

const conversion = conversionOf(
  migrateFields({
    query: {
      renamed: { count: 'size', filter: 'where', 'a.b': 'c' },
      removed: ['shelf'],
      values: { status: { lent: ['on loan', 'overdue'] } },
      converted: { page: { request: (page) => Number(page) + 1 } },
    },
    headers: {
      renamed: { 'X-Token': 'X-Api-Key', 'X-Count': 'Total-Count' },
      removed: { 'X-Shard': { response: 0 } },
      added: { 'X-Tenant': { request: 'main' } },
      values: { 'X-Level': { 1: 10 } },
    },
  }),
)

test.each([
  ['', ''],
  ['q=a+b%2Cc&count=1%2C2,3&&flag', 'q=a+b%2Cc&size=1%2C2,3&&flag'],
  ['c%6Funt=1&count', 'size=1&size'],
  ['a.b=1&shelf=2&constructor=3', 'c=1&constructor=3'],
  ['filter[year]=1&filter%5Bby%5D=2', 'where%5Byear%5D=1&where%5Bby%5D=2'],
  ['status=lent&status=sold,lent', 'status=on%20loan&status=sold%2Con%20loan'],
  ['page=0&x=%zz', 'page=1&x=%zz'],
])('the query [%s] becomes [%s]', (old, current) => {
  expect(conversion.query(old, recordingContext())).toBe(current)
})

test.each(['count=1&size=2', 'size=2&count=1'])('[%s] is refused', (search) => {
  expect(() => conversion.query(search, recordingContext())).toThrow(
    'The query string has both [count] and its new name [size].',
  )
})

test('a parameter that is now required is filled in, and its client is told', () => {
  const { query } = conversionOf(migrateFields({ query: { added: { to: { request: ({ from }) => from } } } }))
  const context = recordingContext()
  expect([query('from=a%26b', context), query('to=1', context)]).toEqual(['from=a%26b&to=a%26b', 'to=1'])
  expect(context.changes).toEqual(['query.added.to'])
})

const reading = (headers) => (name) => headers[name]

test('request headers go up', () => {
  const context = recordingContext()
  expect(
    conversion.headers(reading({ 'x-token': 't', 'x-shard': '1', 'x-level': '1' }), context),
  ).toStrictEqual({
    'x-token': undefined,
    'x-api-key': 't',
    'x-shard': undefined,
    'x-level': '10',
    'x-tenant': 'main',
  })
  expect(context.warnings).toContain('Header [X-Token] was renamed in version 8. Use [X-Api-Key] instead.')
  expect(() => conversion.headers(reading({ 'x-token': 't', 'x-api-key': 'k' }), context)).toThrow('has both')
})

test('response headers go down', () => {
  const sent = reading({ 'total-count': '3', 'x-tenant': 'main', 'x-level': '10' })
  expect(conversion.responseHeaders(sent, 200, recordingContext())).toStrictEqual({
    'total-count': undefined,
    'x-count': '3',
    'x-tenant': undefined,
    'x-level': '1',
    'x-shard': '0',
  })
})

test('a step with nothing to do is absent', () => {
  expect([conversion.request, conversion.response]).toEqual([undefined, undefined])
  const { query, headers, responseHeaders, response } = conversionOf(migrateFields({ removed: ['a'] }))
  expect([query, headers, responseHeaders, response]).toEqual([undefined, undefined, undefined, undefined])
})
