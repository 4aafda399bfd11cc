import Ajv from 'ajv/dist/2020.js'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { diff, documentOf, idsOf, json } from './documents.js'

const small = fc.integer({ min: 0, max: 2 })
const SCALARS = [null, true, false, 0, 1, 2, 3, 0.5, 1.5, -1, '', 'a', 'ab', 'abc']
const VALUES = [
  ...SCALARS,
  [],
  {},
  ...SCALARS.flatMap((one) => [
    [one],
    [one, one],
    [one, 'a', 1],
    { a: one },
    { a: one, c: 1 },
    { c: one },
    { a: [one] },
    [{ a: one }],
    { a: { a: one } },
  ]),
]
const some = (fields, ...requiredKeys) => fc.record(fields, { requiredKeys, noNullPrototype: true })
const typed = (types, fields, ...keys) =>
  some({ type: fc.constantFrom(...types), ...fields }, 'type', ...keys)

const { schema } = fc.letrec((tie) => ({
  schema: fc.oneof(
    { maxDepth: 2 },
    typed(['integer', 'number', ['number', 'null']], {
      minimum: small,
      exclusiveMaximum: small,
      multipleOf: fc.constantFrom(0.5, 1, 2),
    }),
    typed(['string', ['string', 'boolean']], { minLength: small, maxLength: small }),
    some({ enum: fc.subarray(SCALARS, { minLength: 1, maxLength: 3 }) }, 'enum'),
    typed(['array'], { items: tie('schema'), maxItems: small, uniqueItems: fc.boolean() }),
    typed(
      ['object'],
      {
        properties: some({ a: tie('schema') }, 'a'),
        required: fc.constant(['a']),
        additionalProperties: fc.oneof(fc.boolean(), tie('schema')),
      },
      'properties',
    ),
    some({ anyOf: fc.array(tie('schema'), { minLength: 1, maxLength: 3 }) }, 'anyOf'),
    some({ allOf: fc.array(tie('schema'), { minLength: 1, maxLength: 2 }) }, 'allOf'),
  ),
}))

test('where no break is found, Ajv finds no old request that the new schema refuses', async () => {
  const ajv = new Ajv({ strict: false, validateSchema: false })
  const api = (body) => documentOf({ '/a': { post: { requestBody: json(body) } } })
  const property = fc.asyncProperty(schema, schema, fc.boolean(), async (one, other, widens) => {
    const now = widens ? { anyOf: [other, one] } : other
    const found = idsOf(await diff(api(one), api(now)), 'breaking', 'unclear')
    if (found.length > 0) return
    const [wasValid, isValid] = [one, now].map((each) => ajv.compile(each))
    expect(VALUES.filter((value) => wasValid(value) && !isValid(value))).toEqual([])
  })
  await fc.assert(property, { numRuns: Math.min(Number(process.env.FUZZ_RUNS ?? 200), 20_000), seed: 1 })
})

test('a listed value that another part rules out by its type is no longer taken', async () => {
  const api = (body) => documentOf({ '/a': { post: { requestBody: json(body) } } })
  const now = { allOf: [{ enum: [2, 'a'] }, { type: 'string' }] }
  expect(idsOf(await diff(api({ enum: [2] }), api(now)), 'breaking')).toHaveLength(1)
})
