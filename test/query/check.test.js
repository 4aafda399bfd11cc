import { expect, test } from 'vitest'
import { read } from './read.js'

test.each([
  [{}, 'a=x+y%21', 'x y!'],
  [{}, 'a=1&a=1', '1'],
  [{ type: 'boolean' }, 'a', true],
  [{ type: 'boolean' }, 'a=False', false],
  [{ type: 'integer' }, 'a=-3', -3],
  [{ type: 'integer' }, 'a=9223372036854775807', 9223372036854775807n],
  [{ type: 'number' }, 'a=.5e1', 5],
  [{ type: 'duration' }, 'a=30s', '30s'],
  [{ type: 'list' }, 'a=x,+y&a=z', ['x', 'y', 'z']],
  [{ type: 'list' }, 'a=', []],
  [{ type: ['boolean', 'integer'] }, 'a=10', 10],
  [{ options: ['true', 'wait_for'] }, 'a', 'true'],
])('%j reads %s', (rule, search, value) => {
  expect(read({ a: rule }, search)).toMatchObject({ values: { a: value }, code: undefined })
})

test.each([
  [{}, 'a=1&a=2', 'was sent with different values, [1, 2]. Send it once.'],
  [{ required: true }, '', 'is required. Add it to the query string.'],
  [{ type: 'boolean' }, 'a=yes', 'cannot be [yes]. Send true or false.'],
  [{ type: 'integer' }, 'a=1.5', 'cannot be [1.5]. Send a whole number.'],
  [{ type: 'number' }, 'a=', 'cannot be []. Send a number.'],
  [{ type: 'number' }, 'a=1e999', 'cannot be [1e999]. Send a number.'],
  [{ type: 'list', options: ['x', 'y'] }, 'a=x,z', 'cannot be [x,z]. Send any of [x, y].'],
])('%j refuses %s', (rule, search, problem) => {
  expect(read({ a: rule }, search)).toMatchObject({
    code: 'query_parameter_invalid',
    detail: `Query parameter [a] ${problem}`,
  })
})

test('a parameter can differ by version', () => {
  const query = {
    size: [{ until: 7 }, { since: 8, type: 'integer' }],
    old: { until: 7 },
    fresh: { since: 8 },
  }
  expect(read(query, 'size=all&old', 7)).toMatchObject({
    values: { size: 'all' },
    warnings: [[expect.stringContaining('[old]'), 'compatible_api']],
  })
  expect(read(query, 'size=all').code).toBe('query_parameter_invalid')
  expect(read(query, 'fresh', 7).code).toBe('query_parameter_unknown')
})

test('every unknown name is listed, and the first ten get suggestions', () => {
  const names = Array.from({ length: 12 }, (_, index) => `sizes${index}`)
  const { detail } = read(['size', 'sizes', 'from'], names.join('&'))
  for (const name of names) expect(detail).toContain(`[${name}]`)
  expect(detail.match(/did you mean \[sizes\] or \[size\]\?/g)).toHaveLength(10)
  expect(read(['size'], 'SZIE&__proto__&?size').detail).toContain(
    '[SZIE] (did you mean [size]?), [__proto__], [?size]',
  )
})

test('a misspelling is named before the required parameter that it stands for', () => {
  expect(read({ tokenizer: { required: true } }, 'tokenzer=a').code).toBe('query_parameter_unknown')
})

test('a query string past the limits is refused', () => {
  expect([read(['a'], 'a&'.repeat(256)).code, read(['a'], 'a&'.repeat(257)).code]).toEqual([
    undefined,
    'query_too_large',
  ])
  expect([read(['a'], 'a='.padEnd(16_384, 'x')).code, read(['a'], 'a='.padEnd(16_385, 'x')).code]).toEqual([
    undefined,
    'query_too_large',
  ])
})
