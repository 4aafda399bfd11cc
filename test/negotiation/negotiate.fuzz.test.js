import { createPolicy } from 'compatible-with'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { compileHeaderRules } from '../../src/negotiation/header-rules.js'
import { judge } from '../../src/negotiation/judge.js'
import { OutcomeCache } from '../../src/negotiation/outcome-cache.js'
import { FUZZ, fixtures } from '../support/policies.js'

const policy = createPolicy(fixtures.policy)

const essence = fc.constantFrom(
  'application/json',
  'application/yaml',
  'application/vnd.acme+json',
  'application/vnd.acme+yaml',
  'application/vnd.other+json',
  'text/*',
  '*/*',
)
const mediaType = fc.record({
  essence,
  parameters: fc.record(
    {
      'compatible-with': fc.constantFrom('7', '7', '8', '8', '6', 'x'),
      charset: fc.constantFrom('utf-8', 'utf-8', 'utf8', 'junk'),
      q: fc.constantFrom('0', '0.5', '1'),
    },
    { requiredKeys: [] },
  ),
})
const request = fc.record({ ranges: fc.array(mediaType, { maxLength: 4 }), body: fc.option(mediaType) })

const plainly = ({ essence, parameters }) =>
  [essence, ...Object.entries(parameters).map((pair) => pair.join('='))].join(';')

function respelled({ essence, parameters }, random) {
  const flip = () => random.next().value
  const recase = (text) => [...text].map((char) => (flip() ? char.toUpperCase() : char)).join('')
  const quote = (text) =>
    flip() ? `"${[...text].map((char) => (flip() ? `\\${char}` : char)).join('')}"` : text
  const pairs = Object.entries(parameters).map(([name, value]) => `${recase(name)}=${quote(recase(value))}`)
  return [recase(essence), ...(flip() ? pairs.reverse() : pairs)].join(flip() ? ' ;\t' : '; ')
}

const headersOf = ({ ranges, body }, spell) => ({
  accept: ranges.map((range) => spell(range)).join(','),
  contentType: body && spell(body),
  hasBody: body !== null,
})

const check = (...args) => fc.assert(fc.property(...args), FUZZ)

test('negotiate never throws, and quotes nothing unprintable', () => {
  const piece = fc.oneof(
    essence,
    fc.constantFrom(...',;="\\ /', 'compatible-with=', 'q='),
    fc.string({ unit: 'binary', maxLength: 3 }),
  )
  const header = fc.option(fc.string({ unit: piece }), { nil: undefined })
  check(fc.record({ accept: header, contentType: header, hasBody: fc.boolean() }), (input) => {
    const result = policy.negotiate(input)
    if (result.ok) expect([7, 8]).toContain(result.version)
    else expect(result.detail).toMatch(/^[^\p{Cc}\p{Cs}]+$/u)
  })
})

test('cached and uncached answers agree', () => {
  check(request, (given) => {
    const input = headersOf(given, plainly)
    policy.negotiate(input)
    expect(policy.negotiate(input)).toEqual(createPolicy(fixtures.policy).negotiate(input))
  })
})

test('case, quoting and parameter order never change an answer', () => {
  check(request, fc.infiniteStream(fc.boolean()), (given, random) => {
    // The detail quotes the client's own spelling.
    const answer = (spell) => ({ ...policy.negotiate(headersOf(given, spell)), detail: undefined })
    expect(answer((type) => respelled(type, random))).toEqual(answer(plainly))
  })
})

test('a request that names versions gets one of them or is refused', () => {
  check(request, (given) => {
    const named = given.ranges
      .filter(({ essence, parameters }) => essence.includes('vnd.acme') && parameters.q !== '0')
      .flatMap(({ parameters }) => parameters['compatible-with'] ?? [])
    const result = policy.negotiate(headersOf(given, plainly))
    if (result.ok) expect(named.length > 0 ? named : ['8']).toContain(String(result.version))
  })
})

const variants = [
  {},
  { defaultVersion: 7, versionFrom: { subtype: true, vendors: ['other'] } },
  { defaultVersion: 'required', produces: ['application/json', 'image/*'], consumes: ['*/*'] },
].map((options) => new OutcomeCache(compileHeaderRules({ ...fixtures.policy, ...options })))

const roughRange = fc.string({
  unit: fc.oneof(
    essence,
    fc.constantFrom('application/problem+json', 'application/vnd.acme.v7+json', 'image/png', 'text/html'),
    fc.constantFrom(',', ',', ',', ', ', ';q=0', ';q=.5', ';v=7', ';compatible-with=7', ';a="', '"', '\\'),
  ),
})

test('leaving out the ranges of others never changes an outcome', () => {
  check(fc.constantFrom(...variants), roughRange, fc.option(mediaType), (outcomes, accept, body) => {
    const contentType = body ? plainly(body) : undefined
    expect(outcomes.get(accept, contentType)).toEqual(judge(outcomes.rules, accept, contentType))
  })
})

test('whatever is wrong with a request, its best agreement is in a served version and no problem type', () => {
  check(fc.constantFrom(...variants), roughRange, roughRange, (outcomes, accept, contentType) => {
    const { agreement, version } = outcomes.get(accept, contentType)
    expect([7, 8]).toContain(version)
    expect(agreement.version).toBe(version)
    expect(agreement.responseContentType).not.toMatch(/problem|\*/)
  })
})
