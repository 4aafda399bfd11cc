import { describe, expect, test } from 'vitest'
import {
  answering,
  diff,
  documentOf,
  failures,
  idsOf,
  integer,
  json,
  object,
  ref,
  string,
  withBook,
} from './documents.js'

const number = { type: 'number' }
const list = (items, more) => ({ type: 'array', items, ...more })
const tagged = (kind, more) => object({ kind: { const: kind }, ...more }, ['kind'])

/** The directions in which going from one schema to another breaks a client. */
async function breaksIn(old, now, oldOthers, others = oldOthers) {
  const findings = await diff(withBook(old, oldOthers), withBook(now, others))
  const directions = findings
    .filter(({ verdict }) => verdict === 'breaking')
    .map(({ direction }) => direction)
  return ['request', 'response']
    .filter((one) => directions.includes(one) || directions.includes('both'))
    .join(' ')
}

test.each([
  ['a type', { type: ['string', 'integer'] }, string],
  ['number to integer', number, integer],
  ['anything to a type', {}, string],
  ['a type to nothing', object({ a: string }), object({ a: false })],
  ['null in 3.0', { ...string, nullable: true }, string],
  ['null in a union', { anyOf: [string, { type: 'null' }] }, string],
  ['an enum', string, { ...string, enum: ['a'] }],
  ['a value', { enum: ['a', 'b'] }, { const: 'a' }],
  ['a value of a union', { oneOf: [{ const: 1 }, { const: 2 }] }, { enum: [1] }],
  ['a minimum', { ...number, minimum: 1 }, { ...number, exclusiveMinimum: 1 }],
  ['a maximum in 3.0', { ...number, maximum: 9 }, { ...number, maximum: 9, exclusiveMaximum: true }],
  ['a step', { ...number, multipleOf: 0.1 }, { ...number, multipleOf: 0.3 }],
  ['a length', string, { allOf: [string, { maxLength: 5 }] }],
  ['a format', { ...integer, format: 'int64' }, { ...integer, format: 'int32' }],
  ['items', list(number), list(integer)],
  ['a tuple', list(number), list(number, { prefixItems: [integer] })],
  ['unique items', list(string), list(string, { uniqueItems: true })],
  ['contains', list(string), list(string, { contains: { const: 'a' } })],
  ['a required field', object({ a: string }), object({ a: string }, ['a'])],
  ['a map', { additionalProperties: number }, { additionalProperties: integer }],
  ['a closed object', object({}), { ...object({}), additionalProperties: false }],
  ['names', object({}), { ...object({}), propertyNames: { maxLength: 3 } }],
  ['a dependency', object({}), { ...object({}), dependentRequired: { a: ['b'] } }],
  ['a condition', object({}), { ...object({}), if: { required: ['a'] }, else: { required: ['b'] } }],
  ['not', { ...string, not: { const: 'a' } }, { ...string, not: { enum: ['a', 'b'] } }],
  ['a branch', { oneOf: [tagged('cat'), tagged('dog')] }, { oneOf: [tagged('dog')] }],
  [
    'within a branch',
    { anyOf: [string, tagged('a', { n: number })] },
    { anyOf: [tagged('a', { n: integer }), string] },
  ],
  [
    'a choice of fields',
    object({ a: string, b: string }),
    { ...object({ a: string, b: string }), anyOf: [{ required: ['a'] }, { required: ['b'] }] },
  ],
  [
    'a cycle',
    object({ next: list(ref('Book')), n: number }),
    object({ next: list(ref('Book')), n: integer }),
  ],
])('%s: narrowing breaks requests, and widening responses', async (_, wide, narrow) => {
  expect([await breaksIn(wide, narrow), await breaksIn(narrow, wide)]).toEqual(['request', 'response'])
})

test.each([
  ['null', { ...string, nullable: true }, { anyOf: [{ type: 'null' }, string] }],
  ['types', { type: ['string', 'integer'] }, { oneOf: [integer, string] }],
  ['values', { enum: ['a', 'b'] }, { anyOf: [{ const: 'b' }, { const: 'a' }] }],
  ['booleans', { type: 'boolean' }, { enum: [true, false] }],
  ['whole bounds', { ...integer, minimum: 1, multipleOf: 1 }, { ...integer, exclusiveMinimum: 0 }],
  [
    'defaults of keywords',
    list(string),
    list({ ...string, minLength: 0, pattern: '.*' }, { uniqueItems: false }),
  ],
  ['an evident type', { properties: { a: string } }, object({ a: string })],
  [
    'allOf',
    object({ a: string, b: string }, ['a']),
    { allOf: [object({ b: string }), object({ a: string }), { required: ['a'] }] },
  ],
  ['a reference', object({ a: string }), object({ a: ref('Text') })],
  [
    'nested unions',
    { oneOf: [string, integer, list(string)] },
    { oneOf: [{ oneOf: [list(string), string] }, integer] },
  ],
  [
    'shared fields',
    { oneOf: [tagged('a', { n: string }), tagged('b', { n: string })] },
    { ...object({ n: string }), oneOf: [tagged('b'), tagged('a')] },
  ],
  ['a tag', { oneOf: [tagged('a'), tagged('b')] }, object({ kind: { enum: ['a', 'b'] } }, ['kind'])],
  ['an unrolled cycle', object({ next: ref('Book') }), object({ next: object({ next: ref('Book') }) })],
  ['annotations', string, { ...string, description: 'Text', examples: ['a'], deprecated: true }],
  [
    'open enums',
    { ...string, 'x-extensible-enum': ['a', 'b'] },
    { ...string, 'x-extensible-enum': ['b', 'a'] },
  ],
])('another spelling of %s breaks nothing', async (_, one, other) => {
  const others = { Text: string }
  expect([await breaksIn(one, other, others), await breaksIn(other, one, others)]).toEqual(['', ''])
})

test.each([
  ['a new optional field', object({}), object({ a: string }), ''],
  ['a new required field', object({}), object({ a: string }, ['a']), 'request'],
  ['a new field that is only read', object({}), object({ a: { ...string, readOnly: true } }, ['a']), ''],
  [
    'a new field in a closed object',
    { additionalProperties: false },
    { ...object({ a: string }), additionalProperties: false },
    'response',
  ],
  ['a removed field', object({ a: string }), object({}), 'request response'],
  [
    'a removed field that was only written',
    object({ a: { ...string, writeOnly: true } }, ['a']),
    object({}),
    'request',
  ],
  [
    'a field that is no longer sent',
    object({ a: string }),
    object({ a: { ...string, writeOnly: true } }),
    'response',
  ],
  ['another type', string, integer, 'request response'],
  ['a limit that the values meet', { enum: ['a'] }, { enum: ['a'], maxLength: 1 }, ''],
  ['a new pattern', string, { ...string, pattern: '^a' }, 'request'],
  ['a field with the name of a built-in', object({ constructor: string }), object({}), 'request response'],
])('%s', async (_, old, now, directions) => {
  expect(await breaksIn(old, now)).toBe(directions)
})

test('a new branch of a oneOf that old requests may also fit is unclear', async () => {
  const api = (...more) =>
    documentOf({
      '/a': { post: { requestBody: json({ oneOf: [object({ a: string }, ['a']), integer, ...more] }) } },
    })
  const doubts = async (required) =>
    idsOf(await diff(api(), api(object({ b: string }, required))), 'unclear', 'breaking')
  expect([await doubts(), await doubts(['b'])]).toEqual([['alternative-overlaps:POST /a body:object'], []])
})

test('two patterns are unclear, and do not fail', async () => {
  const findings = await diff(
    withBook({ ...string, pattern: '^a' }),
    withBook({ ...string, pattern: '^[ab]' }),
  )
  expect(findings.map(({ id, verdict }) => [id, verdict])).toEqual([['pattern-changed:Book', 'unclear']])
})

test("a shared schema's change is reported once, with each operation that reaches it", async () => {
  const api = (Author) =>
    documentOf(
      {
        '/books': {
          get: answering(list(ref('Book'))),
          post: { requestBody: json({ allOf: [ref('Book')] }) },
        },
        '/authors': { get: answering({ additionalProperties: ref('Author') }) },
        '/health': { get: answering(string) },
      },
      { Book: object({ author: ref('Author') }), Author },
    )
  const findings = await diff(api(object({ born: integer })), api(object({ born: string })))
  expect(findings).toMatchObject([
    {
      id: 'type-changed:Author.born',
      direction: 'both',
      operations: ['GET /books', 'POST /books', 'GET /authors'],
      pointer: '/components/schemas/Author/properties/born',
    },
  ])
})

test('where one schema takes the place of another, the field has changed and the schemas have not', async () => {
  const others = { Cents: integer, Price: string, A: object({ a: string }), B: object({}) }
  const api = (price, part) => withBook(object({ price: ref(price), part: ref(part) }), others)
  expect(failures(await diff(api('Cents', 'A'), api('Price', 'B')))).toEqual([
    'property-removed:Book.part.a',
    'type-changed:Book.price',
  ])
})

describe('a discriminator', () => {
  const Pet = (mapping) => ({
    ...object({ kind: string }, ['kind']),
    discriminator: { propertyName: 'kind', mapping },
  })
  const heir = (properties) => ({ allOf: [ref('Book'), object(properties)] })

  test('leads to the heirs of its schema', async () => {
    const findings = await diff(
      withBook(Pet(), { Cat: heir({ lives: integer }) }),
      withBook(Pet(), { Cat: heir({ lives: string }), Dog: heir({}) }),
    )
    expect(failures(findings)).toEqual(['value-added:Book.kind:Dog', 'type-changed:Cat.lives'])
  })

  test('that changes a tag breaks both directions', async () => {
    const api = (tag) =>
      withBook(
        { ...Pet({ [tag]: 'Cat' }), oneOf: [ref('Cat'), ref('Dog')] },
        { Cat: object({}), Dog: object({}) },
      )
    expect(failures(await diff(api('cat'), api('feline')))).toEqual([
      'value-added:Book.kind:feline',
      'value-removed:Book.kind:cat',
    ])
  })
})

test('fields that share one object in the source are each reported', async () => {
  const api = (leaf, list = { items: leaf }) => withBook(object({ a: leaf, b: leaf, c: list, d: list }))
  expect(failures(await diff(api(string), api(integer)))).toEqual(
    ['a', 'b', 'c[]', 'd[]'].map((name) => `type-changed:Book.${name}`),
  )
})

test('many unions on one value are not multiplied out', async () => {
  const api = (last) =>
    withBook({
      allOf: Array.from({ length: 24 }, (_, at) => ({
        oneOf: [{ required: [`a${at}`] }, { required: [at === 23 ? last : 'b'] }],
      })),
    })
  expect(idsOf(await diff(api('b'), api('c')), 'breaking')).toContain('property-added:Book.c')
})

test.each([
  [
    "TypeBox's map",
    { type: 'object', additionalProperties: integer },
    { type: 'object', patternProperties: { '^(.*)$': integer } },
  ],
  [
    "zod's integer",
    integer,
    { ...integer, minimum: -Number.MAX_SAFE_INTEGER, maximum: Number.MAX_SAFE_INTEGER },
  ],
  [
    'a closed tuple',
    list(false, { prefixItems: [string] }),
    list(false, { prefixItems: [string], maxItems: 1 }),
  ],
  ['Base64', { ...string, format: 'byte' }, { ...string, contentEncoding: 'base64' }],
  ['a file', { ...string, format: 'binary' }, { ...string, contentMediaType: 'application/octet-stream' }],
  [
    'a closed object',
    { ...object({ a: string }), additionalProperties: false },
    { allOf: [object({ a: string })], unevaluatedProperties: false },
  ],
])('%s is no difference at all', async (_, one, other) => {
  expect([await diff(withBook(one), withBook(other)), await diff(withBook(other), withBook(one))]).toEqual([
    [],
    [],
  ])
})

test('a map that is written as a pattern still has its entries compared', async () => {
  const map = (entry) => ({ type: 'object', patternProperties: { '^.*$': entry } })
  expect(await breaksIn(map(number), map(integer))).toBe('request')
})

test('each of many listed values is one finding', async () => {
  const codes = (prefix) => withBook({ enum: Array.from({ length: 3000 }, (_, at) => prefix + at) })
  expect(failures(await diff(codes('a'), codes('b')))).toHaveLength(6000)
})
