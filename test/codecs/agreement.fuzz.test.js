import { RefusalError } from 'compatible-with'
import { cbor, csv, smile, text, tsv, yaml } from 'compatible-with/codecs'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { parse as parseYaml } from 'yaml'
import { parseExactJson } from '../../src/body/exact-numbers.js'
import { json, ndjson } from '../../src/body/json-codecs.js'
import { decode } from '../support/codecs.js'
import { FUZZ } from '../support/policies.js'
import { awkwardData, awkwardText, decodeExactly, encode, exactValue, numberText } from './formats.js'

const check = (...args) => fc.assert(fc.property(...args), FUZZ)
const READERS = [json, ndjson, yaml(), cbor(), smile()]
const WRITERS = [...READERS, csv(), tsv(), text()]

const anything = fc.oneof(
  fc.anything({
    maxDepth: 2,
    withBoxedValues: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withNullPrototype: true,
    withObjectString: true,
  }),
  fc.constantFrom(
    Symbol('a'),
    () => 1,
    { toJSON: (key) => `at ${key}` },
    { toJSON() {} },
    Array(2),
    Int16Array.of(1),
  ),
)

test.each(READERS)('$types.0: a value means what JSON.stringify makes of it', (codec) => {
  check(anything, anything, (first, second) => {
    const value = [first, { second }]
    expect(decode(codec, encode(codec, value))).toStrictEqual(JSON.parse(JSON.stringify(value)))
  })
})

test.each(READERS)('$types.0 keeps every number', (codec) => {
  check(numberText, (number) => {
    const [read] = decodeExactly(codec, encode(codec, parseExactJson(`[${number}]`)))
    expect(typeof read).not.toBe('string')
    expect(exactValue(read)).toBe(exactValue(number))
  })
})

test.each([csv(), tsv(), text()])('$types.0 writes every number exactly', (codec) => {
  check(numberText, (number) => {
    const value = parseExactJson(codec.types[0] === 'text/plain' ? number : `[[${number}]]`)
    expect(exactValue(encode(codec, value).trim())).toBe(exactValue(number))
  })
})

test.each(READERS)('whatever $types.0 reads, every codec writes or leaves to JSON', (reader) => {
  const seeds = fc.tuple(
    awkwardData,
    numberText.map(parseExactJson),
    fc.uint8Array(),
    fc.constantFrom('', '\ud800'),
  )
  let read = 0
  check(seeds, fc.nat(), fc.uint8Array({ maxLength: 1 }), (seed, place, damage) => {
    const bytes = Buffer.from(encode(reader, seed) ?? encode(reader, seed.slice(0, -1)))
    bytes.set(damage, place % bytes.length)
    let value
    try {
      value = decodeExactly(reader, bytes)
    } catch (error) {
      return expect(error).toBeInstanceOf(RefusalError) && undefined
    }
    read++
    for (const writer of WRITERS) encode(writer, value)
    JSON.parse(encode(json, value))
  })
  expect(read).toBeGreaterThan(FUZZ.numRuns / 4)
})

test.each(['1.1', '1.2'])('a YAML %s reader gets back what we wrote', (version) => {
  check(fc.oneof(awkwardText, awkwardData), (value) => {
    const written = encode(yaml(), value)
    expect(parseYaml(written, { version })).toEqual(value)
    expect(decode(yaml(), written)).toEqual(value)
  })
})

test.each([' \n', ' a\n ', '\n \x85\n '])('a line of spaces in %j is not lost', (a) => {
  expect(parseYaml(encode(yaml(), { a }))).toEqual({ a })
})

test('a YAML key keeps its spelling', () => {
  const key = fc.oneof(numberText, fc.constantFrom('~', 'Null', 'TRUE', '0x1F', '0o7', '+.5', '.inf', '007'))
  const form = fc.constantFrom(
    'K: 1',
    '{K: 1}',
    '{ a: 1, K }',
    '? K\n: 1',
    'a: 1\nK  : 1',
    '&k K: 1',
    '{? K}',
  )
  check(key, form, (spelling, source) => {
    for (const read of [decode, decodeExactly])
      expect(Object.keys(read(yaml(), source.replace('K', spelling)))).toContain(spelling)
  })
})
