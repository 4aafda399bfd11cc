import { createElasticsearchPolicy } from 'compatible-with/elasticsearch'
import { compatibleWith } from 'compatible-with/node'
import { expect, test } from 'vitest'
import { serveListener } from '../support/http.js'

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
