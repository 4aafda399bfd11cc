import { createElasticsearchPolicy } from 'compatible-with/elasticsearch'
import { compatibleWith } from 'compatible-with/node'
import { withSpec } from 'compatible-with/spec'
import { Client } from 'es8'
import { expect, onTestFinished, test } from 'vitest'
import { JSON_BODY, serveListener } from '../support/http.js'
import { api as specApi, specOf } from '../support/specs.js'

const serve = (options) =>
  serveListener(
    compatibleWith(createElasticsearchPolicy({ version: '8.1.0', ...options }), (_req, _res, { version }) => [
      { version },
    ]),
  )
const accepting = (version) => ({
  headers: { accept: `application/vnd.elasticsearch+json; compatible-with=${version}` },
})

test("a missing or unsupported type gets Elasticsearch's 406", async () => {
  const api = await serve()
  expect(await api.send('/', { headers: { 'content-type': 'text/plain' }, body: '{}' })).toMatchObject({
    status: 406,
    text: '{"error":"Content-Type header [text/plain] is not supported","status":406}',
  })
  expect((await api.send('/', { body: '{}' })).json).toEqual({
    error: 'Content-Type header is missing',
    status: 406,
  })
})

test('a version fault is a media_type_header_exception', async () => {
  const answer = await (await serve()).send('/', accepting(6))
  const cause = { type: 'media_type_header_exception', reason: expect.stringContaining('version [6]') }
  expect([answer.status, answer.json]).toEqual([
    400,
    { error: { root_cause: [cause], ...cause }, status: 400 },
  ])
})

test('?format= picks the format, and Accept still picks the version', async () => {
  const api = await serve({ query: [] })
  expect(await api.send('/?format=yaml&pretty', accepting(7))).toMatchObject({
    type: 'application/vnd.elasticsearch+yaml; compatible-with=7; charset=utf-8',
    text: '- version: 7\n',
  })
  expect(await api.send('/?format=CSV', { headers: { accept: 'text/html' } })).toMatchObject({
    type: 'text/csv; charset=utf-8',
    text: 'version\r\n8\r\n',
  })
  expect((await api.send('/?format=yaml', accepting(6))).status).toBe(400)
  expect((await api.send('/?format=xml')).json).toEqual({
    status: 406,
    error: expect.stringContaining('asks for [xml]'),
  })
})

const preset = (options) => createElasticsearchPolicy({ version: '8.1.0', ...options })
const serveEcho = (policy) => serveListener(compatibleWith(policy, (_req, _res, { body }) => body))
const LINES = { headers: JSON_BODY, body: '{"index":{}}\r\n{"id":1726275868403174266}\r\n' }
const bulkSpec = () =>
  specOf({ bulk: specApi(['POST /_bulk', 'POST /{index}/_bulk'], { body: { serialize: 'bulk' } }) })

test.each([
  ['as it is', () => preset()],
  ['with other limits', () => preset({ limits: { bodyDepth: 5 } })],
  [
    'with routes',
    () => preset({ routes: { '/_bulk': { body: 'required' }, '/books/_bulk': { query: [] } } }),
  ],
  ['with later routes', () => preset().with({ routes: { '/_bulk': { body: 'required' } } })],
  ['under a spec', () => withSpec(preset(), bulkSpec())],
])('the preset %s reads a bulk body that is labelled JSON', async (_, policy) => {
  const api = await serveEcho(policy())
  for (const path of ['/_bulk', '/books/_bulk', '/books/_msearch/template'])
    expect((await api.send(path, LINES)).text).toBe('[{"index":{}},{"id":1726275868403174266}]')
  expect((await api.send('/books/_search', LINES)).status).toBe(400)
  const large = `{"a":"${'x'.repeat(1_100_000)}"}`
  expect((await api.send('/_bulk', { ...LINES, body: large })).status).toBe(200)
})

test('on a bulk path one line is a list, one document stays what it is, and a fault names its line', async () => {
  const api = await serveEcho(preset())
  const answerTo = async (body) => (await api.send('/_bulk', { ...LINES, body })).json
  expect(await answerTo('{"delete":{}}\n')).toEqual([{ delete: {} }])
  expect(await answerTo('[{"a":1},\n{"b":2}]')).toEqual([{ a: 1 }, { b: 2 }])
  expect((await answerTo('{}\r\n\r\n{"a":}\n')).error.reason).toContain('at line 3, column 6')
})

test.each(['json', 'yaml'])('no number in %s changes or is refused', async (format) => {
  const body = `[1726275868403174266,1234567890123456.78,1e400,0.${'7'.repeat(2000)}]`
  const api = await serveEcho(preset())
  expect((await api.send('/', { headers: { 'content-type': `application/${format}` }, body })).text).toBe(
    body,
  )
})

test('a refusal has the vendor type that was asked for', async () => {
  const api = await serve()
  const type = (subtype) => `application/vnd.elasticsearch+${subtype}; compatible-with=7`
  const typeFor = async (accept, own) =>
    (await api.send('/', { headers: { accept, 'content-type': own }, body: '{' })).type
  expect(await typeFor(type('json'), type('json'))).toBe(`${type('json')}; charset=utf-8`)
  expect(await typeFor(type('yaml'), type('json'))).toBe(`${type('json')}; charset=utf-8`)
  expect(await typeFor('application/json', 'application/json')).toBe('application/json; charset=utf-8')
})

test("the official client's bulk helper works with its defaults", async () => {
  const { url } = await serveListener(
    compatibleWith(preset(), (_req, res, { body }) => {
      res.setHeader('x-elastic-product', 'Elasticsearch')
      return {
        errors: false,
        items: body.filter(({ index }) => index).map(() => ({ index: { status: 201 } })),
      }
    }),
  )
  const client = new Client({ node: url })
  onTestFinished(() => client.close())
  const datasource = Array.from({ length: 600 }, () => ({ text: 'x'.repeat(10_000) }))
  const result = await client.helpers.bulk({ datasource, onDocument: () => ({ index: { _index: 'books' } }) })
  expect(result).toMatchObject({ successful: 600, failed: 0 })
})
