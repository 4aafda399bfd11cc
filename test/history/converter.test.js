import { converterFor, createPolicy } from 'compatible-with'
import { expect, test } from 'vitest'

const policy = createPolicy({
  vendor: 'acme',
  versions: ['2025-01-01', '2025-06-01', '2026-01-01', '2026-06-01'],
  changes: {
    '2025-01-01': { schemas: { Book: { renamed: { label: 'name' } } } },
    '2026-01-01': {
      schemas: {
        Book: { renamed: { name: 'title' }, holds: { writer: 'Writer' } },
        Writer: { renamed: { nick: 'handle' } },
      },
    },
  },
  logger: { warn() {} },
})

test('a value goes down every step to the version of its receiver, and is itself left alone', () => {
  const book = Object.freeze({ title: 'Emma', writer: Object.freeze({ handle: 'ja' }) })
  const bookFor = converterFor(policy, 'Book')
  expect(bookFor(book, '2026-06-01')).toEqual(book)
  expect(bookFor(book, '2025-06-01')).toEqual({ name: 'Emma', writer: { nick: 'ja' } })
  expect(bookFor([book], '2025-01-01')).toEqual([{ label: 'Emma', writer: { nick: 'ja' } }])
})

test('a misspelled schema or version is an error, not a value in the wrong shape', () => {
  expect(() => converterFor(policy, 'Bok')).toThrow('[Bok] (did you mean [Book]?)')
  expect(() => converterFor(policy, 'Book')({}, '2025-01-02')).toThrow(
    'must be one of the versions [2026-06-01,',
  )
})
