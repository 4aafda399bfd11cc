import { expect, onTestFinished, test } from 'vitest'
import { jsonLabelFor } from '../../src/body/encode.js'
import {
  keepExactNumbers,
  markExactNumbers,
  parseExactJson,
  restoreExactNumbers,
} from '../../src/body/exact-numbers.js'
import { stringifyJson } from '../../src/body/json-codecs.js'
import { isPlainObject, toPlainData } from '../../src/body/plain-data.js'

const ID = 1726275868403174266n
const AMOUNT = '1234567890123456.78'

test('only what a double would change is not a plain number', () => {
  expect(parseExactJson(`[1.0, 1e3, 0.1, 1.5000000000000000000, 9007199254740991, ${ID}]`)).toEqual([
    1,
    1000,
    0.1,
    1.5,
    2 ** 53 - 1,
    ID,
  ])
  const amount = parseExactJson(AMOUNT)
  expect([String(amount), Number(amount), isPlainObject(amount)]).toEqual([AMOUNT, Number(AMOUNT), false])
  expect(JSON.stringify(amount).replaceAll('"', '')).toBe(AMOUNT)
  expect(toPlainData({ amount }).amount).toBe(amount)
})

test('a very long integer is kept as text, and any depth is read', () => {
  const digits = '7'.repeat(100_000)
  expect(typeof parseExactJson(digits)).toBe('object')
  expect(stringifyJson(parseExactJson(digits))).toBe(digits)
  expect(parseExactJson(`${'['.repeat(50_000)}${ID}${']'.repeat(50_000)}`)).toHaveLength(1)
})

test("marks survive another's JSON.stringify, and leave the value alone", () => {
  const value = Object.freeze({ ids: Object.freeze([ID]), hidden: { secret: 1, toJSON: () => ({ id: ID }) } })
  const marked = markExactNumbers(value)
  expect(restoreExactNumbers(JSON.stringify(marked))).toBe(`{"ids":[${ID}],"hidden":{"id":${ID}}}`)
  expect(restoreExactNumbers(JSON.stringify(JSON.stringify(marked.ids)))).toBe(`"[${ID}]"`)
})

test('a value without exact numbers, or with a cycle, is returned as it is', () => {
  const cycle = {}
  Object.assign(cycle, { left: cycle, right: cycle })
  for (const value of [{ at: new Date(), list: [1] }, cycle]) expect(markExactNumbers(value)).toBe(value)
  expect(() => stringifyJson(cycle)).toThrow('circular')
})

test("an app's toJSON for bigints holds for its own, and changes no number that we read", () => {
  BigInt.prototype.toJSON = function () {
    return String(this)
  }
  onTestFinished(() => delete BigInt.prototype.toJSON)
  expect(stringifyJson(toPlainData([ID, parseExactJson(`${ID}`)]))).toBe(`["${ID}",${ID}]`)
})

test("what an app's parser changed stays changed", () => {
  const exact = parseExactJson(`{"id":${ID},"revived":${ID},"dropped":${ID}}`)
  expect(keepExactNumbers({ id: Number(ID), revived: 'text' }, exact)).toEqual({ id: ID, revived: 'text' })
})

test.each([
  ['application/yaml', 'application/json'],
  ['application/vnd.acme.v7+yaml', 'application/vnd.acme.v7+json'],
  [
    'application/vnd.alias+yaml; compatible-with=7; charset=utf-8',
    'application/vnd.alias+json; compatible-with=7',
  ],
])('JSON in place of %s is %s', (responseContentType, label) => {
  expect(jsonLabelFor({ responseType: 'application/yaml', responseContentType })).toBe(
    `${label}; charset=utf-8`,
  )
})
