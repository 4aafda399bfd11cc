import fc from 'fast-check'
import { expect, test } from 'vitest'
import { FUZZ } from '../support/policies.js'
import { read } from './read.js'

test('any query string is read or refused in printable words', () => {
  const query = { a: { type: ['integer', 'duration', 'boolean'] }, b: { type: 'list', options: ['x'] } }
  const search = fc.string({
    unit: fc.oneof(fc.constantFrom(...'ab=&%,1', '%0a', '%ff'), fc.string({ unit: 'binary', maxLength: 1 })),
  })
  fc.assert(
    fc.property(search, (text) => {
      expect(read(query, text).detail ?? '').not.toMatch(/[\p{Cc}\p{Cs}]/u)
    }),
    FUZZ,
  )
})
