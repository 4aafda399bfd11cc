import { SpecError, withSpec } from 'compatible-with/spec'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { JsonNode } from '../../src/spec/json-node.js'
import { readApi } from '../../src/spec/read-api.js'
import { acme, FUZZ } from '../support/policies.js'

/** Mostly what belongs there, and sometimes anything. */
const mostly = (arbitrary) =>
  fc.oneof({ arbitrary, weight: 30 }, { arbitrary: fc.jsonValue({ maxDepth: 1 }), weight: 1 })
const object = (fields) =>
  mostly(
    fc.record(fields, { requiredKeys: ['url', 'paths', 'path', 'methods'].filter((key) => key in fields) }),
  )
const list = (item) => mostly(fc.array(item, { minLength: 1, maxLength: 2 }))
const word = (...words) => mostly(fc.constantFrom(...words))

const deprecated = fc.oneof(fc.boolean(), object({ version: word('7.0.0'), description: fc.string() }))
const parameters = mostly(
  fc.dictionary(
    fc.constantFrom('id', 'q', '__proto__', 'constructor', ''),
    object({
      type: word('int', 'list', 'number|string'),
      options: list(word('a')),
      default: word('b'),
      deprecated,
    }),
  ),
)
const path = mostly(fc.string({ unit: fc.constantFrom('/', '/', 'a', '/{id}/', ...':*()%\\.é', '%20') }))
const methods = list(word('GET', 'post'))
const types = list(word('application/json', 'text/csv', 'text/plain', 'a/vnd.acme+b', '*/b', 'a/*+b'))
const api = object({
  methods,
  url: object({ paths: list(fc.oneof(path, object({ path, methods, parts: parameters, deprecated }))) }),
  params: parameters,
  body: object({ required: fc.boolean(), serialize: word('bulk') }),
  headers: object({ accept: types, content_type: types }),
  deprecated,
})

test('any API drives a policy, or gets an error with its file', () => {
  const property = fc.property(api, (content) => {
    try {
      const apis = new Map([['a', readApi('a', new JsonNode('a.json', content, 'a'))]])
      expect(withSpec(acme(), { apis, commonParams: new Map() })).toHaveProperty('negotiate')
    } catch (error) {
      if (!(error instanceof SpecError)) throw error
      expect(error.message).toMatch(/^a\.json: at a/)
    }
  })
  fc.assert(property, FUZZ)
})
