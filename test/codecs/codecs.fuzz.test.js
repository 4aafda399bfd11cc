import { RefusalError } from 'compatible-with'
import { cbor, smile, yaml } from 'compatible-with/codecs'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { describeJsonFault } from '../../src/body/json-fault.js'
import { decode } from '../support/codecs.js'
import { FUZZ } from '../support/policies.js'

const check = (...args) => fc.assert(fc.property(...args), FUZZ)

// JSON has no negative zero, and the trip through it gives ordinary objects.
const data = fc
  .jsonValue({ stringUnit: 'binary', maxDepth: 3 })
  .map((value) => JSON.parse(JSON.stringify(value)))

test.each([yaml(), cbor(), smile()])('$types.0: encode then decode is the identity', (codec) => {
  check(data, (value) => {
    expect(decode(codec, codec.encode(value, {}))).toEqual(value)
  })
})

test('Smile keeps any integer and any bytes', () => {
  check(fc.bigInt({ min: -(2n ** 200n), max: 2n ** 200n }), fc.uint8Array(), (integer, bytes) => {
    const [first, second] = decode(smile(), smile().encode([integer, bytes]))
    expect([BigInt(first), second]).toEqual([integer, bytes])
  })
})

test('damaged Smile is read, or refused with the place', () => {
  check(data, fc.nat(), fc.uint8Array({ maxLength: 4 }), (value, place, damage) => {
    const bytes = [...smile().encode(value)]
    bytes.splice(place % bytes.length, 1, ...damage)
    try {
      decode(smile(), bytes)
    } catch (error) {
      expect(error).toBeInstanceOf(RefusalError)
      expect(error.message).toMatch(/at byte \d+|bytes long/)
    }
  })
})

test('a JSON fault is found where JSON.parse finds it', () => {
  check(data, fc.nat(), fc.constantFrom(...'{}[]",:x 1\\', ''), (value, place, damage) => {
    const valid = JSON.stringify(value)
    expect(describeJsonFault(`${valid} x`)).toBe(`unexpected [x] at line 1, column ${valid.length + 2}`)
    const text = valid.slice(0, place % valid.length) + damage + valid.slice((place % valid.length) + 1)
    try {
      JSON.parse(text)
    } catch ({ message }) {
      // JSON.parse points into a bad number or escape; we point at its start.
      const position = Number(/^(?:Expected|Unterminated string).* at position (\d+)/.exec(message)?.[1])
      if (position >= 0) expect(describeJsonFault(text)).toContain(`column ${position + 1}`)
    }
  })
})

test('YAML keeps the white space in a string, wherever that stands', () => {
  const text = fc.string({ unit: fc.constantFrom(...'\n\n \t\ra#-') })
  const keeps = (found) => {
    for (const value of [found, [found], { a: [{ [found]: found }] }])
      expect(decode(yaml(), yaml().encode(value, {}))).toEqual(value)
  }
  fc.assert(fc.property(text, keeps), { ...FUZZ, examples: [['\n'], ['\n a']] })
})
