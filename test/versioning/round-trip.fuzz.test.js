import fc from 'fast-check'
import { expect, test } from 'vitest'
import { ANY_ROUTER } from '../../src/routes/spelling.js'
import { compileStep } from '../../src/versioning/compile-step.js'
import { readChanges } from '../../src/versioning/declare/read-changes.js'
import { deepFreeze, recordingContext } from '../support/conversions.js'
import { FUZZ } from '../support/policies.js'

const word = fc.stringMatching(/^[a-z0-9 &=/?#%é]{1,5}$/)
const seconds = fc.integer({ min: -1e9, max: 4e9 })
const retyped = (was, now, value) => ({ words: (name) => ({ retyped: { [name]: { was, now } } }), value })

/** Each change that loses nothing, with the old values that it takes. */
const SCALAR_CHANGES = [
  { words: () => ({}), value: word },
  {
    words: (name) => ({ values: { [name]: { a: 'b', b: 'a', c: 'd' } } }),
    value: fc.constantFrom('a', 'b', 'c', 'e'),
  },
  retyped('number', 'string', fc.integer()),
  retyped('string', 'number', fc.integer().map(String)),
  retyped('boolean', 'number', fc.boolean()),
  retyped('string', 'list', word),
  retyped('commas', 'list', fc.array(word, { minLength: 1, maxLength: 3 }).map(String)),
  retyped('unix-time', 'date-time', seconds),
  retyped(
    'date-time',
    'unix-time',
    seconds.map((time) => new Date(time * 1000).toISOString()),
  ),
]
const BODY_CHANGES = [
  ...SCALAR_CHANGES,
  retyped('list', 'commas', fc.array(word, { maxLength: 3 })),
  {
    words: (name) => ({ holds: { [name]: 'Inner' } }),
    value: fc.array(fc.record({ x: word, more: fc.array(fc.record({ x: word }), { maxLength: 2 }) }), {
      maxLength: 2,
    }),
  },
  { words: (name) => ({ fieldNames: { [name]: 'Inner' } }), value: fc.constantFrom('-x,z', 'more.x', 'xx') },
]
const schemas = { Inner: { renamed: { x: 'y' }, holds: { more: 'Inner' } } }

/** A section of a declaration, and an old value for it. The new names are a shuffle, so some are swapped. */
function section(changes, newNames) {
  const fields = fc.array(
    fc
      .constantFrom(...changes)
      .chain(({ words, value }) =>
        fc.record({ words: fc.constant(words), value: fc.option(value, { nil: undefined }) }),
      ),
    { maxLength: 4 },
  )
  return fc.tuple(fields, fc.shuffledSubarray(newNames, { minLength: 4 })).map(([all, names]) => {
    const declared = { renamed: {} }
    const value = {}
    for (const [at, field] of all.entries()) {
      const [old, name] = [`f${at}`, names[at]]
      if (old !== name) declared.renamed[old] = name
      for (const [key, entries] of Object.entries(field.words(name)))
        declared[key] = { ...declared[key], ...entries }
      if (field.value !== undefined) value[old] = field.value
    }
    return { declared, value: JSON.parse(JSON.stringify(value)) }
  })
}

const stepOf = (operations) => compileStep(readChanges({ schemas, operations }, 'changes.7'))
const envelope = fc.constantFrom(undefined, 'data', 'a.b')

test('a body that is taken up and back down is unchanged', () => {
  const body = section(BODY_CHANGES, ['f0', 'f1', 'f2', 'f3', 'g', 'deep.a', 'deep.b', 'deep.er.c'])
  fc.assert(
    fc.property(body, envelope, envelope, fc.boolean(), ({ declared, value }, wrapped, unwrapped, isList) => {
      const changes = { ...declared, wrapped, unwrapped }
      const conversion = stepOf({ 'POST /x': { request: changes, response: changes } }).find(
        { method: 'POST', path: '/x' },
        ANY_ROUTER,
      )
      fc.pre(conversion?.request !== undefined)
      const steps = unwrapped?.split('.') ?? []
      const old = deepFreeze(
        steps.reduceRight((inner, step) => ({ [step]: inner }), isList ? [value, value] : value),
      )
      const current = deepFreeze(conversion.request(old, recordingContext()))
      const down = conversion.response(200, 'application/json')
      expect(down.value(current, recordingContext())).toEqual(old)
      expect(JSON.parse(down.json(JSON.stringify(current), recordingContext()))).toEqual(old)
    }),
    FUZZ,
  )
})

test('a URL that is taken up, and back down as a link, is unchanged', () => {
  const routes = fc.constantFrom(
    ['GET /new/{b}/x/{a}', {}],
    ['GET /new/{b}', { 'path.a': 'query.a' }],
    ['GET /new/{q}/{a}', { 'path.b': 'query.q', 'query.q': 'path.q' }],
    ['GET /new/{a}/{b}', { 'path.a': 'path.b', 'path.b': 'path.a' }],
  )
  const query = section(SCALAR_CHANGES, ['f0', 'f1', 'f2', 'f3', 'g', 'h'])
  const read = (url) => {
    const { pathname, searchParams } = new URL(url, 'http://a')
    return [pathname, Object.fromEntries(searchParams)]
  }
  fc.assert(
    fc.property(routes, query, word, word, word, ([key, moved], { declared, value }, a, b, q) => {
      const path = `/old/${encodeURIComponent(a)}/${encodeURIComponent(b)}`
      const search = new URLSearchParams({ ...value, q }).toString()
      const conversion = stepOf({ [key]: { was: 'GET /old/{a}/{b}', moved, query: declared } }).find(
        { method: 'GET', path },
        ANY_ROUTER,
      )
      const current = conversion.move.convert({ path, search }, recordingContext())
      expect(current.path.split('/')).toHaveLength(key.split('/').length)
      const header = (name) => (name === 'location' ? `${current.path}?${current.search}` : undefined)
      const { location } = conversion.responseHeaders(header, 200, recordingContext())
      expect(read(location)).toEqual(read(`${path}?${search}`))
    }),
    FUZZ,
  )
})
