import { RefusalError } from 'compatible-with'
import { expect, test } from 'vitest'
import { essenceOf } from '../../src/media-type/parse.js'
import { refusalOf } from '../../src/negotiation/refusal.js'
import { optionError, synchronous } from '../../src/options/checks.js'
import { messageOf } from '../../src/text/quote.js'
import { acme } from '../support/policies.js'

test('only a RefusalError stands for a refusal', () => {
  expect(refusalOf(new RefusalError('body_invalid', 'No.'))).toMatchObject({
    ok: false,
    status: 400,
    detail: 'No.',
  })
  expect(() => refusalOf(new Error('A bug'))).toThrow('A bug')
})

test('a promise is no result for a synchronous option', () => {
  expect(synchronous(1, 'route')).toBe(1)
  expect(() => synchronous(Promise.reject(new Error('Late')), 'route')).toThrow('[route] must not be async')
})

test('a wrong option is a TypeError', () => {
  expect(optionError('a', 'is odd')).toStrictEqual(new TypeError('compatible-with: option [a] is odd'))
})

test('`until` may name any major that is served', () => {
  for (const until of [7, 8]) expect(acme({ until }).negotiate({ hasBody: false }).ok).toBe(true)
  expect(() => acme({ until: 6 })).toThrow('no longer served')
})

test('anything thrown has a message', () => {
  expect([new Error('a'), 'b'].map(messageOf)).toEqual(['a', 'b'])
})

test("a label's essence is in lower case, without parameters", () => {
  expect(essenceOf('Text/HTML; charset=utf-8')).toBe('text/html')
})
