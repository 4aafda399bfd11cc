import { readdirSync, readFileSync } from 'node:fs'
import { setTimeout } from 'node:timers/promises'
import { loadOpenApi, withOpenApi } from 'compatible-with/openapi'
import { expect, test } from 'vitest'
import { planOperations } from '../../src/openapi/changes/operations.js'
import { recordingContext } from '../support/conversions.js'
import { acme, recordingLogger } from '../support/policies.js'
import { inCorpus } from './corpus.js'

// The other files are parts of documents.
const isDocument = (name) =>
  /\.(json|ya?ml)$/.test(name) &&
  /^[\s{]*"?(openapi|swagger)"?\s*:/m.test(readFileSync(inCorpus('openapi', name), 'utf8'))
const documents = readdirSync(inCorpus('openapi'), { recursive: true }).filter(isDocument)
const load = (name) => loadOpenApi(inCorpus('openapi', name))
const CROSS_SITE = ['text/plain', 'application/x-www-form-urlencoded', 'multipart/form-data']
const policy = acme({
  consumes: ['application/json', ...CROSS_SITE.map((type) => ({ type, allowCrossSite: true }))],
})

test('the corpus has documents', () => expect(documents.length).toBeGreaterThan(50))

test.each(documents)('%s builds a policy', async (name) => {
  const document = await load(name)
  const driven = withOpenApi(policy, document, { previous: document })
  expect(driven.negotiate({ hasBody: false })).toMatchObject({ ok: true, version: 8 })
})

test("a change deep in Elasticsearch's queries is made wherever a query occurs", async () => {
  const document = await load('elasticsearch/9.0-pre.json')
  const name = [...document.schemas.keys()].find((key) => /query_dsl[:.]BoolQuery$/.test(key))
  const changes = { schemas: { [name]: { renamed: { all: 'must' } } } }
  withOpenApi(policy, document, { changes: { 7: changes } })
  const search = document.operations.find(({ key }) => key === 'POST /_search')
  const { conversion } = planOperations({ document, changes, major: 7 })(search)
  const bodyWith = (key) => {
    const query = { bool: { [key]: [{ bool: { [key]: { term: { all: 'x' } } } }] } }
    return { query, aggregations: { all: { filter: query } } }
  }
  expect(conversion.request(bodyWith('all'), recordingContext('application/json'))).toEqual(bodyWith('must'))
})

test("the breaks between Elasticsearch's majors are logged just after start-up", async () => {
  const logger = recordingLogger()
  const [previous, now] = ['8.17.json', '9.0-pre.json'].map((name) => inCorpus('openapi/elasticsearch', name))
  withOpenApi(policy.with({ logger }), now, { previous })
  expect(logger.events).toEqual([])
  await setTimeout(1)
  expect(logger.events.map(({ message }) => message)).toEqual([
    expect.stringMatching(/^compatible-with: Nothing covers \d+ breaks/),
  ])
})
