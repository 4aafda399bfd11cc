import { expect, test } from 'vitest'
import { convertersFor, listOf, object, ref, text } from '../support/openapi-changes.js'

const SCHEMAS = {
  Book: object({ title: text }),
  Film: object({ title: text }),
  State: { enum: ['free', 'lent'] },
}
const CHANGES = { Book: { renamed: { name: 'title' } }, State: { values: { out: 'lent' } } }
const range = (length) => Array.from({ length }, (_, at) => at)
const holding = (field) => (name) => ({ [name === 'Book' ? field : 'title']: 'a' })

test('each of many unions on one object is decided by itself', async () => {
  const side = (at, name) => object({ [`kind${at}`]: { const: name }, [`it${at}`]: ref(name) }, `kind${at}`)
  const allOf = range(40).map((at) => ({ oneOf: [side(at, 'Book'), side(at, 'Film')] }))
  const { up, down } = await convertersFor({ allOf }, SCHEMAS, CHANGES)
  const [old, now] = ['name', 'title'].map((field) =>
    Object.fromEntries(
      range(40).flatMap((at) => {
        const name = at % 3 === 0 ? 'Book' : 'Film'
        return [
          [`kind${at}`, name],
          [`it${at}`, holding(field)(name)],
        ]
      }),
    ),
  )
  expect([up(old), down(now)]).toEqual([now, old])
})

test('unions within unions are not planned in every combination', async () => {
  const side = (at, name) => ({
    allOf: [
      object({ [`kind${at}`]: { const: name }, [`it${at}`]: ref(name) }, `kind${at}`),
      ref(`U${at + 1}`),
    ],
  })
  const levels = range(24).map((at) => [`U${at}`, { oneOf: [side(at, 'Book'), side(at, 'Film')] }])
  const { up } = await convertersFor(
    ref('U0'),
    { ...SCHEMAS, ...Object.fromEntries(levels), U24: {} },
    CHANGES,
  )
  const valueWith = (field) =>
    Object.fromEntries(
      range(24).flatMap((at) => [
        [`kind${at}`, at % 2 ? 'Book' : 'Film'],
        [`it${at}`, holding(field)(at % 2 ? 'Book' : 'Film')],
      ]),
    )
  expect(up(valueWith('name'))).toEqual(valueWith('title'))
})

test('no number of combinations of an anyOf gets a later value refused', async () => {
  const anyOf = range(13).map((at) => object({ [`f${at}`]: ref('Book') }, `f${at}`))
  const { up } = await convertersFor(listOf({ anyOf }), SCHEMAS, CHANGES)
  const itemsWith = (field) =>
    range(5500).map((bits) =>
      Object.fromEntries(
        range(13)
          .filter((at) => ((bits + 1) >> at) & 1)
          .map((at) => [`f${at}`, { [field]: 'a' }]),
      ),
    )
  expect(JSON.stringify(up(itemsWith('name')))).toBe(JSON.stringify(itemsWith('title')))
})

test.each([
  { anyOf: [ref('State'), { nullable: true }] },
  { oneOf: [{ type: 'object', nullable: true, enum: [null] }, ref('State')] },
  { oneOf: [{ type: 'null' }, { allOf: [ref('State')] }] },
  { allOf: [ref('State'), { nullable: true }] },
  { allOf: [ref('State')], nullable: true },
])('a changed enum may be null as %j', async (schema) => {
  const { up, down } = await convertersFor(listOf(schema), SCHEMAS, CHANGES)
  expect([up(['out', null]), down(['lent', null])]).toEqual([
    ['lent', null],
    ['out', null],
  ])
})

test('a changed schema is found in a generic one', async () => {
  const Page = {
    $id: 'page',
    ...object({ items: listOf({ $dynamicRef: '#item' }), size: text }),
    $defs: { any: { $dynamicAnchor: 'item' } },
  }
  const Books = { $id: 'books', $ref: 'page', $defs: { item: { $dynamicAnchor: 'item', ...ref('Book') } } }
  const { down } = await convertersFor(
    ref('Books'),
    { ...SCHEMAS, Page, Books },
    { ...CHANGES, Page: { renamed: { count: 'size' } } },
  )
  expect(down({ items: [{ title: 'a' }], size: '1' })).toEqual({ items: [{ name: 'a' }], count: '1' })
})

test("a tag under a branch's new name does not make another branch that one", async () => {
  const schemas = {
    A: object({ kind: { const: 'a' }, it: { additionalProperties: text } }, 'kind'),
    B: object({ kind: { const: 'b' }, it: {} }, 'kind'),
  }
  const changes = { A: { removed: ['x'] }, B: { renamed: { type: 'kind' } } }
  const { up } = await convertersFor({ oneOf: [ref('A'), ref('B')] }, schemas, changes)
  expect(up({ kind: 'a', it: { one: '1', two: '2' }, x: 1 })).toEqual({
    kind: 'a',
    it: { one: '1', two: '2' },
  })
})
