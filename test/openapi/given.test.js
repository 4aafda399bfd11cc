import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import swagger from '@fastify/swagger'
import { Controller, Get, Module } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import { ApiProperty, ApiResponse, SwaggerModule } from '@nestjs/swagger'
import { compatibleWith } from 'compatible-with/fastify'
import { CompatibleWithModule } from 'compatible-with/nestjs'
import { loadOpenApi, withOpenApi } from 'compatible-with/openapi'
import Fastify from 'fastify'
import Type from 'typebox'
import { expect, onTestFinished, test, vi } from 'vitest'
import { controller, decorated, PLATFORMS } from '../nestjs/app.js'
import { folderOf } from '../support/files.js'
import { asVersion } from '../support/http.js'
import { documentOf, json, object, query, ref, text } from '../support/openapi-changes.js'
import { acme, recordingLogger } from '../support/policies.js'
import { appBehind } from './app.js'
import { fromTsoa, GENERATORS } from './generators/documents.js'

const changes = { 7: { schemas: { Book: { renamed: { name: 'title' } } } } }
const answering = { get: { responses: { 200: json(ref('Book')) } } }
const api = (field, paths = { '/book': answering }, more) =>
  documentOf(paths, { Book: object({ [field]: text }) }, more)
const fileOf = (document) => join(folderOf({ 'api.json': document }), 'api.json')
const asSwagger = ({ components }) => ({
  swagger: '2.0',
  produces: ['application/json'],
  paths: {
    '/book': { get: { responses: { 200: { description: '', schema: { $ref: '#/definitions/Book' } } } } },
  },
  definitions: components.schemas,
})
const answer = { title: 'Emma' }

test.each([
  ['a file', fileOf],
  ["a file's URL", (document) => pathToFileURL(fileOf(document))],
  ['an object', (document) => document],
  ['OpenAPI 2.0', (document) => fileOf(asSwagger(document))],
  ['a promise', async (document) => document],
  ['a promise of a loaded one', loadOpenApi],
  ['a function', (document) => () => document],
  ['an async function of a file', (document) => async () => fileOf(document)],
])('a document may be %s', async (_, give) => {
  const policy = withOpenApi(acme({ changes }), give(api('title')), { previous: give(api('name')) })
  const call = await appBehind(policy.with({ usage: true }))
  const [old, refused] = await Promise.all([call(7, 'GET /book', { answer }), call(8, 'GET /book?a=1')])
  expect([old.json, refused.json.code]).toEqual([{ name: 'Emma' }, 'query_parameter_unknown'])
})

test('a fault that can be seen at once stops the start', () => {
  expect(() => withOpenApi(acme(), 'none.yaml')).toThrow('none.yaml: there is no such file')
  expect(() => withOpenApi(acme({ changes }), api('titel'))).toThrow('did you mean [titel]')
  expect(() => withOpenApi(acme(), () => api('title'), { changes: { 6: {} } })).toThrow(
    '[changes.6] is for version 6',
  )
  expect(() => withOpenApi(acme(), () => api('title'), { previous: { 6: api('name') } })).toThrow(
    '[previous.6] is for version 6',
  )
  expect(() => withOpenApi(acme(), () => api('title'), { changes: { 7: { unconfirmed: true } } })).toThrow(
    'is a guess',
  )
  expect(() => withOpenApi(acme(), api('title'), { previous: { 8: api('name') } })).toThrow(
    '[previous.8] is the current version',
  )
  expect(() => withOpenApi(acme(), undefined)).toThrow('[document] must be')
})

test.each([
  ['a promise', () => Promise.resolve(api('titel'))],
  ['a function', () => () => api('titel')],
])('a fault in %s is logged, and no request passes unconverted', async (_, give) => {
  const logger = recordingLogger()
  const call = await appBehind(withOpenApi(acme({ changes, logger }), give()))
  expect((await call(7, 'GET /book', { answer })).status).toBe(500)
  expect(logger.errors[0].message).toContain('did you mean [titel]')
})

test("a function is called once, when Fastify's document is whole", async () => {
  const app = Fastify()
  await app.register(swagger, { openapi: {} })
  const document = vi.fn(() => app.swagger())
  await app.register(compatibleWith, { policy: withOpenApi(acme({ changes }), document, { enforce: false }) })
  app.addSchema(Type.Object({ title: Type.String() }, { $id: 'Book' }))
  app.post(
    '/books',
    { schema: { body: Type.Ref('Book'), response: { 200: Type.Ref('Book') } } },
    async ({ body }) => body,
  )
  const post = () =>
    app.inject({ method: 'POST', url: '/books?any=1', headers: asVersion(7), payload: '{"name":"Emma"}' })
  expect((await Promise.all([post(), post()])).map((response) => response.json())).toEqual([
    { name: 'Emma' },
    { name: 'Emma' },
  ])
  expect(document).toHaveBeenCalledTimes(1)
})

test.each(Object.keys(PLATFORMS))("a function may give Nest's own document, on %s", async (platform) => {
  class Book {}
  ApiProperty({ type: String })(Book.prototype, 'title')
  const find = { with: [Get('book'), ApiResponse({ type: Book })], does: () => answer }
  let app
  const policy = withOpenApi(acme({ changes }), () => SwaggerModule.createDocument(app, { openapi: '3.0.0' }))
  const root = decorated(
    class {},
    Module({
      imports: [CompatibleWithModule.forRoot(policy)],
      controllers: [controller([Controller()], { find })],
    }),
  )
  app = await NestFactory.create(root, PLATFORMS[platform](), { logger: false })
  await app.setGlobalPrefix('api').listen(0, '127.0.0.1')
  onTestFinished(() => app.close())
  const response = await fetch(`${await app.getUrl()}/api/book`, { headers: asVersion(7) })
  expect(await response.json()).toEqual({ name: 'Emma' })
})

test.each(Object.entries({ ...GENERATORS, tsoa: fromTsoa }))(
  'a change is declared once for what %s writes',
  async (_, generate) => {
    const schemas = { Book: { renamed: { label: 'title' } }, Person: { renamed: { nick: 'name' } } }
    const call = await appBehind(withOpenApi(acme({ changes: { 7: { schemas } } }), generate))
    const [old, now] = [
      ['label', 'nick'],
      ['title', 'name'],
    ].map(([title, name]) => ({ [title]: 'a', author: { [name]: 'b' }, editor: { [name]: 'c' } }))
    const { seen, json } = await call(7, 'POST /books', { body: old, answer: now })
    expect([seen.body, json]).toEqual([now, old])
  },
)

test('enforce: false converts, and refuses nothing that the document omits', async () => {
  const operations = { 'GET /other': { response: 'Book' }, 'GET /book': { query: { renamed: { a: 'b' } } } }
  const declared = {
    changes: { 7: { ...changes[7], operations } },
    previous: api('name', { '/gone': answering }),
  }
  const call = await appBehind(
    withOpenApi(acme({ logger: recordingLogger() }), api('title'), { ...declared, enforce: false }),
  )
  expect((await call(7, 'GET /book?a=1', { answer })).seen.route).toBe('GET /book?b=1')
  for (const route of ['GET /book', 'GET /other'])
    expect((await call(7, route, { answer })).json).toEqual({ name: 'Emma' })
  for (const route of ['GET /book?any=1', 'PUT /book', 'GET /gone'])
    expect((await call(8, route)).status).toBe(200)
  expect(() => withOpenApi(acme(), api('title'), declared)).toThrow(
    'names [GET /other], which is no operation',
  )
})

test('two documents on one policy each keep their own changes', async () => {
  const films = { 7: { schemas: { Book: { renamed: { label: 'title' } } } } }
  const first = withOpenApi(acme(), api('title'), { changes })
  const call = await appBehind(
    withOpenApi(first, api('title', { '/film': answering }), { changes: films }).with({ usage: true }),
  )
  const answers = [await call(7, 'GET /book', { answer }), await call(7, 'GET /film', { answer })]
  expect(answers.map(({ json }) => json)).toEqual([{ name: 'Emma' }, { label: 'Emma' }])
})

test('a path is converted under every value of a server variable, and has rules under the listed ones', async () => {
  const variables = { region: { default: 'eu', enum: ['eu', 'us'] }, tenant: { default: 'demo' } }
  const call = await appBehind(
    withOpenApi(
      acme({ changes }),
      api('title', undefined, { servers: [{ url: '/{region}/{tenant}', variables }] }),
    ),
  )
  const at = async (path) => (await call(7, `GET ${path}/book`, { answer })).json
  expect([await at('/us/demo'), await at('/eu/acme'), await at('/asia/demo')]).toEqual([
    { name: 'Emma' },
    { name: 'Emma' },
    answer,
  ])
  expect([
    (await call(8, 'GET /us/demo/book?a')).status,
    (await call(8, 'GET /us/acme/book?a')).status,
  ]).toEqual([400, 200])
})

test('a fixed path that a template now serves is served to both versions', async () => {
  const policy = withOpenApi(acme({ changes }), api('title', { '/top/{shelf}': answering }), {
    previous: api('name', { '/top/all': answering }),
  })
  const call = await appBehind(policy)
  expect([
    (await call(7, 'GET /top/all', { answer })).json,
    (await call(8, 'GET /top/all', { answer })).json,
  ]).toEqual([{ name: 'Emma' }, answer])
})

test('what a broken reference hides is not refused, and the operator is told once', async () => {
  const logger = recordingLogger()
  const post = {
    parameters: [{ $ref: '#/components/parameters/Gone' }, query('a', text)],
    requestBody: { $ref: '#/gone' },
  }
  const call = await appBehind(
    withOpenApi(acme({ logger }), documentOf({ '/': { post } })).with({ routes: {} }),
  )
  expect((await call(8, 'POST /?hidden=1', { body: {} })).status).toBe(200)
  expect(logger.events.map(({ message }) => message)).toEqual([
    expect.stringContaining('[#/components/parameters/Gone]: nothing is there'),
  ])
})

test('the breaks that nothing covers are logged once, with the declaration to add', async () => {
  const loggedWith = async (options) => {
    const logger = recordingLogger()
    const policy = withOpenApi(acme({ logger }), api('title'), { previous: api('titles'), ...options })
    await (await appBehind(policy.with({ routes: {} })))(8, 'GET /book')
    return logger.events.map(({ message }) => message)
  }
  expect(await loggedWith()).toEqual([
    expect.stringMatching(
      /1 break from version 7 to 8.*\n.*Book\.titles.*Declare: schemas: \{Book: \{renamed: \{titles: title\}/,
    ),
  ])
  expect(
    await loggedWith({ changes: { 7: { schemas: { Book: { renamed: { titles: 'title' } } } } } }),
  ).toEqual([])
  expect(await loggedWith({ accept: ['property-removed:Book.*'] })).toEqual([])
})
