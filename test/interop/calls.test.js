import { createElasticsearchPolicy } from 'compatible-with/elasticsearch'
import { compatibleWith } from 'compatible-with/node'
import { loadSpec, withSpec } from 'compatible-with/spec'
import { expect, test } from 'vitest'
import { apiCall } from '../../src/testing/api-call.js'
import { buildRequest } from '../../src/testing/request.js'
import { findTestFiles, readTestFile } from '../../src/testing/test-file.js'
import { serveListener } from '../support/http.js'
import { inCorpus } from './corpus.js'

const params = {
  expand_wildcards: { type: 'list' },
  track_total_hits: { type: 'boolean|long' },
  'index include_type_name': { type: 'boolean' },
}

const isNeverRun = ({ steps }) => steps.some(({ argument }) => argument?.version === 'all')

test('with three overrides, the 7.2 spec refuses only the calls that its tests expect to be bad', async () => {
  const spec = loadSpec(inCorpus('es-7.2/api'))
  const preset = createElasticsearchPolicy({ version: '7.2.0', refusals: 'problem' })
  const policy = withSpec(preset, spec, { params })
  const { send } = await serveListener(compatibleWith(policy, () => ({})))
  const calls = findTestFiles(inCorpus('es-7.2/test'))
    .map(readTestFile)
    .flatMap(({ setup, teardown, sections }) => [{ steps: setup }, { steps: teardown }, ...sections])
    .flatMap((section) => (isNeverRun(section) ? [] : section.steps))
    .filter(({ operator, argument }) => operator === 'do' && argument.catch !== 'param')
  const refused = []
  for (const { argument } of calls) {
    const name = Object.keys(argument).find((key) => spec.apis.has(key))
    const { ignore, ...args } = argument[name] ?? {}
    const { path, ...request } = buildRequest(apiCall(spec, name, args, false), argument.headers ?? {}, {})
    // Without the responses, a stashed value is not known. A number fits wherever one is used.
    const answer = await send(path.replace(/=%24\w+/g, '=1'), request)
    if (answer.status >= 400) refused.push(`${argument.catch} ${path}`)
  }
  expect(calls.length).toBeGreaterThan(3000)
  expect(refused).toEqual(
    Array(2).fill(expect.stringMatching(/^bad_request .*search_type=\w*query_and_fetch/)),
  )
})
