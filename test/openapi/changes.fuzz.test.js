import Ajv from 'ajv/dist/2020.js'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { convertersFor, integer, listOf, object, ref, text } from '../support/openapi-changes.js'

const runs = process.env.FUZZ_RUNS
  ? { numRuns: Number(process.env.FUZZ_RUNS) / 200 }
  : { seed: 13, numRuns: 60 }

// Every schema draws on the same few names, so each is a look-alike of the others.
const FIELDS = ['a', 'b', 'c']
const NAMES = ['S0', 'S1', 'S2']

const { type } = fc.letrec((tie) => ({
  type: fc.oneof(
    { maxDepth: 2 },
    fc.record({ is: fc.constantFrom('text', 'ref', 'ref'), name: fc.constantFrom(...NAMES) }),
    fc.record({
      is: fc.constantFrom('oneOf', 'tagged'),
      names: fc.shuffledSubarray(NAMES, { minLength: 2 }),
    }),
    fc.record({ is: fc.constantFrom('list', 'map', 'nullable', 'inline'), of: tie('type') }),
  ),
}))
const change = fc.constantFrom(
  'none',
  'renamed',
  'renamed',
  'moved',
  'removed',
  'added',
  'values',
  'converted',
)
const field = fc.record({ type, change, isInherited: fc.boolean() })
const schema = fc.record({
  fields: fc.dictionary(fc.constantFrom(...FIELDS), field),
  isTagRenamed: fc.boolean(),
})
const model = fc.record(Object.fromEntries(NAMES.map((name) => [name, schema])))

const tagOf = ({ isTagRenamed }, major) => (isTagRenamed && major === 7 ? 'type' : 'kind')

function schemaOf(type, major) {
  const inner = type.of && schemaOf(type.of, major)
  const oneOf = type.names?.map(ref)
  return {
    text,
    ref: ref(type.name),
    oneOf: { oneOf },
    tagged: { oneOf, discriminator: { propertyName: 'kind' } },
    list: listOf(inner),
    map: { type: 'object', additionalProperties: inner },
    nullable: { anyOf: [inner, { type: 'null' }] },
    inline: { ...object({ a: inner }), additionalProperties: false },
  }[type.is]
}

/** A field in the old schema, in the new one, and in the changes. */
function versionsOf(name, { type, change }) {
  const [old, now] = [7, 8].map((major) => schemaOf(type, major))
  const other = `${name}2`
  return {
    none: [{ [name]: old }, { [name]: now }, {}],
    renamed: [{ [other]: old }, { [name]: now }, { renamed: { [other]: name } }],
    moved: [
      { [other]: old },
      { [name]: { ...object({ b: now }, 'b'), additionalProperties: false } },
      { renamed: { [other]: `${name}.b` } },
    ],
    removed: [{ [name]: { const: 'gone' } }, {}, { removed: { [name]: { response: 'gone' } } }],
    added: [{}, { [name]: { const: 'new' } }, { added: { [name]: { request: 'new' } } }],
    values: [
      { [name]: { enum: ['x', 'y'] } },
      { [name]: { enum: ['y', 'z', 'w'] } },
      { values: { [name]: { x: 'y', y: ['z', 'w'] } } },
    ],
    converted: [
      { [name]: integer },
      { [name]: text },
      { converted: { [name]: { request: String, response: Number } } },
    ],
  }[change]
}

const isRequired = ({ change }) => ['removed', 'added', 'values', 'converted'].includes(change)

function build(model) {
  const documents = { 7: {}, 8: {} }
  const changes = {}
  for (const [name, entry] of Object.entries(model)) {
    for (const [part, isInherited] of [
      [name, false],
      [`${name}Base`, true],
    ]) {
      const fields = Object.entries(entry.fields).filter(([, field]) => field.isInherited === isInherited)
      const versions = fields.map(([key, field]) => versionsOf(key, field))
      changes[part] = !isInherited && entry.isTagRenamed ? { renamed: { type: 'kind' } } : {}
      for (const [kind, entries] of versions.flatMap(([, , declared]) => Object.entries(declared))) {
        changes[part][kind] = { ...changes[part][kind], ...entries }
      }
      for (const major of [7, 8]) {
        const own = versions.map((version) => version[major - 7])
        const required = own.flatMap((properties, at) =>
          isRequired(fields[at][1]) ? Object.keys(properties) : [],
        )
        const tag = isInherited ? {} : { [tagOf(entry, major)]: { const: name } }
        const fieldsOfPart = object(Object.assign({}, tag, ...own), ...Object.keys(tag), ...required)
        documents[major][part] = isInherited
          ? fieldsOfPart
          : { allOf: [ref(`${name}Base`), fieldsOfPart], unevaluatedProperties: false }
      }
    }
  }
  return { documents, changes }
}

/** A valid value, read off the schema alone. */
function sample(schema, schemas, pick, depth = 0) {
  const next = (inner) => sample(inner, schemas, pick, depth + 1)
  const some = () => (depth < 7 ? pick([['a'], ['a2', 'kind'], []]) : [])
  if (schema.$ref) return sample(schemas[schema.$ref.split('/').at(-1)], schemas, pick, depth)
  if (schema.allOf) return Object.assign({}, ...schema.allOf.map(next))
  if (schema.oneOf ?? schema.anyOf) return next(pick(schema.oneOf ?? schema.anyOf))
  if (schema.const ?? schema.enum) return schema.const ?? pick(schema.enum)
  if (schema.items) return some().map(() => next(schema.items))
  if (schema.additionalProperties)
    return Object.fromEntries(some().map((key) => [key, next(schema.additionalProperties)]))
  if (!schema.properties) return { string: '7', integer: 5, null: null }[schema.type]
  const present = Object.entries(schema.properties).filter(
    ([key]) => schema.required.includes(key) || some().length > 0,
  )
  return Object.fromEntries(present.map(([key, inner]) => [key, next(inner)]))
}

function judgeOf(schemas) {
  const ajv = new Ajv({ strict: false, validateSchema: false, meta: false, code: { optimize: false } })
  const validate = ajv.compile({ ...ref('S0'), components: { schemas } })
  return (value) => (validate(value) ? 'valid' : validate.errors)
}

test('a valid old value converts to a valid new one and back, and a valid new one to a valid old one', () =>
  fc.assert(
    fc.asyncProperty(model, fc.infiniteStream(fc.noShrink(fc.noBias(fc.nat(59)))), async (model, dice) => {
      const { documents, changes } = build(model)
      const { up, down, downAsText } = await convertersFor(ref('S0'), documents[8], changes)
      const [judgeOld, judgeNew] = [judgeOf(documents[7]), judgeOf(documents[8])]
      const pick = (choices) => choices[dice.next().value % choices.length]
      for (let round = 0; round < 5; round++) {
        const [old, now] = [7, 8].map((major) => sample(ref('S0'), documents[major], pick))
        expect([judgeOld(old), judgeNew(now)]).toEqual(['valid', 'valid'])
        expect([judgeNew(up(old)), judgeOld(down(now))]).toEqual(['valid', 'valid'])
        expect(down(up(old))).toEqual(old)
        expect(downAsText(now)).toEqual(down(now))
      }
    }),
    runs,
  ))
