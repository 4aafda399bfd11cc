import {
  All,
  Body,
  Controller,
  Get,
  Module,
  Param,
  Post,
  Scope,
  UseGuards,
  VERSION_NEUTRAL,
  Version,
  VersioningType,
} from '@nestjs/common'
import { AbstractHttpAdapter, RouterModule } from '@nestjs/core'
import { RouteSchema } from '@nestjs/platform-fastify'
import { migrateFields } from 'compatible-with'
import { CompatibleWith, Negotiated } from 'compatible-with/nestjs'
import { describe, expect, test } from 'vitest'
import { asVersion, JSON_BODY } from '../support/http.js'
import { acme } from '../support/policies.js'
import { controller, createApp, decorated, PLATFORMS, serveApp } from './app.js'

const v7 = { headers: asVersion(7) }
const v8 = { headers: asVersion(8) }
const says = (text, ...decorators) => ({ with: decorators, does: () => [text] })
const changed = (route) =>
  `[${route}] has changed in version 8. Its compatible-with=7 form will go in version 9.`

/** What each major is told, with the warnings. */
async function answersOf(api, path) {
  const answers = await Promise.all([v7, v8].map((options) => api.send(path, options)))
  return answers.map(({ status, json, warnings }) => (status === 200 ? [...json, ...warnings] : status))
}

describe.each(Object.keys(PLATFORMS))('Nest on %s', (platform) => {
  const serve = (controllers, more) => serveApp(platform, { policy: acme(), controllers, ...more })

  test('@Version chooses by the major, in either order, and falls back to the current method', async () => {
    const api = await serve([
      controller([Controller()], {
        oldFirst: says('old', Get('a'), Version('7')),
        newSecond: says('new', Get('a')),
        newFirst: says('new', Get('b'), Version('8')),
        oldSecond: says('old', Get('b'), Version('7')),
        onlyNew: says('new', Get('c'), Version('8')),
        both: says('both', Get('d'), Version(['7', '8'])),
        neutral: says('any', Get('e'), Version(VERSION_NEUTRAL)),
        newest: says('new', Get('e'), Version('8')),
        onlyOld: says('old', Get('f'), Version('7'), CompatibleWith({ warning: 'Use [/a].' })),
      }),
    ])
    expect(await answersOf(api, '/a')).toEqual([['old', changed('GET /a')], ['new']])
    expect(await answersOf(api, '/b')).toEqual([['old', changed('GET /b')], ['new']])
    expect(await answersOf(api, '/c')).toEqual([['new'], ['new']])
    expect(await answersOf(api, '/d')).toEqual([['both'], ['both']])
    expect(await answersOf(api, '/e')).toEqual([['any', changed('GET /e')], ['new']])
    expect(await answersOf(api, '/f')).toEqual([['old', 'Use [/a].'], 404])
    expect((await api.send('/a')).json).toEqual(['new'])
  })

  test('the old major can have a controller of its own, in another module and under prefixes', async () => {
    const one = (name) => ({
      one: { with: [Get(`:${name}`)], takes: [Param(name)], does: (id) => [`${name} ${id}`] },
    })
    const controllers = [
      controller([Controller({ path: 'books', version: '7', scope: Scope.REQUEST })], one('name')),
    ]
    const old = decorated(class OldModule {}, Module({ controllers }))
    const api = await serve([controller([Controller('shop/books')], one('id'))], {
      imports: [old, RouterModule.register([{ path: 'shop', module: old }])],
      setUp: (app) => void app.setGlobalPrefix('api'),
    })
    expect(await answersOf(api, '/api/shop/books/1')).toEqual([
      ['name 1', changed('GET /api/shop/books/:id')],
      ['id 1'],
    ])
  })

  test('a major that is looked up chooses the method too', async () => {
    const policy = acme({ defaultVersion: async (request) => (request.header('x-key') === 'old' ? 7 : 8) })
    const api = await serve(
      [controller([Controller()], { a: says('new', All('a')), b: says('old', All('a'), Version('7')) })],
      { policy },
    )
    expect((await api.send('/a', { headers: { 'x-key': 'old' } })).json).toEqual(['old'])
    expect((await api.send('/a')).json).toEqual(['new'])
  })

  test('each method keeps its own guards and options, and an old one is not migrated', async () => {
    const takesBody = { takes: [Body()], does: (body) => [body] }
    const migrate = { 7: migrateFields({ renamed: { name: 'title' } }) }
    const api = await serve([
      controller([Controller(), CompatibleWith({ migrate })], {
        create: { with: [Post('a'), CompatibleWith({ query: ['size'] })], ...takesBody },
        createOld: { with: [Post('a'), Version('7'), CompatibleWith({ query: ['count'] })], ...takesBody },
        open: says('new', Get('b')),
        closed: says('old', Get('b'), Version('7'), UseGuards({ canActivate: () => false })),
      }),
    ])
    const post = (path, options) => api.send(path, { ...options, body: '{"name":"Emma"}' })
    expect((await post('/a?count=1', v7)).json).toEqual([{ name: 'Emma' }])
    expect((await post('/a?size=1', v7)).status).toBe(400)
    expect((await post('/a?size=1', v8)).status).toBe(201)
    expect((await post('/a?count=1', v8)).status).toBe(400)
    expect(await answersOf(api, '/b')).toEqual([403, ['new']])
  })

  test('controllers that inherit a method each give it their own version and options', async () => {
    const Base = controller([], {
      list: {
        with: [Get()],
        does() {
          return [this.constructor.label]
        },
      },
    })
    const child = (label, ...decorators) => Object.assign(controller(decorators, {}, Base), { label })
    const api = await serve([
      child('new', Controller('a')),
      child('old', Controller({ path: 'a', version: '7' })),
      child('going', Controller('b'), CompatibleWith({ deprecated: true })),
    ])
    expect(await answersOf(api, '/a')).toEqual([['old', changed('GET /a')], ['new']])
    expect((await api.send('/b')).warnings).toEqual([expect.stringContaining('[GET /b] is deprecated')])
  })

  test("an app's own versioning keeps @Version", async () => {
    const version = { takes: [Negotiated('version')] }
    const methods = {
      one: { with: [Get(), Version('1')], ...version, does: (major) => ['one', major] },
      two: {
        with: [Get(), Version('2'), CompatibleWith({ query: [] })],
        ...version,
        does: (major) => ['two', major],
      },
    }
    const api = await serve([controller([Controller('a')], methods)], {
      setUp: (app) => void app.enableVersioning({ type: VersioningType.URI }),
    })
    expect(await answersOf(api, '/v1/a?x')).toEqual([
      ['one', 7],
      ['one', 8],
    ])
    expect(await answersOf(api, '/v2/a?x')).toEqual([400, 400])
  })

  // Nest 11.0 has no such listener.
  test.runIf('setOnRouteTriggered' in AbstractHttpAdapter.prototype)(
    "a listener for routes hears of both majors' methods",
    async () => {
      const heard = []
      const api = await serve(
        [controller([Controller()], { a: says('new', Get('a')), b: says('old', Get('a'), Version('7')) })],
        {
          setUp: (app) => app.getHttpAdapter().setOnRouteTriggered((_method, path) => heard.push(path)),
        },
      )
      expect(await answersOf(api, '/a')).toEqual([['old', changed('GET /a')], ['new']])
      expect(heard).toEqual(['/a', '/a'])
    },
  )

  test.each(['6', '9', '7.1'])('version %s stops the app from starting', async (version) => {
    const controllers = [controller([Controller()], { list: says('', Get(), Version(version)) })]
    await expect(createApp(platform, { policy: acme(), controllers })).rejects.toThrow(
      `BooksController.list is for version [${version}], but this server serves [8, 7]`,
    )
  })
})

test('on Express, methods for different hosts are different routes', async () => {
  const api = await serveApp('express', {
    policy: acme(),
    controllers: [
      controller([Controller({ host: 'a.example', version: '7' })], { list: says('old a', Get()) }),
      controller([Controller({ host: 'b.example' })], { list: says('b', Get()) }),
      controller([Controller({ host: 'a.example' })], { list: says('a', Get()) }),
    ],
  })
  const ask = (host) => api.send('/', { headers: { ...asVersion(7), host } }).then(({ json }) => json)
  expect([await ask('a.example'), await ask('b.example')]).toEqual([['old a'], ['b']])
})

// Nest 11.0 has no such decorator.
test.runIf(RouteSchema)("on Fastify, each major meets its own method's schema", async () => {
  const needs = (field, ...decorators) =>
    says(field, Post(':id'), RouteSchema({ body: { type: 'object', required: [field] } }), ...decorators)
  const controllers = [controller([Controller()], { a: needs('title'), b: needs('name', Version('7')) })]
  const api = await serveApp('fastify', { policy: acme(), controllers })
  const statusOf = (headers, body) => api.send('/1', { headers, body }).then(({ status }) => status)
  expect([await statusOf(JSON_BODY, '{"title":1}'), await statusOf(JSON_BODY, '{"name":1}')]).toEqual([
    201, 400,
  ])
  expect([await statusOf(asVersion(7), '{"title":1}'), await statusOf(asVersion(7), '{"name":1}')]).toEqual([
    400, 201,
  ])
})
