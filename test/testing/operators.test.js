import { describe, expect, test } from 'vitest'
import { raw, runSteps } from '../support/runner.js'

const ANSWER = raw(`body: {
      n: 5, big: 9007199254740993, text: "one two\\n", no: "false", nothing: null, key: n, user: ann,
      at: "2026-01-01T00:00:00.000000002Z", hits: [{ id: 1, tags: [a] }, { id: 2 }], a.b: { c: 1 } }`)

describe.each([
  ['match: { n: 5 }', 'match: { n: "5" }'],
  ['match: { n: 5.0 }', 'match: { n: 5.1 }'],
  ['match: { big: 9007199254740993 }', 'match: { big: 9007199254740992 }'],
  ['match: { hits.0: { tags: [a], id: 1 } }', 'match: { hits.0: { id: 1 } }'],
  ['match: { hits.0.tags: [a] }', 'match: { hits.0.tags: [a, a] }'],
  ['match: { missing.deep: null }', 'match: { n: null }'],
  ['match: { a\\.b.c: 1 }', 'match: { a.b.c: 1 }'],
  ['match: { text: "/^ one \\\\s two # a comment \\n $/" }', 'match: { text: "/one two/" }'],
  ['match: { $body: \'/"n":5/\' }', 'match: { $body: \'/"n":6/\' }'],
  ['match: { a\\.b._arbitrary_key_: c }', 'match: { a\\.b._arbitrary_key_: d }'],
  ['is_true: n', 'is_true: no'],
  ['is_true: hits', 'is_true: constructor'],
  ['ok: text', 'ok: nothing'],
  ['is_false: missing', 'is_false: n'],
  ['not_ok: no', "not_ok: ''"],
  ['lt: { n: 6 }', 'lt: { n: 5 }'],
  ['lte: { n: 5 }', 'lte: { n: 4 }'],
  ['gt: { n: 4 }', 'gt: { n: 5 }'],
  ['gte: { n: 5 }', 'gte: { nothing: 0 }'],
  ['length: { hits: 2 }', 'length: { hits: 1 }'],
  ['length: { user: 3, hits.0: 2 }', 'length: { missing: 0 }'],
  ['contains: { hits: { id: 1 } }', 'contains: { hits: { id: 3 } }'],
  ['contains: { text: e t, hits.0.tags: a }', 'contains: { text: three }'],
  ['close_to: { n: { value: 5.1, error: 0.2 } }', 'close_to: { n: { value: 5.3, error: 0.2 } }'],
  [
    'is_after: { at: "2026-01-01T00:00:00.000000001Z" }',
    'is_after: { at: "2026-01-01T00:00:00.000000002Z" }',
  ],
  ['exists: no', 'exists: nothing'],
  ['set: { n: five }', 'set: { missing: five }'],
  [
    'transform_and_set: { a: "#base64EncodeCredentials(user,n)" }',
    'transform_and_set: { a: "#base64EncodeCredentials(user,x)" }',
  ],
])('%s', (passing, failing) => {
  test('passes', async () => {
    expect(await runSteps([ANSWER, passing])).toMatchObject({ status: 'passed' })
  })
  test(`but ${failing} fails`, async () => {
    const message = expect.stringMatching(/failed at .*\n {2}request: .*\n {2}expected: .*\n {2}actual: /)
    expect(await runSteps([ANSWER, failing])).toMatchObject({ status: 'failed', line: 5, message })
  })
})

test('the stash fills values, keys, path steps and strings', async () => {
  const embedded = (name) => `\${${name}}`
  const { status, server } = await runSteps([
    ANSWER,
    'set: { key: key, hits.1: hit }',
    'transform_and_set: { login: "#base64EncodeCredentials(user,n)" }',
    'match: { $key: 5 }',
    raw(
      `id: $hit.id, body: { $key: $hit, s: "<${embedded('key')}>" }`,
      `headers: { Authorization: "Basic ${embedded('login')}" }`,
    ),
    `match: { "${embedded('key')}.id": 2 }`,
  ])
  expect(status).toBe('passed')
  expect(server.seen[1]).toMatchObject({
    line: 'POST /x?id=2',
    body: '{"n":{"id":2},"s":"<n>"}',
    authorization: `Basic ${btoa('ann:5')}`,
  })
})

test('a YAML response is parsed', async () => {
  const steps = [raw('type: application/yaml, body: "a: [1]"'), 'match: { a.0: 1 }']
  expect((await runSteps(steps)).status).toBe('passed')
})

test.each([
  ['mach: { n: 5 }', 'Unknown operator [mach] (did you mean [match]?)'],
  ['toString: n', 'Unknown operator [toString]'],
  ['match: {}', '[match] takes an object'],
  ['match: { n: $unset }', 'Nothing is stashed as [unset]'],
  ['is_false:', '[is_false] takes a path'],
  ['length: { hits: two }', '[length] takes a number'],
  ['close_to: { n: 5 }', '[close_to] takes { value, error }'],
  ['is_after: { at: soon }', '[is_after] takes an ISO 8601 instant'],
  ['transform_and_set: { a: "#hash(n)" }', 'Unknown transformation'],
])('%s is an error', async (step, message) => {
  expect(await runSteps([ANSWER, step])).toMatchObject({
    status: 'failed',
    message: expect.stringContaining(message),
  })
})

test('an assertion before any request is an error', async () => {
  expect((await runSteps(['is_false: a'])).message).toContain('There is no response yet')
})
