import { expect, test } from 'vitest'
import { diff, integer, object, ref, string, withBook } from './documents.js'

async function guessed(old, now, word) {
  const findings = await diff(withBook(old), withBook(now))
  return Object.assign({}, ...findings.map(({ declaration }) => declaration?.schemas.Book[word]))
}

test.each([
  ['first_seen', 'firstSeen', true],
  ['created', 'createdAt', true],
  ['canceled', 'cancelled', true],
  ['name', 'title', true],
  ['fax', 'nickname', false],
  ['address1', 'address2', false],
  ['active', 'inactive', false],
  ['price', 'maxPrice', false],
])('a rename of %s to %s is guessed: %s', async (old, now, isGuessed) => {
  const renamed = await guessed(object({ [old]: string }, [old]), object({ [now]: string }, [now]), 'renamed')
  expect(renamed).toEqual(isGuessed ? { [old]: now } : {})
})

test('a description is evidence, and two candidates or another type are none', async () => {
  const said = { ...string, description: 'Who wrote it' }
  expect(await guessed(object({ by: said }), object({ author: said, isbn: string }), 'renamed')).toEqual({
    by: 'author',
  })
  expect(
    await guessed(object({ name: string }), object({ givenName: string, familyName: string }), 'renamed'),
  ).toEqual({})
  expect(await guessed(object({ name: string }), object({ title: integer }), 'renamed')).toEqual({})
})

test('each field that has left an object is guessed', async () => {
  const fields = { text: string, mood: string }
  expect(await guessed(object({ note: object(fields) }), object(fields), 'renamed')).toEqual({
    'note.text': 'text',
    'note.mood': 'mood',
  })
})

test.each([
  [['on_loan', 'in'], ['ON-LOAN', 'in'], { sort: { on_loan: ['ON-LOAN'] } }],
  [['asc'], ['descending', 'ascending'], { sort: { asc: ['ascending'] } }],
  [['asc', 'desc'], ['oldest', 'newest'], {}],
  [['lent'], ['lost'], {}],
])('the values %j that became %j', async (old, now, values) => {
  expect(await guessed(object({ sort: { enum: old } }), object({ sort: { enum: now } }), 'values')).toEqual(
    values,
  )
})

test('only a default of the document is suggested as a filling', async () => {
  const now = object({ a: string, b: { ...integer, default: 3 } }, ['a', 'b'])
  expect(await guessed(object({}), now, 'added')).toEqual({ a: {}, b: { request: 3 } })
  expect((await diff(withBook(object({})), withBook(now)))[0].hint).toContain('what fills it in')
})

test('what rests on an unconfirmed entry is not covered', async () => {
  const api = (name) =>
    withBook(object({ [name]: string, by: ref('Writer') }), { Writer: object({ [name]: string }) })
  const renamed = { name: 'title' }
  const changes = { 7: { schemas: { Book: { renamed }, Writer: { renamed, unconfirmed: true } } } }
  expect(
    (await diff(api('name'), api('title'), { changes })).map(({ verdict, id }) => `${verdict} ${id}`),
  ).toEqual([
    'invalid declaration-unconfirmed:Writer',
    'unclear renamed:Writer.name',
    'covered renamed:Book.name',
  ])
})
