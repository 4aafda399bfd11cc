import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { createPolicy } from 'compatible-with'
import { yaml } from 'compatible-with/codecs'
import * as forExpress from 'compatible-with/express'
import * as forFastify from 'compatible-with/fastify'
import * as forFetch from 'compatible-with/fetch'
import * as forHono from 'compatible-with/hono'
import * as forNode from 'compatible-with/node'
import { withRecording } from 'compatible-with/testing'
import compression from 'compression'
import express from 'express'
import Fastify from 'fastify'
import { Hono } from 'hono'
import supertest from 'supertest'
import { describe, expect, onTestFinished, test } from 'vitest'
import { compareRecordings } from '../../src/recording/compare/compare.js'
import { ADAPTERS, get, post } from '../support/adapters.js'
import { folderOf } from '../support/files.js'
import { asVersion, JSON_BODY, serveListener, twin } from '../support/http.js'

const textIn = (folder) =>
  readdirSync(folder)
    .map((name) => readFileSync(join(folder, name), 'utf8'))
    .join('')
const entriesIn = (folder) =>
  textIn(folder)
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line))
const headerOf = ({ headers }, wanted) => headers.find(({ name }) => name === wanted)?.value
const linesIn = (folder) =>
  entriesIn(folder).map(({ request, response }) => {
    const { pathname, search } = new URL(request.url)
    return [
      `${request.method} ${pathname}${search}`,
      request.postData?.text,
      response.status,
      response.content.text,
    ]
  })

const book = { renamed: { name: 'title' } }
const changes = {
  7: {
    operations: {
      'POST /books': { was: 'POST /titles', request: book, response: book, status: { 200: 201 } },
    },
  },
}

function recording(options, more) {
  const folder = folderOf()
  return {
    folder,
    policy: withRecording(createPolicy({ vendor: 'acme', version: 8, ...more }), folder, options),
  }
}

const OLD_POST = { body: '{"name":"Emma"}', headers: asVersion(7) }
const OLD_LINE = ['POST /titles?a=1', '{"name":"Emma"}', 200, '{"name":"Emma"}']

describe.each(ADAPTERS)('$name', ({ serve }) => {
  test('records each exchange as its client saw it, by the time that the client has it', async () => {
    const { folder, policy } = recording({}, { changes })
    const api = await serve(policy, [
      post('/books', ({ body }) => ({
        status: 201,
        value: { title: body.title },
        headers: { 'x-shelf': '3' },
      })),
      get('/books/:id', () => ({ value: { title: 'Emma' } })),
    ])
    const answer = await api.send('/titles?a=1', OLD_POST)
    expect(linesIn(folder)).toEqual([OLD_LINE])
    await api.send('/books/1')
    const refusal = await api.send('/books/1', { headers: { accept: twin(3) } })
    const missing = await api.send('/nowhere')

    const [moved, plain, refused, lost, ...others] = entriesIn(folder)
    expect(others).toEqual([])
    expect(headerOf(moved.request, 'content-type')).toBe(twin(7))
    expect(headerOf(moved.response, 'content-type')).toBe(answer.type)
    expect(headerOf(moved.response, 'x-shelf')).toBe('3')
    expect(plain).toMatchObject({
      _recording: 1,
      _pattern: '/books/:id',
      response: { content: { text: '{"title":"Emma"}' } },
    })
    expect([refused.response.status, JSON.parse(refused.response.content.text)]).toEqual([
      refusal.status,
      refusal.json,
    ])
    expect(lost.response.status).toBe(missing.status)
  })
})

describe('without a socket of its own', () => {
  const oldRequest = () => new Request('http://localhost/titles?a=1', { method: 'POST', ...OLD_POST })
  const webHandler = async (request) => Response.json(await request.json(), { status: 201 })

  test.each(
    Object.entries({
      "Fastify's inject()": (policy) =>
        Fastify()
          .register(forFastify.compatibleWith, { policy })
          .post('/books', (request, reply) => reply.code(201).send(request.body))
          .inject({ method: 'POST', url: '/titles?a=1', ...OLD_POST }),
      'supertest, behind compression': (policy) => {
        const app = express().use(
          compression({ threshold: 0, filter: () => true }),
          forExpress.compatibleWith(policy),
        )
        app.post('/books', (req, res) => res.status(201).json(req.body))
        return supertest(app).post('/titles?a=1').set(OLD_POST.headers).send(OLD_POST.body)
      },
      'supertest, with a parser ahead': (policy) => {
        const app = express().use(express.json({ type: '*/*' }), forExpress.compatibleWith(policy))
        app.post('/books', (req, res) => res.status(201).json(req.body))
        return supertest(app).post('/titles?a=1').set(OLD_POST.headers).send(OLD_POST.body)
      },
      "Hono's request()": async (policy) => {
        const app = new Hono()
          .use(forHono.compatibleWith(policy))
          .post('/books', async (c) => c.json(await c.req.json(), 201))
        await (await app.request(oldRequest())).text()
      },
      'inFrontOf a fetch handler': async (policy) =>
        (await forFetch.inFrontOf(policy, webHandler)(oldRequest())).text(),
      'inFrontOf a listener': (policy) =>
        supertest(forNode.inFrontOf(policy, (req, res) => req.pipe(res.writeHead(201, JSON_BODY))))
          .post('/titles?a=1')
          .set(OLD_POST.headers)
          .send(OLD_POST.body),
    }),
  )('%s', async (_, send) => {
    const { folder, policy } = recording({}, { changes })
    await send(policy)
    expect(linesIn(folder)).toEqual([OLD_LINE])
  })

  test('a web answer is recorded though the test looks only at its status', async () => {
    const { folder, policy } = recording({}, { changes })
    await forFetch.inFrontOf(policy, webHandler)(oldRequest())
    await expect.poll(() => linesIn(folder)).toEqual([OLD_LINE])
  })
})

/** An app that gives each request's body and type back. */
async function mirror(options, headers = {}) {
  const forms = ['application/x-www-form-urlencoded', 'multipart/form-data'].map((type) => ({
    type,
    allowCrossSite: true,
  }))
  const consumes = [
    'application/json',
    'application/yaml',
    'application/xml',
    'application/octet-stream',
    ...forms,
  ]
  const { folder, policy } = recording(options, { codecs: [yaml()], consumes, decode: false })
  const app = express().use(forExpress.compatibleWith(policy), express.raw({ type: '*/*', limit: '1mb' }))
  app.use((req, res) =>
    res.set({ 'content-type': req.get('content-type') ?? 'text/plain', ...headers }).end(req.body),
  )
  return { folder, ...(await serveListener(app)) }
}

describe('secrets', () => {
  const form =
    '--b\r\nContent-Disposition: form-data; name="password"\r\n\r\ns3cret\r\n--b\r\nContent-Disposition: form-data; name="a"\r\n\r\nkept\r\n--b--\r\n'

  test.each([
    [
      'application/json',
      '{"user":{"newPassword":"s3cret"},"list":[{"api_key":"s3cret"}],"tokens":{"access":"s3cret"},"a":"kept"}',
    ],
    ['application/json', '{"password":"s3cret", "a":"kept"'],
    ['application/json', '{"errors":["s3cret is too short"],"password":"s3cret","a":"kept"}'],
    ['application/json', '{"url":"https://me:s3cret@example.com/?a=kept&access_token=s3cret"}'],
    ['application/json', '{"data":"eyJhbGciOiJ9.eyJzdWIiOjF9.s3cret","a":"kept"}'],
    ['application/json', '{"person":{"social_security":"s3cret"},"a":"kept"}'],
    [
      'application/x-www-form-urlencoded',
      'grant_type=code&code=s3cret&client_secret=s3cret&a=kept&person%5BsocialSecurity%5D=s3cret2',
    ],
    ['application/json', JSON.stringify({ query: 'mutation { logIn(name: "kept", password: "s3cret") }' })],
    ['application/yaml', 'password: s3cret\na: kept\n'],
    [
      'application/xml',
      '<user token="s3cret1"><password>s3cret</password><SocialSecurity>s3cre-t</SocialSecurity><a>kept</a></user>',
    ],
    ['multipart/form-data; boundary=b', form],
    [
      'application/json',
      '[{"op":"replace","path":"/password","value":"s3cret"},{"path":"/a","value":"kept"}]',
    ],
    ...[
      {
        pin: 's3cret1',
        mfaCode: 's3cret2',
        recovery_codes: ['s3cret3'],
        tokenValue: 's3cret4',
        tokenType: 'kept',
      },
      { card: { number: 's3cret1' }, auth: { key: 's3cret2' }, house: { number: 'kept' } },
      { session: 's3cret1a2b3c4d5e6f', key: 'kept' },
      [
        { name: 'Authorization', value: 's3cret' },
        { name: 'Accept', value: 'kept' },
      ],
      ['-----BEGIN PRIVATE KEY-----\ns3cret\n-----END PRIVATE KEY-----', 'sk_test_s3cret0123456789', 'kept'],
      ['bearer s3cret0123456789', 'https://s3cret0123456789@example.com/kept'],
    ].map((value) => ['application/json', JSON.stringify(value)]),
  ])('are left out of %s %s', async (type, body) => {
    const { folder, send } = await mirror({ redact: ['socialSecurity'] })
    expect((await send('/', { body, headers: { 'content-type': type } })).text).toBe(body)
    expect(textIn(folder)).not.toContain('s3cre')
    expect(linesIn(folder)).toEqual([
      ['POST /', expect.stringContaining('kept'), 200, expect.stringContaining('kept')],
    ])
  })

  test('are left out of headers and URLs', async () => {
    const { folder, send } = await mirror(
      { redact: ['X-Tenant'] },
      { 'set-cookie': 'sid=s3cret1; HttpOnly', location: '/next#access_token=s3cret2' },
    )
    const headers = {
      authorization: 'Basic s3cret3',
      cookie: 'a=s3cret4',
      'x-api-key': 's3cret5',
      'x-tenant': 's3cret6',
      'proxy-authorization': 's3cret7',
      'x-hub-signature-256': 's3cretA',
      'x-api-key-v2': 's3cretB',
    }
    await send('/?key=s3cret8&page=2&accessToken=s3cret9', { headers })
    expect(textIn(folder)).not.toContain('s3cret')
    expect(linesIn(folder)[0][0]).toBe('GET /?key=[redacted]&page=2&accessToken=[redacted]')
  })

  test.each([
    `/?next=${encodeURIComponent('/kept?token=s3cret')}`,
    `/?input=${encodeURIComponent('{"a":"kept","password":"s3cret"}')}`,
    '/reset-password/s3cret1a2b3c4d5e6f/kept',
  ])('are left out of %s', async (path) => {
    const { folder, send } = await mirror()
    await send(path)
    expect(textIn(folder)).not.toContain('s3cret')
    expect(textIn(folder)).toContain('kept')
  })

  test('the password of Basic is left out where it comes again', async () => {
    const { folder, send } = await mirror()
    await send('/', {
      body: '["s3cret is wrong"]',
      headers: { ...JSON_BODY, authorization: `Basic ${btoa('me:s3cret')}` },
    })
    expect(textIn(folder)).not.toContain('s3cret')
  })

  test('a token that was given out is left out of later paths and bodies', async () => {
    const { folder, send } = await mirror()
    await send('/', { body: '{"resetToken":"s3cret-0123456789"}', headers: JSON_BODY })
    await send('/reset/s3cret-0123456789', { body: '{"value":"s3cret-0123456789"}', headers: JSON_BODY })
    expect(textIn(folder)).not.toContain('s3cret')
  })

  test('keep their kind', async () => {
    const { folder, send } = await mirror()
    await send('/', {
      body: '{"otp":123456,"password":"","token":null,"big":12345678901234567890}',
      headers: JSON_BODY,
    })
    expect(linesIn(folder)[0][3]).toBe('{"otp":0,"password":"","token":null,"big":12345678901234567890}')
  })
})

describe('bodies', () => {
  test('are inflated, and one past the limit is named as not compared', async () => {
    const { folder, send } = await mirror({ maxBodyBytes: 100 })
    const sendZipped = (path, value) =>
      send(path, {
        body: gzipSync(JSON.stringify(value)),
        headers: { ...JSON_BODY, 'content-encoding': 'gzip' },
      })
    await sendZipped('/small', { a: 1 })
    await sendZipped('/large', { a: 'x'.repeat(200) })
    expect(linesIn(folder)).toEqual([
      ['POST /small', '{"a":1}', 200, '{"a":1}'],
      ['POST /large', undefined, 200, undefined],
    ])
    expect(compareRecordings(folder, folder).findings.map(({ id }) => id)).toEqual([
      'body-not-compared:POST /large response.200',
    ])
  })

  test('bytes are kept as their digest', async () => {
    const { folder, send } = await mirror()
    await send('/', { body: Buffer.from([0, 255]), headers: { 'content-type': 'application/octet-stream' } })
    expect(entriesIn(folder)[0].response.content).toEqual({
      mimeType: 'application/octet-stream',
      size: 2,
      _digest: expect.stringMatching(/^[\da-f]{64}$/),
    })
  })
})

describe('the folder', () => {
  const policy = createPolicy({ vendor: 'acme', version: 8 })

  test('may be cleared while the app runs', async () => {
    const { folder, send } = await mirror()
    await send('/one')
    rmSync(folder, { recursive: true })
    await send('/two')
    expect(linesIn(folder).map(([line]) => line)).toEqual(['GET /two'])
  })

  test('that cannot be written to gets a warning, and the client its answer', async () => {
    const { folder, send } = await mirror()
    rmSync(folder, { recursive: true })
    writeFileSync(folder, '')
    const [[warning], { status }] = await Promise.all([once(process, 'warning'), send('/')])
    expect([status, warning.message]).toEqual([200, expect.stringContaining('an exchange was not recorded')])
  })

  test('may be left out, and is checked with the options', () => {
    expect(withRecording(policy, undefined)).toBe(policy)
    expect(() => withRecording(policy, 7)).toThrow('[folder] must be the path of a folder')
    expect(() => withRecording(policy, join(folderOf({ a: '' }), 'a/b'))).toThrow('[folder] cannot be made')
    expect(() => withRecording(policy, undefined, { redact: 'ssn' })).toThrow('[redact] must be a list')
    expect(() => withRecording(policy, undefined, { limit: 1 })).toThrow('[limit] is unknown')
  })

  test('has every answer that a client got from processes that are killed', async () => {
    const folder = folderOf()
    const script = `
      import { createServer } from 'node:http'
      import { createPolicy } from 'compatible-with'
      import { compatibleWith } from 'compatible-with/node'
      import { withRecording } from 'compatible-with/testing'
      const policy = withRecording(createPolicy({ vendor: 'acme', version: 8 }), process.argv[1])
      const server = createServer(compatibleWith(policy, () => ({ text: 'x'.repeat(50_000) })))
      server.listen(0, '127.0.0.1', () => console.log(server.address().port))`
    async function callUntilKilled(name) {
      const child = spawn(process.execPath, ['--input-type=module', '-e', script, folder], {
        stdio: ['ignore', 'pipe', 'inherit'],
      })
      onTestFinished(() => child.kill())
      const port = Number(await once(child.stdout, 'data'))
      const got = []
      const calls = Array.from({ length: 40 }, async (_, at) => {
        await (await fetch(`http://127.0.0.1:${port}/${name}/${at}`)).json()
        if (got.push(`/${name}/${at}`) === 10) child.kill('SIGKILL')
      })
      await Promise.allSettled([...calls, once(child, 'exit')])
      return got
    }
    const got = (await Promise.all(['a', 'b', 'c'].map(callUntilKilled))).flat()
    const text = textIn(folder)
    expect(got.length).toBeGreaterThanOrEqual(30)
    expect(got.filter((path) => !text.includes(`${path}"`))).toEqual([])
    expect(compareRecordings(folder, folder).exchanges).toBeGreaterThanOrEqual(got.length)
  })
})
