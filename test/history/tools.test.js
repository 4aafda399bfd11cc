import { createPolicy } from 'compatible-with'
import { pinnedFetch } from 'compatible-with/client'
import { createElasticsearchPolicy } from 'compatible-with/elasticsearch'
import { compatibleWith, inFrontOf } from 'compatible-with/node'
import { runTests } from 'compatible-with/testing'
import { describe, expect, test } from 'vitest'
import { folderOf } from '../support/files.js'
import { JSON_BODY, serveListener } from '../support/http.js'

const policy = createPolicy({
  vendor: 'acme',
  versions: ['2.9', '2.10', '2.11'],
  versionFrom: { header: 'Api-Version' },
})
const serve = () =>
  serveListener(
    compatibleWith(policy, (_req, _res, { versionName, header }) => ({
      versionName,
      byHeader: header('api-version') !== undefined,
    })),
  )

describe('pinnedFetch', () => {
  test.each([
    [{ vendor: 'acme' }, false],
    [{ header: 'Api-Version' }, true],
  ])('names a version with %j', async (options, byHeader) => {
    const send = pinnedFetch({ ...options, version: '2.10' })
    const answer = await send((await serve()).url, { method: 'POST', headers: JSON_BODY, body: '{}' })
    expect(await answer.json()).toEqual({ versionName: '2.10', byHeader })
  })

  test.each([
    [{ vendor: 'acme' }, { 'content-type': 'application/vnd.acme+json; compatible-with=2.10' }],
    [{ header: 'Api-Version' }, { 'api-version': '2.10' }],
  ])('with %j, an answer in another version is an error', async (options, headers) => {
    const { url } = await serveListener((_req, res) => res.writeHead(200, headers).end('{}'))
    await expect(pinnedFetch({ ...options, version: '2.1' })(url)).rejects.toThrow(
      'the answer is in version 2.10',
    )
  })

  test('a name with a dot must be a string', () => {
    expect(() => pinnedFetch({ vendor: 'acme', version: 2.1 })).toThrow('[version] must be')
  })
})

test.each([
  [{ vendor: 'acme' }, false],
  [{ versionHeader: 'Api-Version' }, true],
])('the test runner names a version with %j', async (options, byHeader) => {
  const steps = [
    { do: { raw: { method: 'GET', path: '' } } },
    { match: { versionName: '2.10' } },
    { match: { byHeader } },
  ]
  const folder = folderOf({ 'a.yml': JSON.stringify({ section: steps }) })
  const { results } = await runTests(folder, { url: (await serve()).url, compatibleWith: '2.10', ...options })
  expect(results).toMatchObject([{ status: 'passed' }])
})

test("Elasticsearch's typed paths are carried by `was`", async () => {
  const operations = {
    'PUT /{index}/_doc/{id}': {
      was: 'PUT /{index}/{type}/{id}',
      response: { removed: { _type: { response: '_doc' } } },
    },
    'PUT /{index}/_create/{id}': { was: 'PUT /{index}/{type}/{id}/_create' },
    'POST /{index}/_bulk': { was: 'POST /{index}/{type}/_bulk' },
  }
  const preset = createElasticsearchPolicy({ version: '8.1.0', changes: { 7: { operations } } })
  const api = await serveListener(
    inFrontOf(preset, async (req, res) => {
      const body = Buffer.concat(await req.toArray()).toString()
      res.writeHead(200, JSON_BODY).end(JSON.stringify({ url: req.url, body }))
    }),
  )
  const send = async (method, path, body = '{}', format = 'json') => {
    const type = (subtype) => `application/vnd.elasticsearch+${subtype}; compatible-with=7`
    return (
      await api.send(path, { method, body, headers: { accept: type('json'), 'content-type': type(format) } })
    ).json
  }
  expect(await send('PUT', '/books/novel/1?refresh')).toEqual({
    url: '/books/_doc/1?refresh',
    body: '{}',
    _type: '_doc',
  })
  expect((await send('PUT', '/books/novel/1/_create')).url).toBe('/books/_create/1')
  expect((await send('PUT', '/books/_create/1')).url).toBe('/books/_create/1')
  const lines = '{"index":{}}\n{"a":1}\n'
  for (const format of ['json', 'x-ndjson']) {
    expect(await send('POST', '/books/novel/_bulk', lines, format)).toEqual({
      url: '/books/_bulk',
      body: lines,
    })
  }
})
