import { text } from 'node:stream/consumers'
import { createExchange, migrateFields } from 'compatible-with'
import { toHookRequest } from 'compatible-with/node'
import { expect, test } from 'vitest'
import { asVersion, serveListener, twin } from '../support/http.js'
import { everyFormat, recordingLogger } from '../support/policies.js'

/** An adapter from the public steps alone, for a framework with a parser and a serializer of its own. */
const mount = (policy, versions) => async (req, res) => {
  const exchange = createExchange(policy, toHookRequest(req, res))
  let answer
  await exchange.checkHeaders()
  const entry = exchange.choose(versions)
  if (exchange.hasBody && !exchange.refusal) exchange.takeBody(JSON.parse(await text(req)))
  if (exchange.refusal) answer = exchange.renderRefusal()
  else {
    const value = entry.handler(exchange.negotiation.body, req)
    exchange.noteValue(value)
    const headers = { 'content-type': 'application/json', etag: '"1"' }
    answer = { status: 200, headers, body: JSON.stringify(exchange.markNumbers(value)) }
    const translated = await exchange.translation(200, (name) => headers[name])?.whole(answer.body)
    if (translated) answer = { ...translated, headers: { ...headers, ...translated.headers } }
  }
  const headers = {
    ...answer.headers,
    ...exchange.responseHeaders((name) => answer.headers[name], answer.status),
  }
  const kept = Object.entries(headers).filter(([, value]) => value !== undefined)
  res.writeHead(exchange.responseStatus(answer.status), Object.fromEntries(kept)).end(answer.body)
}

const current = (body, req) => ({ ...body, id: 2n ** 63n, url: req.url, type: req.headers['content-type'] })
const renaming = migrateFields({ renamed: { name: 'title' }, query: { renamed: { count: 'size' } } })

test("an adapter of one's own can take every step", async () => {
  const api = await serveListener(mount(everyFormat(), { current, 7: renaming }))
  const headers = { ...asVersion(7), accept: twin(7, 'yaml') }
  expect(await api.send('/?count=1', { headers, body: '{"name":"Emma"}' })).toMatchObject({
    text: 'name: Emma\nid: 9223372036854775808\nurl: /?size=1\ntype: application/json\n',
    headers: { etag: '"1--cw.7.yaml"', vary: 'Accept' },
  })
  const both = await api.send('/', { headers, body: '{"name":"a","title":"b"}' })
  expect(both.json.code).toBe('field_conflict')
})

test('what cannot be translated is a logged 500', async () => {
  const logger = recordingLogger()
  const api = await serveListener(mount(everyFormat({ logger }), { current, 7: { response() {} } }))
  const { status, headers } = await api.send('/', { headers: asVersion(7) })
  expect([status, headers.etag]).toEqual([500, undefined])
  expect(logger.errors.map(String)).toEqual([expect.stringContaining('must return the body')])
})
