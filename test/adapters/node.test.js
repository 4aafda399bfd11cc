import { Readable } from 'node:stream'
import { RefusalError } from 'compatible-with'
import { compatibleWith } from 'compatible-with/node'
import { expect, test } from 'vitest'
import { JSON_BODY, serveListener } from '../support/http.js'
import { acme, everyFormat, recordingLogger } from '../support/policies.js'

const serve = (handler, policy = acme()) => serveListener(compatibleWith(policy, handler))

test('a handler that reads the stream itself still finds the body', async () => {
  const api = await serve((req, res) => {
    const parts = []
    return req.on('data', (part) => parts.push(part)).on('end', () => res.end(Buffer.concat(parts)))
  })
  expect((await api.send('/', { headers: JSON_BODY, body: '[ 1 ]' })).text).toBe('[ 1 ]')
  expect((await api.send('/', { headers: JSON_BODY, chunks: ['[', '2]'] })).text).toBe('[2]')
  expect((await api.send('/', { chunks: [] })).status).toBe(200)
})

test.each([
  ['a pipe', (_req, res) => Readable.from(['late']).pipe(res)],
  ['a timer', (_req, res) => setTimeout(() => res.end('late'), 1)],
])('%s that is returned by accident is not sent', async (_, handler) => {
  expect((await (await serve(handler)).send('/')).text).toBe('late')
})

test.each([
  ['text', 'application/json; charset=utf-8', '"text"'],
  [null, 'application/json; charset=utf-8', 'null'],
  [Buffer.from('bytes'), 'application/octet-stream', 'bytes'],
])('a returned %j is labelled %s', async (value, type, text) => {
  expect(await (await serve(() => value)).send('/')).toMatchObject({ type, text })
})

test.each([
  [[Object.freeze({ VARY: 'Origin', 'Set-Cookie': ['a=1', 'b=2'] })]],
  [['Fine', ['Vary', 'Origin', 'Set-Cookie', 'a=1', 'Set-Cookie', 'b=2']]],
  [
    [
      [
        ['Vary', 'Origin'],
        ['Set-Cookie', ['a=1', 'b=2']],
      ],
    ],
  ],
])('headers given to writeHead as %j are kept', async (args) => {
  const api = await serve((_req, res) => res.writeHead(200, ...args).end())
  expect((await api.send('/')).headers).toMatchObject({
    vary: 'Origin, Accept',
    'set-cookie': ['a=1', 'b=2'],
  })
})

test('a mount inside a handler narrows the policy', async () => {
  const policy = everyFormat()
  const api = await serve(
    compatibleWith(policy.with({ consumes: ['application/json'] }), (_req, _res, { body }) => body),
    policy,
  )
  expect((await api.send('/', { headers: JSON_BODY, body: '[1]' })).json).toEqual([1])
  expect((await api.send('/', { headers: { 'content-type': 'application/yaml' }, body: '[1]' })).status).toBe(
    415,
  )
})

test('a failing handler is logged and answered; a RefusalError is a refusal', async () => {
  const logger = recordingLogger()
  const api = await serve((req) => {
    throw req.url === '/refuse' ? new RefusalError('body_required', 'Send a book.') : new Error('secret')
  }, acme({ logger }))
  expect((await api.send('/')).json).toEqual({ status: 500, title: 'Internal Server Error' })
  expect((await api.send('/refuse')).json.detail).toBe('Send a book.')
  expect(logger.errors.map(String)).toEqual(['Error: secret'])
})

test('a body can be required or forbidden', async () => {
  const required = await serve(() => ({}), acme({ body: 'required' }))
  const forbidden = await serve(() => ({}), acme({ body: 'forbidden' }))
  expect((await required.send('/', { chunks: [] })).json.code).toBe('body_required')
  expect((await forbidden.send('/', { body: 'x' })).json.code).toBe('body_forbidden')
  expect((await forbidden.send('/')).status).toBe(200)
})

test('an absolute target is read as its path', async () => {
  const api = await serve(() => ({}), acme({ exclude: ['/static'], query: [] }))
  expect((await api.send('http://localhost/static/a?b')).status).toBe(200)
  expect((await api.send('http://localhost/other?b')).status).toBe(400)
})
