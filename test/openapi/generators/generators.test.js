import { describe, expect, test } from 'vitest'
import { diff, failures, idsOf, object, string, withBook } from '../proof/documents.js'
import { fromTsoa, GENERATORS } from './documents.js'

const usual = GENERATORS['zod-to-openapi 3.1']
const differences = async (old, now) =>
  idsOf(await diff(old, now), 'breaking', 'unclear', 'allowed', 'invalid')

describe.each(Object.entries(GENERATORS))('%s', (_, generate) => {
  test('describes the same API as the others', async () => {
    expect(await differences(await usual(), await generate())).toEqual([])
    expect(await differences(await generate(), await usual())).toEqual([])
  })

  test.each([
    [{ title: 'name' }, /^property-removed:(Book|POST .*)\.title$/],
    [{ statuses: ['free', 'lent', 'lost'] }, /^value-added:.*status:lost$/i],
    [{ covers: ['hard', 'soft', 'none'] }, /^value-added:.*\.cover:none$/],
    [{ isAuthorNullable: true }, /^null-added:/],
    [{ isNoteNullable: false }, /^null-removed:(Book|POST .*)\.note$/],
  ])('does not hide %j', async (variant, id) => {
    expect(failures(await diff(await generate(), await generate(variant)))).toContainEqual(
      expect.stringMatching(id),
    )
  })
})

test('tsoa describes the same API as the others', async () => {
  const document = fromTsoa()
  document.paths = { '/books': { post: document.paths['/books'].post } }
  expect(await differences(await usual(), document)).toEqual([])
  expect(await differences(document, await usual())).toEqual([])
  expect(failures(await diff(document, await usual({ isAuthorNullable: true })))).toEqual([
    expect.stringMatching(/^null-added:/),
  ])
})

test.each([
  [{ type: ['string', 'null'] }, { anyOf: [string, { nullable: true }] }],
  [
    { enum: ['a', 'b'] },
    {
      oneOf: [
        { const: 'b', title: 'B' },
        { ...string, enum: ['a'] },
      ],
    },
  ],
  [{ enum: ['a', null] }, { anyOf: [{ const: 'a' }, { type: 'null' }] }],
  [{ type: 'boolean' }, { anyOf: [{ const: true }, { const: false }] }],
  [
    { type: 'object', additionalProperties: false },
    { type: 'object', additionalProperties: { not: {} } },
  ],
  [string, { anyOf: [{ not: {} }, string] }],
])('%j is no different from %j', async (...spellings) => {
  const [one, other] = spellings.map((schema) => withBook(object({ field: schema })))
  expect([await differences(one, other), await differences(other, one)]).toEqual([[], []])
})
