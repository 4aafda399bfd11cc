import { Client as Client7 } from 'es7'
import { Client as Client8 } from 'es8'
import { Client as Client9 } from 'es9'
import { expect, onTestFinished, test, vi } from 'vitest'
import { elasticsearchDouble } from '../support/elasticsearch-double.js'
import { serveListener } from '../support/http.js'

vi.stubEnv('ELASTIC_CLIENT_APIVERSIONING', 'true')

async function connect(clientMajor, serverMajor) {
  const { url } = await serveListener(elasticsearchDouble(serverMajor))
  const client = new { 7: Client7, 8: Client8, 9: Client9 }[clientMajor]({
    node: url,
    maxRetries: 0,
    compression: clientMajor === 7 ? 'gzip' : true,
  })
  onTestFinished(() => client.close())
  return (method, parameters) => client[method](parameters, { meta: true })
}

test.each([
  [7, 8],
  [8, 8],
  [8, 9],
  [9, 9],
])('client %i works against a server at %i', async (major, serverMajor) => {
  const call = await connect(major, serverMajor)
  const document = { title: 'Émile' }
  const operations = [{ index: { _index: 'books', _id: '2' } }, { title: 'Emma' }]

  expect((await call('info')).body.version.number).toBe(`${serverMajor}.1.0`)
  expect(
    (await call('index', { index: 'books', id: '1', [major === 7 ? 'body' : 'document']: document })).body
      .result,
  ).toBe('created')
  const got = await call('get', { index: 'books', id: '1' })
  expect(got.body).toEqual({
    found: true,
    _source: document,
    _type: major < serverMajor ? '_doc' : undefined,
  })
  expect(got.headers['content-type']).toContain(`compatible-with=${major}`)
  expect(got.warnings.at(-1).trim()).toBe(
    `299 Elasticsearch-${serverMajor}.1.0 "Reading \\"one\\" document, at a time, is slow."`,
  )
  expect(got.warnings.some((warning) => warning.includes('has changed'))).toBe(major < serverMajor)
  expect((await call('bulk', { [major === 7 ? 'body' : 'operations']: operations })).body.items).toHaveLength(
    1,
  )
  expect((await call('get', { index: 'books', id: '2' })).body._source).toEqual({ title: 'Emma' })
  expect((await call('delete', { index: 'books', id: '1' })).body.result).toBe('deleted')
})

test.each([
  [7, 9],
  [9, 8],
])('client %i shows why a server at %i refuses it', async (major, serverMajor) => {
  const call = await connect(major, serverMajor)
  const error = await call('info').catch((thrown) => thrown)
  expect(error.message).toContain('media_type_header_exception')
  expect(error.message).toContain(
    `Accept asks for version [${major}], but this server serves [${serverMajor}, ${serverMajor - 1}]`,
  )
})
