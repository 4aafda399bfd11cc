import fc from 'fast-check'
import { expect, test } from 'vitest'
import { keepExactNumbers, parseExactJson } from '../../src/body/exact-numbers.js'
import { stringifyJson } from '../../src/body/json-codecs.js'
import { exactValue, numberText } from '../codecs/formats.js'
import { FUZZ } from '../support/policies.js'

const check = (...args) => fc.assert(fc.property(...args), FUZZ)
const decoy = fc
  .array(fc.oneof(numberText, fc.constantFrom(...'"\\:,[ e')), { maxLength: 6 })
  .map((parts) => parts.join(''))

test('every number is written back as it came, and no string is taken for one', () => {
  check(decoy, numberText, numberText, fc.constantFrom('', ' ', '\n'), (words, first, second, space) => {
    const string = JSON.stringify(words)
    const text = `[${string},${space}${first}${space},{${string}:${second}},${string}]`
    const value = parseExactJson(text)
    for (const read of [
      value,
      parseExactJson(stringifyJson(value)),
      keepExactNumbers(JSON.parse(text), value),
    ]) {
      expect([read[0], Object.keys(read[2]), read[3]]).toEqual([words, [words], words])
      expect([read[1], read[2][words]].map(exactValue)).toEqual([first, second].map(exactValue))
    }
  })
})

test('a double that is no large integer stays a plain number', () => {
  check(fc.double({ noNaN: true, noDefaultInfinity: true }), (number) => {
    expect(parseExactJson(number.toExponential())).toBe(number + 0)
  })
})
