import {
  All,
  Body,
  Catch,
  ClassSerializerInterceptor,
  Controller,
  Get,
  Module,
  NotFoundException,
  Post,
  Query,
  RawBody,
  Sse,
  StreamableFile,
  UploadedFile,
  UseInterceptors,
  ValidationPipe,
} from '@nestjs/common'
import { Reflector } from '@nestjs/core'
import { FileInterceptor } from '@nestjs/platform-express'
import { Test } from '@nestjs/testing'
import { Exclude } from 'class-transformer'
import { IsString } from 'class-validator'
import { migrateFields, RefusalError } from 'compatible-with'
import { yaml } from 'compatible-with/codecs'
import { CompatibleWith, CompatibleWithModule, Negotiated } from 'compatible-with/nestjs'
import { of } from 'rxjs'
import { describe, expect, test } from 'vitest'
import { asVersion, forThisTest, JSON_BODY, listen, twin } from '../support/http.js'
import { acme, recordingLogger } from '../support/policies.js'
import { controller, createApp, decorated, PLATFORMS, serveApp } from './app.js'

const v7 = { headers: asVersion(7) }
const migrate = { 7: migrateFields({ renamed: { name: 'title' } }) }
const books = (methods, ...decorators) => [controller([Controller('books'), ...decorators], methods)]
const echo = (...decorators) => ({ with: [Post(), ...decorators], takes: [Body()], does: (body) => body })

class NewBook {}
IsString()(NewBook.prototype, 'title')
class Book {
  secret = 'kept'
}
Exclude()(Book.prototype, 'secret')

describe.each(Object.keys(PLATFORMS))('Nest on %s', (platform) => {
  const serve = (controllers, more) => serveApp(platform, { policy: acme(), controllers, ...more })

  test('a plain request gets what it gets without the module', async () => {
    const methods = {
      create: echo(),
      missing: { with: [Get('missing')], does: () => Promise.reject(new NotFoundException('None')) },
      file: { with: [Get('file')], does: () => new StreamableFile(Buffer.from('{"a": 1}')) },
      text: { with: [Get('text')], does: () => 'Hello' },
    }
    const apps = [await serve(books(methods)), await serve(books(methods), { policy: undefined })]
    for (const [path, options] of [
      ['/books', { headers: JSON_BODY, body: '{"a":[1]}' }],
      ['/books', { method: 'DELETE' }],
      ['/books/missing'],
      ['/books/file'],
      ['/books/text'],
      ['/nowhere'],
    ]) {
      const [ours, bare] = await Promise.all(apps.map((api) => api.send(path, options)))
      expect([path, ours.status, ours.type, ours.text]).toEqual([path, bare.status, bare.type, bare.text])
    }
  })

  test.each([
    ['a decorator', acme(), [CompatibleWith({ migrate })]],
    ["the policy's routes", acme({ routes: { 'POST /books': { migrate } } }), []],
  ])(
    'a migration from %s runs before ValidationPipe and after the serializer',
    async (_, policy, decorators) => {
      const create = {
        ...echo(...decorators),
        types: [NewBook],
        does: (body) => Object.assign(new Book(), body),
      }
      const api = await serve(books({ create }), {
        policy,
        setUp(app) {
          app.useGlobalPipes(new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true }))
          app.useGlobalInterceptors(new ClassSerializerInterceptor(app.get(Reflector)))
        },
      })
      expect((await api.send('/books', { ...v7, body: '{"name":"Emma"}' })).json).toEqual({ name: 'Emma' })
      expect((await api.send('/books', { ...v7, body: '{"name":1}' })).json.message).toEqual([
        'title must be a string',
      ])
      expect((await api.send('/books', { headers: JSON_BODY, body: '{"name":"Emma"}' })).status).toBe(400)
      expect((await api.send('/books', { headers: JSON_BODY, body: '{"title":"Emma"}' })).json).toEqual({
        title: 'Emma',
      })
    },
  )

  test("a method's options are laid over its controller's, and reach no other route", async () => {
    const formats = ['application/json', 'application/yaml']
    const list = { takes: [Query()], does: (query) => ({ ...query }) }
    const methods = {
      create: echo(CompatibleWith({ consumes: formats }), CompatibleWith({ produces: formats })),
      count: { with: [Get('count')], ...list },
      any: { with: [All(':id'), CompatibleWith({ query: ['full'] })], ...list },
    }
    const api = await serve(
      [
        ...books(methods, CompatibleWith({ query: ['size'], deprecated: true })),
        controller([Controller()], { create: echo() }),
      ],
      { policy: acme({ codecs: [yaml()] }) },
    )
    const asYaml = {
      headers: { 'content-type': 'application/yaml', accept: 'application/yaml' },
      body: 'a: 1',
    }
    expect(await api.send('/books', asYaml)).toMatchObject({
      text: 'a: 1\n',
      warnings: [expect.stringContaining('deprecated')],
    })
    expect((await api.send('/', asYaml)).json.code).toMatch(/_unsupported$/)
    const statusOf = (path) => api.send(`/books/${path}`).then(({ status }) => status)
    expect(await Promise.all(['count?size', 'count?full', '1?size', '1?full'].map(statusOf))).toEqual([
      200, 400, 400, 200,
    ])
  })

  test.each([JSON_BODY, asVersion(7)])("rawBody and the parser's limit hold for %j", async (headers) => {
    const logger = recordingLogger()
    const create = {
      with: [Post(), CompatibleWith({ migrate })],
      takes: [RawBody()],
      does: (raw) => [`${raw}`],
    }
    const api = await serve(books({ create }), {
      policy: acme({ logger }),
      options: { rawBody: true },
      setUp(app) {
        if (platform === 'express') app.useBodyParser('json', { limit: 30 })
        else
          app.useBodyParser('application/json', { bodyLimit: 30 }, (_, raw, done) =>
            done(null, JSON.parse(raw)),
          )
      },
    })
    expect((await api.send('/books', { headers, body: '{"name":  "Emma"}' })).json).toEqual([
      '{"name":  "Emma"}',
    ])
    expect((await api.send('/books', { headers, body: `["${'a'.repeat(30)}"]` })).status).toBe(413)
    expect(logger.events.filter(({ message }) => /parser/.test(message))).toEqual([])
  })

  test('a refusal is a problem document, which a page of an allowed origin can read', async () => {
    const api = await serve(books({ create: echo() }), { setUp: (app) => app.enableCors() })
    const answer = await api.send('/books', {
      headers: { origin: 'https://a.example', 'content-type': 'text/plain' },
      body: 'a',
    })
    expect([answer.json.code, answer.headers['access-control-allow-origin']]).toEqual([
      'content_type_unsupported',
      '*',
    ])
  })

  test('a forwarded refusal reaches an exception filter', async () => {
    class Filter {
      catch(error, host) {
        // Nest 12 wraps it in an HttpException.
        const { status, code } = error instanceof RefusalError ? error : error.cause
        host.switchToHttp().getResponse().status(status).send({ caught: code })
      }
    }
    const api = await serve(books({ create: echo(CompatibleWith({ migrate })) }), {
      policy: acme({ refusals: 'forward' }),
      setUp: (app) => void app.useGlobalFilters(new (decorated(Filter, Catch()))()),
    })
    const unsupported = await api.send('/books', { headers: { 'content-type': 'text/plain' }, body: 'a' })
    expect([unsupported.status, unsupported.json]).toEqual([415, { caught: 'content_type_unsupported' }])
    expect((await api.send('/books', { ...v7, body: '{"name":"a","title":"b"}' })).json).toEqual({
      caught: 'field_conflict',
    })
  })

  test('@Sse needs no option', async () => {
    const events = {
      with: [Sse('events')],
      takes: [Negotiated('version')],
      does: (version) => of({ data: { version } }),
    }
    const api = await serve(books({ events }))
    for (const [accept, version] of [
      ['text/event-stream', 8],
      ['*/*', 8],
      [twin(7), 7],
    ]) {
      const { type, text } = await api.send('/books/events', { headers: { accept } })
      expect([type, text]).toEqual([
        expect.stringMatching(/^text\/event-stream/),
        expect.stringContaining(`data: {"version":${version}}`),
      ])
    }
  })

  test('@Sse holds under a version in the path, and at an old path', async () => {
    const events = { with: [Sse('events')], does: () => of({ data: { title: 'Emma' } }) }
    const feed = { was: 'GET /feed', response: { renamed: { name: 'title' } } }
    const policy = acme({
      versionFrom: { path: '/v{version}' },
      changes: { 7: { operations: { 'GET /books/events': feed } } },
    })
    const api = await serveApp(platform, { policy, controllers: books({ events }) })
    const read = async (path) => (await api.send(path, { headers: { accept: 'text/event-stream' } })).text
    expect(await read('/v8/books/events')).toContain('data: {"title":"Emma"}')
    expect(await read('/v7/feed')).toContain('data: {"name":"Emma"}')
  })

  test('the policy can come from other providers, in a testing module too', async () => {
    const providers = [{ provide: 'VERSION', useValue: '3.0.0' }]
    const ours = CompatibleWithModule.forRootAsync({
      imports: [decorated(class Settings {}, Module({ providers, exports: providers }))],
      inject: ['VERSION'],
      useFactory: async (version) => acme({ version }),
    })
    const list = {
      with: [Get()],
      takes: [Negotiated()],
      does: ({ version, compatible }) => [version, compatible],
    }
    const testing = await Test.createTestingModule({
      imports: [ours],
      controllers: books({ list }),
    }).compile()
    const app = await testing.createNestApplication(PLATFORMS[platform]()).init()
    await app.getHttpAdapter().getInstance().ready?.()
    const api = await forThisTest(listen(app.getHttpServer()))
    expect((await api.send('/books', { headers: asVersion(2) })).json).toEqual([2, true])
  })

  test('a mistake stops the app from starting, and names its place', async () => {
    const controllers = books({ create: echo(CompatibleWith({ body: 'maybe' })) })
    await expect(createApp(platform, { policy: acme(), controllers })).rejects.toThrow(
      /option \[body\] .* \(on BooksController.create\)$/,
    )
    const imports = [CompatibleWithModule.forRoot(acme())]
    await expect(createApp(platform, { policy: acme(), imports })).rejects.toThrow(
      'import CompatibleWithModule once',
    )
  })
})

test('a wrong argument is refused at once', () => {
  expect(() => CompatibleWith({ consume: [] })).toThrow('option [@CompatibleWith.consume] is unknown')
  expect(() => CompatibleWithModule.forRoot({ vendor: 'acme' })).toThrow('the result of createPolicy()')
})

test('FileInterceptor needs no option, and opens no other route to forms', async () => {
  const upload = {
    with: [Post('cover'), UseInterceptors(FileInterceptor('file'))],
    takes: [UploadedFile(), Body()],
    does: (file, { note }) => [`${file.buffer}`, note],
  }
  const { url } = await serveApp('express', {
    policy: acme({ versionFrom: { path: '/v{version}' } }),
    controllers: books({ upload, create: echo() }),
  })
  const body = new FormData()
  body.set('note', 'front')
  body.set('file', new Blob(['pixels']))
  for (const accept of ['*/*', twin(7)]) {
    const response = await fetch(`${url}/books/cover`, { method: 'POST', headers: { accept }, body })
    expect(await response.json()).toEqual(['pixels', 'front'])
  }
  expect((await fetch(`${url}/v8/books/cover`, { method: 'POST', body })).status).toBe(201)
  for (const path of ['/books', '/v8/books'])
    expect((await fetch(url + path, { method: 'POST', body })).status).toBe(415)
})

test("an upload's fields are migrated before ValidationPipe, once", async () => {
  const logger = recordingLogger()
  const marking = { request: ({ name }) => ({ title: `${name}!` }) }
  const upload = (path, migrate) => ({
    with: [Post(path), CompatibleWith({ migrate }), UseInterceptors(FileInterceptor('file'))],
    takes: [UploadedFile(), Body(new ValidationPipe({ whitelist: true }))],
    types: [Object, NewBook],
    does: (_file, { title }) => [title],
  })
  const controllers = books({ a: upload('a', { 7: marking }), b: upload('b', migrate) })
  // A second app on the same classes must not add a second conversion.
  await createApp('express', { policy: acme(), controllers })
  const { url } = await serveApp('express', { policy: acme({ logger }), controllers })
  function send(path, version, fields) {
    const body = new FormData()
    for (const entry of Object.entries({ ...fields, file: new Blob(['pixels']) })) body.set(...entry)
    return fetch(`${url}/books/${path}`, { method: 'POST', headers: { accept: twin(version) }, body })
  }
  expect(await (await send('a', 7, { name: 'Emma' })).json()).toEqual(['Emma!'])
  expect(await (await send('a', 8, { title: 'Emma' })).json()).toEqual(['Emma'])
  expect(await (await send('b', 7, { name: 'Emma' })).json()).toEqual(['Emma'])
  const conflict = await send('b', 7, { name: 'a', title: 'b' })
  expect([conflict.status, await conflict.text()]).toEqual([400, expect.stringContaining('[name]')])
  expect(logger.errors).toEqual([])
})
