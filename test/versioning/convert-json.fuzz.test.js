import { migrateFields } from 'compatible-with'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { parseExactJson } from '../../src/body/exact-numbers.js'
import { stringifyJson } from '../../src/body/json-codecs.js'
import { conversionOf } from '../../src/versioning/conversion.js'
import { deepFreeze, recordingContext } from '../support/conversions.js'

const runs = { seed: 11, numRuns: Number(process.env.FUZZ_RUNS ?? 1500) }

const NAMES = ['a', 'b', 'cc', 'ac', 'c', 'a', 'b', 'é"\\']
const name = fc.constantFrom(...NAMES)
const path = fc.oneof(
  name,
  name,
  fc.tuple(fc.constantFrom('a', 'b'), name).map((steps) => steps.join('.')),
)
const few = (value) => fc.dictionary(path, value, { maxKeys: 2 })
const changes = fc.record(
  {
    renamed: few(path),
    removed: few(
      fc.constantFrom({}, { response: null }, { response: { a: [1] } }, { response: Object.keys }),
    ),
    added: few(fc.constant({})),
    values: few(fc.constantFrom({ x: ['y', '}'] }, { 1: 2 }, { none: null })),
    defaults: few(fc.constant({ response: 'none' })),
    retyped: few(
      fc.constantFrom(
        { was: 'string', now: 'list' },
        { was: 'list', now: 'string' },
        { was: 'number', now: 'string' },
      ),
    ),
    converted: few(fc.constant({ response: (value) => [value] })),
  },
  { requiredKeys: [] },
)

const space = fc.constantFrom('', '', '', ' ', '\n\t')
const padded = (inner) => fc.tuple(space, inner, space).map((parts) => parts.join(''))
const escaped = (text) =>
  `"${text.replace(/./g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`)}"`
const key = fc.tuple(fc.constantFrom(...NAMES, 'other', '__proto__', 'x"a'), fc.nat(5))
const { json } = fc.letrec((tie) => ({
  json: padded(fc.oneof({ maxDepth: 4 }, tie('leaf'), tie('object'), tie('object'), tie('list'))),
  leaf: fc.oneof(
    fc.constantFrom(
      'null',
      'true',
      '2',
      '1726275868403174266',
      '0.1000000000000000055',
      '"\\u0079"',
      '{ }',
      '[ ]',
    ),
    fc
      .constantFrom('y', '}', '"a":', '{"a":1},{', '\\', '],', 'a', '{}', '{', 'x')
      .map((text) => JSON.stringify(text)),
  ),
  list: fc.array(tie('json'), { maxLength: 3 }).map((items) => `[${items}]`),
  object: fc
    .uniqueArray(fc.tuple(key, space, tie('json')), { maxLength: 4, selector: ([[text]]) => text })
    .map((members) =>
      members.map(
        ([[text, dice], gap, value]) => `${gap}${dice ? JSON.stringify(text) : escaped(text)}${gap}:${value}`,
      ),
    )
    .map((members) => `{${members}}`),
}))

// As serializers write it, which is where keys are searched for and not read one by one.
const respelled = fc.oneof(
  json,
  json.map((text) => stringifyJson(parseExactJson(text))),
  json.map((text) => JSON.stringify(JSON.parse(text), null, 1)),
)

function outcome(convert) {
  try {
    return stringifyJson(convert())
  } catch (error) {
    if (!error.message.includes('cannot convert this response')) throw error
    return 'cannot convert'
  }
}

function stepOf(declared) {
  try {
    return conversionOf(migrateFields(declared)).response?.(200, 'application/json')
  } catch (error) {
    if (!/has the old name|Keep one of the two/.test(error.message)) throw error
    return undefined
  }
}

test('converting the text gives what converting the value gives, in the same order', () => {
  fc.assert(
    fc.property(changes, respelled, (declared, text) => {
      const step = stepOf(declared)
      fc.pre(step !== undefined)
      expect(outcome(() => parseExactJson(step.json(text, recordingContext())))).toBe(
        outcome(() => step.value(deepFreeze(parseExactJson(text)), recordingContext())),
      )
    }),
    runs,
  )
})

test('an object that was cut short is never made to look whole', () => {
  const step = stepOf({ renamed: { x: 'a', 'b.y': 'b.cc' } })
  fc.assert(
    fc.property(json, fc.nat(), (inner, length) => {
      const text = `{"b":${inner}}`
      const cut = text.slice(0, length % text.length)
      const converted = step.json(cut, recordingContext()) ?? cut
      expect(() => JSON.parse(converted)).toThrow(SyntaxError)
    }),
    runs,
  )
})

test('numbers keep their spelling', () => {
  expect(stepOf({ renamed: { x: 'a' } }).json('{"a":1.0,"b":1726275868403174266e0}')).toBe(
    '{"x":1.0,"b":1726275868403174266e0}',
  )
})

test('a flat text is renamed as its value is', () => {
  const plain = fc.constantFrom('a', 'b', 'c', 'ac', '$a', 'a.b')
  const leaf = fc.constantFrom(
    1,
    'a',
    'c',
    '"a":',
    '},{',
    ['a'],
    { a: 1 },
    [{ a: 1 }, { b: 2 }],
    [1, { a: 1 }],
  )
  const record = fc.dictionary(plain, fc.oneof({ weight: 4, arbitrary: fc.nat(9) }, leaf), { maxKeys: 3 })
  const escapedName = plain.map((text) => text.replace('.', '\\.'))
  const renamed = fc.uniqueArray(fc.tuple(escapedName, escapedName), {
    minLength: 1,
    maxLength: 2,
    selector: ([, to]) => to,
  })
  fc.assert(
    fc.property(renamed, fc.oneof(record, fc.array(record, { maxLength: 3 })), (pairs, value) => {
      fc.pre(pairs.every(([from, to]) => from !== to))
      const step = conversionOf(migrateFields({ renamed: Object.fromEntries(pairs) })).response(
        200,
        'application/json',
      )
      expect(step.json(JSON.stringify(value), recordingContext())).toBe(
        JSON.stringify(step.value(value, recordingContext())),
      )
    }),
    runs,
  )
})
