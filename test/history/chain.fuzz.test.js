import { createPolicy } from 'compatible-with'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { compilePolicy } from '../../src/policy/policy.js'
import { ANY_ROUTER } from '../../src/routes/spelling.js'
import { FUZZ } from '../support/policies.js'

// With so few names, most histories drop one and use it again, or give two fields the same.
const NAMES = ['a', 'b', 'c', 'd', 'e']
const scalar = fc.constantFrom('x', 'y', '1', 1, null)

const KINDS = {
  renamed: (_name, other) => other,
  moved: (_name, other) => `box.${other}`,
  removed: () => ({}),
  refilled: () => ({ response: 'x' }),
  added: () => ({}),
  filled: () => ({ request: 'y' }),
  values: () => ({ x: 'y' }),
  retyped: () => ({ was: 'string', now: 'list' }),
  defaults: () => ({ request: 'x', response: 'y' }),
  converted: () => ({ request: (value) => [value], response: (value) => ({ was: value }) }),
}
const WORDS = { moved: 'renamed', refilled: 'removed', filled: 'added' }
const kind = fc.constantFrom('renamed', 'renamed', 'renamed', 'removed', 'added', ...Object.keys(KINDS))

/** Each change of a step has names of its own, so that the step is a valid declaration. */
const schema = fc
  .tuple(fc.shuffledSubarray(NAMES, { minLength: 4 }), fc.array(kind, { maxLength: 2 }), fc.boolean())
  .map(([names, kinds, isNested]) => {
    const declared = isNested ? { holds: { inner: 'Item' } } : {}
    for (const [at, each] of kinds.entries()) {
      const word = WORDS[each] ?? each
      declared[word] = { ...declared[word], [names[at]]: KINDS[each](names[at], names[at + 2]) }
    }
    return declared
  })
const body = fc.constantFrom('Item', 'Item', 'Item', 'Item', { schema: 'Item', wrapped: 'inner' })
const step = fc.tuple(schema, body).map(([Item, declared]) => ({
  schemas: { Item },
  operations: { 'POST /items': { request: declared, response: declared } },
}))

const fields = Object.fromEntries(NAMES.map((name) => [name, scalar]))
const object = (more) => fc.record({ ...fields, ...more }, { requiredKeys: [], noNullPrototype: true })
const item = object({ inner: fc.oneof(object(), fc.array(object(), { maxLength: 2 })), box: object() })
const values = fc.array(fc.oneof(item, fc.array(item, { maxLength: 2 })), { minLength: 4, maxLength: 4 })

function conversionOf(steps, first) {
  const versions = Array.from({ length: steps.length + 1 }, (_, at) => first + at)
  const changes = Object.fromEntries(steps.map((declared, at) => [first + at, declared]))
  const { chain } = compilePolicy(createPolicy({ vendor: 'acme', versions, changes })).settings
  return chain.find({ method: 'POST', path: '/items', version: first, spellings: ANY_ROUTER })
}

/** What comes out and which changes were counted, or else the kind of failure. */
function outcomeOf(convert) {
  const used = new Set()
  const contextOf = (version) => ({
    version,
    requestType: 'application/json',
    warn() {},
    used: (id) => used.add(id),
  })
  try {
    return { value: convert(contextOf), used }
  } catch (error) {
    return { isRefusal: error.name === 'RefusalError' }
  }
}

const up = (conversion, value, context) => (conversion?.request ? conversion.request(value, context) : value)
function down(conversion, value, context, asText) {
  const response = conversion?.response?.(200, 'application/json')
  if (!response) return value
  const text = asText ? response.json?.(JSON.stringify(value), context) : undefined
  return text === undefined ? response.value(value, context) : JSON.parse(Buffer.from(text))
}

test('a composed chain gives what its steps give one by one', () => {
  let converted = 0
  const property = fc.property(fc.array(step, { minLength: 2, maxLength: 5 }), values, (steps, bodies) => {
    const whole = conversionOf(steps, 1)
    const singles = steps.map((declared, at) => conversionOf([declared], at + 1))
    for (const sent of bodies) {
      const request = outcomeOf((contextOf) =>
        singles.reduce((value, one, at) => up(one, value, contextOf(at + 1)), sent),
      )
      expect(outcomeOf((contextOf) => up(whole, sent, contextOf(1)))).toEqual(request)
      const response = outcomeOf((contextOf) =>
        singles.reduceRight((value, one, at) => down(one, value, contextOf(at + 1)), sent),
      )
      for (const asText of [false, true]) {
        expect(outcomeOf((contextOf) => down(whole, sent, contextOf(1), asText))).toEqual(response)
      }
      if (request.used?.size > 1 && response.value) converted++
    }
  })
  fc.assert(property, FUZZ)
  expect(converted).toBeGreaterThan(200)
})
