import { buffer, text } from 'node:stream/consumers'
import { setTimeout } from 'node:timers/promises'
import { gzipSync } from 'node:zlib'
import { getRequestListener } from '@hono/node-server'
import { migrateFields } from 'compatible-with'
import { yaml } from 'compatible-with/codecs'
import * as forExpress from 'compatible-with/express'
import * as forFastify from 'compatible-with/fastify'
import * as forFetch from 'compatible-with/fetch'
import * as forHono from 'compatible-with/hono'
import * as forKoa from 'compatible-with/koa'
import * as forNode from 'compatible-with/node'
import express from 'express'
import Fastify from 'fastify'
import { Hono } from 'hono'
import Koa from 'koa'
import { describe, expect, test } from 'vitest'
import { asVersion, JSON_BODY, serveListener, twin } from '../support/http.js'
import { acme, recordingLogger } from '../support/policies.js'

const FORM = 'application/x-www-form-urlencoded'
const CONSUMES = [
  'application/json',
  'application/yaml',
  'application/jsonl',
  'application/merge-patch+json',
  ...[FORM, 'multipart/form-data'].map((type) => ({ type, allowCrossSite: true, versioned: false })),
]
const migrate = { 7: migrateFields({ renamed: { name: 'title', picture: 'cover' } }) }
const policyWith = (options) =>
  acme({ migrate, consumes: CONSUMES, codecs: [yaml()], logger: recordingLogger(), ...options })

/** What an app that reads its own bytes has seen. It goes under a key that no step knows. */
const saw = (header, bytes) => ({
  saw: [header('content-type'), header('content-encoding') ?? 'identity', String(bytes)],
  fits: Number(header('content-length') ?? bytes.length) === bytes.length,
})
const sawInNode = async (req) => saw((name) => req.headers[name], await buffer(req))
const sawInWeb = async (request) =>
  saw((name) => request.headers.get(name), Buffer.from(await request.arrayBuffer()))

const MOUNTED = {
  Express: (policy) =>
    express().use(forExpress.compatibleWith(policy), async (req, res) => res.json(await sawInNode(req))),
  Koa: (policy) =>
    new Koa()
      .use(forKoa.compatibleWith(policy))
      .use(async (ctx) => Object.assign(ctx, { body: await sawInNode(ctx.req) }))
      .callback(),
  async Fastify(policy) {
    const app = Fastify().addContentTypeParser([FORM, 'multipart/form-data'], (_request, _payload, done) =>
      done(),
    )
    await app.register(forFastify.compatibleWith, { policy })
    return (await app.post('/', (request) => sawInNode(request.raw)).ready()).routing
  },
  Hono: (policy) =>
    getRequestListener(
      new Hono().use(forHono.compatibleWith(policy)).post('/', async (c) => c.json(await sawInWeb(c.req.raw)))
        .fetch,
    ),
  '/node': (policy) => forNode.compatibleWith(policy, sawInNode),
  '/fetch': (policy) =>
    getRequestListener(forFetch.compatibleWith(policy, (request) => sawInWeb(request.clone()))),
}

const IN_FRONT = {
  'inFrontOf of /node': (policy) =>
    forNode.inFrontOf(policy, async (req, res) =>
      res.writeHead(200, JSON_BODY).end(JSON.stringify(await sawInNode(req))),
    ),
  'inFrontOf of /fetch': (policy) =>
    getRequestListener(forFetch.inFrontOf(policy, async (request) => Response.json(await sawInWeb(request)))),
}

const CONVERTING = {
  ...IN_FRONT,
  ...Object.fromEntries(
    Object.entries(MOUNTED).map(([name, app]) => [
      name,
      (policy) => app(policy.with({ bytes: 'converted' })),
    ]),
  ),
}

const multipart = (field, file) =>
  `--b\r\nContent-Disposition: form-data; name="${field}"\r\n\r\nÉmma\r\n` +
  `--b\r\nContent-Disposition: form-data; name="${file}"; filename="a.txt"\r\nX-Own: 1\r\n\r\n--a\r\nb\r\n--b--\r\n`

describe.each(Object.keys(CONVERTING))('%s, with converted bytes', (name) => {
  const serve = async (options) => serveListener(await CONVERTING[name](policyWith(options)))
  const as7 = (type) => ({ accept: twin(7), 'content-type': type })

  test.each([
    [
      twin(7),
      '{ "name": "Émma", "id": 9007199254740993 }',
      'application/json',
      '{"title":"Émma","id":9007199254740993}',
    ],
    [twin(7, 'yaml'), 'name: Emma', 'application/json', '{"title":"Emma"}'],
    [twin(7, 'jsonl'), '{"name":1}\n{"name":2}\n', 'application/jsonl', '{"title":1}\n{"title":2}\n'],
    [twin(7, 'merge-patch+json'), '{"name":null}', 'application/merge-patch+json', '{"title":null}'],
    [FORM, 'name=a+b&tag=1&tag=2', FORM, 'title=a+b&tag=1&tag=2'],
    [
      'multipart/form-data; boundary=b',
      multipart('name', 'picture'),
      'multipart/form-data; boundary=b',
      multipart('title', 'cover'),
    ],
  ])('%s reaches the app in the current version', async (type, body, shownType, shown) => {
    const api = await serve()
    const framings = [
      { body },
      { chunks: [body.slice(0, 5), body.slice(5)] },
      { body: gzipSync(body), coding: 'gzip' },
    ]
    for (const { coding, ...sent } of framings) {
      const headers = { ...as7(type), ...(coding && { 'content-encoding': coding }) }
      expect((await api.send('/', { headers, ...sent })).json).toEqual({
        saw: [shownType, 'identity', shown],
        fits: true,
      })
    }
  })

  describe('a form with nested fields', () => {
    const send = async (operation, type, body) => {
      const api = await serve({ migrate: undefined, changes: { 7: { operations: { 'POST /': operation } } } })
      return (await api.send('/', { headers: as7(type), body })).json
    }
    const MULTIPART = 'multipart/form-data; boundary=b'
    const renamed = { by: 'author.name', 'card.num': 'card.number', tags: 'labels' }
    const inItems = { renamed: { 'a.b': 'a.c' } }

    test.each([
      [{ renamed }, 'by=Ada&card[num]=1&card[cvc]=2', 'card[number]=1&card[cvc]=2&author[name]=Ada'],
      [{ unwrapped: 'book' }, 'book[name]=E&book[tags][]=a', 'name=E&tags[]=a'],
      [{ wrapped: 'data' }, 'a=1&a=2&b[]=3&c[1]=4', 'data[a]=1&data[a]=2&data[b][]=3&data[c][1]=4'],
      [{ renamed }, 'tags[]=a&ids[0]=1&years[2024]=x&odd[=1', 'labels[]=a&ids[0]=1&years[2024]=x&odd[=1'],
      [{ renamed }, 'tags[][a]=1&tags[][b]=2&tags[][a]=3', 'labels[][a]=1&labels[][b]=2&labels[][a]=3'],
      [{ ...inItems, unwrapped: 'x' }, 'x[a][0][b]=1&x[a][1][b]=2', 'a[0][c]=1&a[1][c]=2'],
      [{ renamed: { 'card[num]': 'card[number]' } }, 'card[num]=1&card[cvc]=2', 'card[number]=1&card[cvc]=2'],
      [inItems, 'a[1][b]=1&a[3][b]=2', 'a[1][c]=1&a[3][c]=2'],
    ])('%j converts %s', async (request, body, shown) => {
      const { saw } = await send({ request }, FORM, body)
      expect(decodeURIComponent(saw[2]).split('&').sort()).toEqual(shown.split('&').sort())
    })

    test.each([
      [{ wrapped: 'data' }, multipart('data[name]', 'data[picture]')],
      [{ renamed: { picture: 'images.cover' } }, multipart('name', 'images[cover]')],
    ])('%j keeps a file', async (request, shown) => {
      expect((await send({ request }, MULTIPART, multipart('name', 'picture'))).saw[2]).toBe(shown)
    })

    test.each([
      [{ renamed }, 'card=1&card[num]=2', 'body_invalid'],
      [{ ...inItems, wrapped: 'data' }, 'a[1][b]=1', 'body_invalid'],
      [{ unwrapped: 'book' }, 'book=x', 'body_invalid'],
      [{ renamed }, 'a[__proto__][b]=1', 'body_invalid'],
      [{ renamed }, `a${'[b]'.repeat(33)}=1`, 'body_too_complex'],
    ])('%j refuses %s', async (request, body, code) => {
      expect((await send({ request }, FORM, body)).code).toBe(code)
    })

    test.each([
      { moved: { 'body.picture': 'query.picture' } },
      { request: { converted: { picture: { request: (file) => `/covers/${file}` } } } },
    ])('refuses a file of which a text would be made: %j', async (operation) => {
      const { detail } = await send(operation, MULTIPART, multipart('name', 'picture'))
      expect(detail).toContain('a file where a text is needed')
    })
  })

  test('current JSON keeps its bytes, and current YAML comes as JSON', async () => {
    const api = await serve()
    const seen = async (type, body) =>
      (await api.send('/', { headers: { 'content-type': type }, body })).json.saw
    expect(await seen('application/json', '{ "title": 1 }')).toEqual([
      'application/json',
      'identity',
      '{ "title": 1 }',
    ])
    expect(await seen('application/yaml', 'title: 1')).toEqual([
      'application/json',
      'identity',
      '{"title":1}',
    ])
  })

  test('an async function converts the bytes', async () => {
    const request = { converted: { request: async ({ name }) => ({ title: await setTimeout(1, name) }) } }
    const api = await serve({ migrate: undefined, changes: { 7: { operations: { 'POST /': { request } } } } })
    expect((await api.send('/', { headers: asVersion(7), body: '{"name":"a"}' })).json.saw[2]).toBe(
      '{"title":"a"}',
    )
  })

  test('an old body that is too large to convert is refused', async () => {
    const body = JSON.stringify({ name: 'n'.repeat(1_100_000) })
    expect((await (await serve()).send('/', { headers: asVersion(7), body })).json.code).toBe(
      'body_too_large',
    )
  })
})

describe.each(Object.keys(MOUNTED))('%s, with the bytes as sent', (name) => {
  test('logs once that the app has read only those, and names the option', async () => {
    const logger = recordingLogger()
    const api = await serveListener(await MOUNTED[name](policyWith({ logger })))
    await api.send('/', { headers: asVersion(8), body: '{"title":1}' })
    expect(logger.events).toEqual([])
    for (const _ of [1, 2])
      expect((await api.send('/', { headers: asVersion(7), body: '{"name":1}' })).json.saw[2]).toBe(
        '{"name":1}',
      )
    expect(logger.events.filter(({ message }) => message.includes("bytes: 'converted'"))).toHaveLength(1)
  })
})

describe.each(Object.keys(IN_FRONT))('%s', (name) => {
  test("leaves the size of a current body to the app's own limit", async () => {
    const api = await serveListener(IN_FRONT[name](policyWith()))
    const body = JSON.stringify('n'.repeat(1_100_000))
    for (const sent of [{ body }, { chunks: [body] }])
      expect((await api.send('/', { headers: JSON_BODY, ...sent })).json.saw[2] === body).toBe(true)
  })

  test("keeps the client's bytes under bytes: 'sent'", async () => {
    const api = await serveListener(IN_FRONT[name](policyWith({ bytes: 'sent' })))
    expect((await api.send('/', { headers: asVersion(7), body: '{"name": 1}' })).json.saw[2]).toBe(
      '{"name": 1}',
    )
  })
})

test("Hono's parseBody gets a nested form and its file converted, with the bytes as sent", async () => {
  const changes = { 7: { operations: { 'POST /': { request: { renamed: { 'a.old': 'images.cover' } } } } } }
  const app = new Hono()
    .use(forHono.compatibleWith(policyWith({ migrate: undefined, changes })))
    .post('/', async (c) => c.text((await c.req.parseBody())['images[cover]'].name))
  const api = await serveListener(getRequestListener(app.fetch))
  const headers = { accept: twin(7), 'content-type': 'multipart/form-data; boundary=boundary-of-a-form' }
  const send = (field) =>
    api.send('/', { headers, body: multipart(field, 'a[old]').replace(/--b\b/g, '--boundary-of-a-form') })
  expect((await send('name')).text).toBe('a.txt')
  expect((await send('a')).json.code).toBe('body_invalid')
})

test("a migration in Hono gets a form's names as Hono has them", async () => {
  const request = ({ 'tags[]': tag }) => ({ label: tag })
  const app = new Hono()
    .use(forHono.compatibleWith(policyWith({ migrate: { 7: { request } } })))
    .post('/', async (c) => c.text((await c.req.parseBody()).label))
  const api = await serveListener(getRequestListener(app.fetch))
  const { text } = await api.send('/', {
    headers: { accept: twin(7), 'content-type': FORM },
    body: 'tags[]=a',
  })
  expect(text).toBe('a')
})

test('inFrontOf shows headers that name no old version, and negotiationOf tells the rest', async () => {
  const policy = policyWith({ versionFrom: { header: 'Api-Version' } })
  const api = await serveListener(
    forNode.inFrontOf(policy, async (req, res) => {
      const { versionName, isBefore, header, body } = forNode.negotiationOf(req)
      const shown = [req.headers.accept, req.headersDistinct['api-version'], await text(req)]
      res
        .writeHead(200, JSON_BODY)
        .end(JSON.stringify([shown, versionName, isBefore(8), header('accept'), [body]]))
    }),
  )
  const { json, type } = await api.send('/', {
    headers: { ...asVersion(7), 'api-version': '7' },
    body: '{"name":1}',
  })
  expect(json.slice(0, 4)).toEqual([['application/json', ['8'], '{"title":1}'], '7', true, twin(7)])
  expect(type).toContain(twin(7))
  expect(() => forFetch.negotiationOf(new Request('http://a.test'))).toThrow(
    'takes the request that inFrontOf() gave',
  )
})

test('inFrontOf of /fetch gives a plain request as it is, and passes on its arguments, results and errors', async () => {
  const request = new Request('http://a.test/')
  const handler = forFetch.inFrontOf(policyWith(), (given, act) => act(given))
  expect(await handler(request, (given) => given === request)).toBe(true)
  await expect(handler(request, () => Promise.reject(new Error('NEXT_REDIRECT')))).rejects.toThrow(
    'NEXT_REDIRECT',
  )
})

test('a mount behind inFrontOf does not convert a second time', async () => {
  const policy = policyWith({ defaultVersion: 7 })
  const app = express()
    .use(forExpress.compatibleWith(policy), (_req, res) => res.end())
    .use((error, _req, res, _next) => res.status(500).end(error.message))
  const { status, text } = await (await serveListener(forNode.inFrontOf(policy, app))).send('/')
  expect([status, text]).toEqual([500, expect.stringContaining('has converted this request already')])
})
