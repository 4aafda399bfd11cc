import { createAdaptorServer } from '@hono/node-server'
import { migrateFields } from 'compatible-with'
import * as forFetch from 'compatible-with/fetch'
import * as forHono from 'compatible-with/hono'
import { Hono } from 'hono'
import { validator } from 'hono/validator'
import { expect, test } from 'vitest'
import { asVersion, forThisTest, JSON_BODY, listen, twin } from '../support/http.js'
import { acme, everyFormat } from '../support/policies.js'

// With its defaults, this server puts its own Request and Response in place of the global ones.
const serve = (fetch) => forThisTest(listen(createAdaptorServer({ fetch })))
const renaming = migrateFields({ renamed: { name: 'title' } })
const v7 = { headers: asVersion(7), body: '{"name":"Emma"}' }

test('fetch: the request can still be read, and the runtime arguments arrive', async () => {
  const api = await serve(
    forFetch.compatibleWith(acme(), async (request, _negotiation, env) => [
      await request.text(),
      'incoming' in env,
    ]),
  )
  expect((await api.send('/', { headers: JSON_BODY, body: '[ 1 ]' })).json).toEqual(['[ 1 ]', true])
})

test('fetch: nothing returned is 204, and an immutable response gets its Vary', async () => {
  const redirect = () => Response.redirect('http://localhost/elsewhere')
  const api = await serve(
    forFetch.compatibleWith(acme(), ({ method }) => (method === 'GET' ? redirect() : undefined)),
  )
  expect(await api.send('/')).toMatchObject({ status: 302, headers: { vary: 'Accept' } })
  expect((await api.send('/', { method: 'DELETE' })).status).toBe(204)
})

test('fetch: Response.json() keeps its type, but is migrated', async () => {
  const current = (_request, { body }) => Response.json(body, { status: 201 })
  const api = await serve(forFetch.compatibleWith(acme(), forFetch.versioned({ current, 7: renaming })))
  expect(await api.send('/', v7)).toMatchObject({
    status: 201,
    type: 'application/json',
    text: '{"name":"Emma"}',
  })
})

test('fetch: a forwarded refusal is thrown, and an inner mount narrows', async () => {
  const policy = everyFormat({ refusals: 'forward' })
  const inner = forFetch.compatibleWith(
    policy.with({ consumes: ['application/json'] }),
    (_request, { body }) => body,
  )
  const outer = forFetch.compatibleWith(policy, inner)
  const api = await serve((request) => outer(request).catch(({ code }) => new Response(code)))
  expect((await api.send('/', { headers: JSON_BODY, body: '[1]' })).json).toEqual([1])
  expect((await api.send('/', { headers: { 'content-type': 'application/yaml' }, body: '[1]' })).text).toBe(
    'content_type_unsupported',
  )
})

test('hono: validators see the decoded body, also after middleware that has read it', async () => {
  const app = new Hono().use((c, next) => c.req.text().then(next)).use(forHono.compatibleWith(acme()))
  const api = await serve(
    app.post(
      '/',
      validator('json', ({ name }) => [name]),
      (c) => c.json(c.req.valid('json')),
    ).fetch,
  )
  expect(await api.send('/', v7)).toMatchObject({ text: '["Emma"]', type: `${twin(7)}; charset=utf-8` })
})

test("hono: the context's status and headers are kept, and a sub-app can widen the policy", async () => {
  const policy = everyFormat({ consumes: ['application/json'] })
  const inner = new Hono().onError((_error, c) => c.text('failed', 500))
  inner.post('/', forHono.compatibleWith(policy.with({ consumes: ['application/yaml'] })), async (c) => {
    c.status(201)
    c.header('set-cookie', 'a=1', { append: true })
    c.header('set-cookie', 'b=2', { append: true })
    return c.json(await c.req.json())
  })
  const api = await serve(new Hono().use(forHono.compatibleWith(policy)).route('/inner', inner).fetch)
  expect(
    await api.send('/inner', { headers: { 'content-type': 'application/yaml' }, body: 'a: 1' }),
  ).toMatchObject({
    status: 201,
    text: '{"a":1}',
    headers: { 'set-cookie': ['a=1', 'b=2'] },
  })
})

test('hono: a forwarded refusal is answered by the default error handler', async () => {
  const api = await serve(new Hono().use(forHono.compatibleWith(acme({ refusals: 'forward' }))).fetch)
  expect(await api.send('/', { body: '{}' })).toMatchObject({ status: 415, headers: { vary: 'Accept' } })
})

test('fetch: a response can be made from an upload without a length', async () => {
  const handler = forFetch.compatibleWith(
    acme({ consumes: ['application/zip'] }),
    (request) => new Response(request.body),
  )
  const body = ReadableStream.from(['one ', 'two'].map((text) => Buffer.from(text)))
  const headers = { 'content-type': 'application/zip' }
  const response = await handler(
    new Request('http://localhost/', { method: 'POST', headers, body, duplex: 'half' }),
  )
  expect(await response.text()).toBe('one two')
})
