import { expect, test } from 'vitest'
import { raw, runFile, runSteps, sectionOf } from '../support/runner.js'
import { api, specOf } from '../support/specs.js'

test.each([
  ['{ stack: true, serverless: false }', [], 'passed'],
  ['{ stack: false, serverless: true }', [], 'skipped'],
  ['{ serverless: true }', [], 'skipped'],
  ['{ serverless: false }', [], 'passed'],
  ['{ stack: false, serverless: true }', ['serverless'], 'passed'],
  ['{ stack: true, serverless: false }', ['serverless'], 'skipped'],
  ['{ stack: true, test_runner_features: telepathy }', [], 'skipped'],
  ['{ stack: maybe }', [], 'failed'],
  ['{ stak: true }', [], 'failed'],
])('a file that opens with requires: %s, with the features %j, is %s', async (map, features, status) => {
  const { results } = await runFile(`---\nrequires: ${map}\n---\n${sectionOf([raw()])}`, { features })
  expect(results).toMatchObject([{ status }])
})

test('a length may be quoted', async () => {
  const statusOf = async (length) =>
    (await runSteps([raw('body: { a: [1] }'), `length: { a: ${length} }`])).status
  expect([await statusOf('"1"'), await statusOf('"2"'), await statusOf('""')]).toEqual([
    'passed',
    'failed',
    'failed',
  ])
})

test('a float is sent as it is spelled, and compared by its value', async () => {
  const { status, server } = await runSteps([
    raw('boost: 2.0, body: { a: 1.0, b: [1.10, -.5], 5.0: x, id: 9007199254740993 }'),
    'match: { a: 1, b: [1.1, -0.50], id: 9007199254740993 }',
    'gte: { a: 1.0 }',
    'close_to: { a: { value: 1.0, error: 0.10 } }',
  ])
  expect(server.seen).toMatchObject([
    { line: 'POST /x?boost=2.0', body: '{"a":1.0,"b":[1.10,-0.5],"5.0":"x","id":9007199254740993}' },
  ])
  expect(status).toBe('passed')
})

test.each(['application/json', 'application/vnd.acme+json; compatible-with=7'])(
  'bulk lines go as lines under %s',
  async (type) => {
    const spec = specOf({ load: api('POST /load', { params: { type: {} }, body: { serialize: 'bulk' } }) })
    const step = `do: { headers: { Content-Type: "${type}" }, load: { type: text/plain, body: [{ a: 1 }, '{"b":2}'] } }`
    expect((await runSteps([step], { spec })).server.seen).toMatchObject([
      { type, body: '{"a":1}\n{"b":2}\n' },
    ])
  },
)

test("the vendor's case makes no difference", async () => {
  const step = raw('', 'headers: { Accept: "application/vnd.acme+json, application/vnd.ACME+yaml" }')
  const { server } = await runSteps([step], { vendor: 'Acme', compatibleWith: 7 })
  expect(server.seen[0].accept).toBe(
    'application/vnd.acme+json; compatible-with=7, application/vnd.acme+yaml; compatible-with=7',
  )
})
