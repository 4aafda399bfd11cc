import { formatMediaType, MediaTypeError, parseMediaType } from 'compatible-with'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { FUZZ } from '../support/policies.js'

const token = fc.stringMatching(/^[a-z0-9!#$%&'*+.^_`|~-]{1,8}$/)
const value = fc.stringMatching(/^[\t -~\x80-\xff]{0,12}$/)

test('format then parse is the identity', () => {
  const mediaType = fc.record({ type: token, subtype: token, parameters: fc.dictionary(token, value) })
  fc.assert(
    fc.property(mediaType, (given) => {
      expect(parseMediaType(formatMediaType(given))).toEqual(given)
    }),
    FUZZ,
  )
})

// RFC 9110 §8.3.1 written a second way, to compare against.
const TOKEN = "[\\w!#$%&'*+.^`|~-]+"
const QUOTED = '"(?:[\\t !#-\\[\\]-~\\x80-\\xff]|\\\\[\\t -~\\x80-\\xff])*"'
const GRAMMAR = new RegExp(
  `^[ \\t]*${TOKEN}/${TOKEN}(?:[ \\t]*;(?:[ \\t]*${TOKEN}=(?:${TOKEN}|${QUOTED}))?)*[ \\t]*$`,
)

test('a text is accepted exactly if the grammar allows it', () => {
  const piece = fc.constantFrom(
    'a',
    'B',
    '/',
    ';',
    '=',
    '"',
    '\\',
    ' ',
    '\t',
    ',',
    'é',
    '\0',
    ';x=1',
    ';y="',
    '€',
  )
  const text = fc.tuple(fc.constantFrom('', 'a/b'), fc.string({ unit: piece })).map((parts) => parts.join(''))
  fc.assert(
    fc.property(text, (given) => {
      let error
      try {
        parseMediaType(given)
      } catch (thrown) {
        error = thrown
      }
      if (!error) return void expect(given).toMatch(GRAMMAR)
      expect(error).toBeInstanceOf(MediaTypeError)
      expect(error.offset).toBeLessThanOrEqual(given.length)
      if (!error.message.includes('repeated')) expect(given).not.toMatch(GRAMMAR)
    }),
    FUZZ,
  )
})
