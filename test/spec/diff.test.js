import { checkSpec, diffSpecs } from 'compatible-with/spec'
import { expect, test } from 'vitest'
import { api, specFolder, specOf } from '../support/specs.js'

const plain = api('GET /a')
const withQ = (q, more) => api('GET /a', { params: { q }, ...more })
const withBody = (body) => api('GET /a', { body })

/** The verdicts within a major, and those in a new one. */
function verdicts(old, now) {
  const [before, after] = [old, now].map((a) => specOf({ other: api('GET /other'), ...(a && { a }) }))
  return [false, true].map((newMajor) =>
    diffSpecs(before, after, { newMajor })
      .map(({ verdict }) => verdict)
      .join(),
  )
}

test.each([
  ['an API', undefined, plain],
  ['a path', plain, api(['GET /a', 'GET /b'])],
  ['a method', plain, api('GET,POST /a')],
  ['a parameter', plain, withQ({})],
  ['an optional body', plain, withBody({})],
  [
    'another case for an option',
    withQ({ options: ['OR'], default: 'OR' }),
    withQ({ options: ['or'], default: 'or' }),
  ],
  ["an API's deprecation", plain, api('GET /a', { deprecated: true })],
  ["a path's deprecation", plain, api({ route: 'GET /a', deprecated: true })],
  ["a parameter's deprecation", withQ({}), withQ({ deprecated: true })],
])('adding %s is allowed', (_, old, now) => expect(verdicts(old, now)).toEqual(['allowed', 'allowed']))

test.each([
  ['an API', api('GET /a', { deprecated: true }), undefined],
  ['an API, through all its paths', api({ route: 'GET /a', deprecated: true }), undefined],
  ['a path', api(['GET /a', { route: 'GET /b', deprecated: true }]), plain],
  ['a part', api(['GET /a', { route: 'GET /a/{type}', parts: { type: { deprecated: true } } }]), plain],
  ['a parameter', withQ({ deprecated: { version: '7.0.0' } }), plain],
])('%s that was deprecated may go in a new major only', (_, old, now) => {
  expect(verdicts(old, now)).toEqual(['breaking', 'allowed'])
})

test.each([
  ['a removed API', plain, undefined],
  ['a removed path', api(['GET /a', 'GET /b']), plain],
  ['a removed method', api('GET,POST /a'), plain],
  ['a renamed part', api('GET /a/{id}'), api('GET /a/{name}')],
  ['a removed parameter', withQ({}), plain],
  ['a new required parameter', plain, withQ({ required: true })],
  ['a parameter that became required', withQ({}), withQ({ required: true })],
  ['a narrowed type', withQ({ type: 'string' }), withQ({ type: 'int' })],
  ['a double that became whole', withQ({ type: 'double' }), withQ({ type: 'long' })],
  ['a lost option', withQ({ options: ['x', 'y'] }), withQ({ options: ['x'] })],
  ['a changed default', withQ({ default: 1 }), withQ({ default: 2 })],
  ['a removed body', withBody({}), plain],
  ['a body that became required', withBody({}), withBody({ required: true })],
  ['a body that became NDJSON', withBody({}), withBody({ serialize: 'bulk' })],
  [
    'a lost format',
    api('GET /a', { headers: { accept: ['a/b', 'a/c'] } }),
    api('GET /a', { headers: { accept: ['a/b'] } }),
  ],
  ['lost stability', plain, api('GET /a', { stability: 'beta' })],
])('%s breaks any release', (_, old, now) => expect(verdicts(old, now)).toEqual(['breaking', 'breaking']))

test.each([
  ['a widened type', withQ({ type: 'int' }), withQ({ type: 'number|string' })],
  ['another name for a type', withQ({ type: 'int' }), withQ({ type: 'long' })],
  ['a number that is named more closely', withQ({ type: 'number' }), withQ({ type: 'long' })],
  ['a new option', withQ({ options: ['x'] }), withQ({ options: ['y', 'x'] })],
  ['the move to the current shape', { methods: ['GET'], url: { paths: ['a/'] } }, plain],
])('%s is no change', (_, old, now) => expect(verdicts(old, now)).toEqual(['', '']))

test.each(['beta', 'experimental'])('a %s API is reported but exempt', (stability) => {
  expect(verdicts(withQ({}, { stability }), plain)).toEqual(['exempt', 'exempt'])
})

test.each([undefined, 'expermental', 'beta '])('the stability %j is reported', (stability) => {
  expect(checkSpec(specFolder({ a: api('GET /a', { stability }) }))[0].message).toMatch(
    /stability.* is (missing|unknown)/,
  )
  expect(verdicts(plain, api('GET /a', { stability }))).toEqual(['invalid', 'invalid'])
})

test('a parameter may move to _common, but not leave it', () => {
  const [own, shared] = [specOf({ a: withQ({}) }), specOf({ a: plain, _common: { params: { q: {} } } })]
  expect(diffSpecs(own, shared, { newMajor: false }).map(({ verdict }) => verdict)).toEqual(['allowed'])
  expect(diffSpecs(shared, specOf({ a: plain }), { newMajor: true })).toEqual([
    {
      api: '_common',
      verdict: 'breaking',
      message: 'parameter [q] was removed without being deprecated first',
    },
  ])
})

test('a wrong argument is named', () => {
  const spec = specOf({ a: plain })
  expect(() => diffSpecs(spec, spec, {})).toThrow('[newMajor] must be a boolean')
  expect(() => diffSpecs('./7', spec, { newMajor: true })).toThrow('[old] must be the result of loadSpec()')
})

test('a path that moves is judged by the rules of its new API', () => {
  const params = { q: {} }
  const old = specOf({ list: api(['GET /jobs', 'GET /jobs/{id}'], { params }) })
  const changesTo = (apis) =>
    diffSpecs(old, specOf(apis), { newMajor: false })
      .filter((change) => change.api === 'list')
      .map(({ verdict, message }) => `${verdict}: ${message}`)
  const list = api('GET /jobs', { params })
  const moved = 'allowed: path [GET /jobs/{id}] moved to [get]'
  expect(changesTo({ list, get: api('GET /jobs/{job}', { params }) })).toEqual([moved])
  expect(changesTo({ list, get: api('GET /jobs/{id}') })).toEqual([
    moved,
    'breaking: for the paths that moved to [get], parameter [q] was removed',
  ])
  expect(changesTo({ all: list, get: api('GET /jobs/{id}', { params }) })[0]).toBe(
    'breaking: the API gave way to [all, get]',
  )
})
