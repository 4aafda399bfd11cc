import { readdirSync } from 'node:fs'
import { createElasticsearchPolicy } from 'compatible-with/elasticsearch'
import { compatibleWith } from 'compatible-with/node'
import { checkSpec, diffSpecs, loadSpec, withSpec } from 'compatible-with/spec'
import { describe, expect, test } from 'vitest'
import { serveListener } from '../support/http.js'
import { inCorpus } from './corpus.js'

describe.each(['es-7.2', 'es-spec-7.17', 'es-spec-8.19'])('%s', (name) => {
  const folder = inCorpus(name, 'api')

  test('loads whole', () => {
    const files = readdirSync(folder).filter((file) => file.endsWith('.json') && file !== '_common.json')
    expect(checkSpec(folder)).toEqual([])
    expect(loadSpec(folder).apis.size).toBe(files.length)
  })

  test('does not differ from itself', () => {
    expect(diffSpecs(loadSpec(folder), loadSpec(folder), { newMajor: false })).toEqual([])
  })

  test('drives a server in which every route has its own rules', async () => {
    const spec = loadSpec(folder)
    const policy = withSpec(createElasticsearchPolicy({ version: 8, refusals: 'problem' }), spec)
    const { send } = await serveListener(compatibleWith(policy, () => ({})))
    const routes = [...spec.apis.values()].flatMap(({ paths, body }) =>
      paths.flatMap(({ path, methods }) => methods.map((method) => ({ method, path, body }))),
    )
    for (const { method, path, body } of routes.filter(({ method }) => method !== 'HEAD')) {
      const { json } = await send(`${path.replace(/[{}]/g, '-')}?stray`, { method })
      const codes = ['query_parameter_unknown', ...(body?.required ? ['body_required'] : [])]
      expect(codes, `${method} ${path}`).toContain(json.code)
    }
  })
})

test('from 7.17 to 8.19, the typed paths may go only because 8 is a new major', () => {
  const [old, now] = ['es-spec-7.17', 'es-spec-8.19'].map((name) => loadSpec(inCorpus(name)))
  const verdictIn = (newMajor) =>
    diffSpecs(old, now, { newMajor }).find(({ message }) => message.includes('[GET /{index}/{type}/{id}]'))
      .verdict
  expect([verdictIn(false), verdictIn(true)]).toEqual(['breaking', 'allowed'])
})
