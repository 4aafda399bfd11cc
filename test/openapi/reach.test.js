import { createExchange } from 'compatible-with'
import { loadOpenApi, withOpenApi } from 'compatible-with/openapi'
import { expect, onTestFinished, test, vi } from 'vitest'
import { recordingContext } from '../support/conversions.js'
import { twin } from '../support/http.js'
import {
  conversionFor,
  convertersFor,
  documentOf,
  echoing,
  json,
  listOf,
  object,
  query,
  ref,
  text,
} from '../support/openapi-changes.js'
import { acme, recordingLogger } from '../support/policies.js'

const SCHEMAS = { Book: object({ title: text }), Status: { enum: ['lent', 'sold'] } }
const CHANGES = { Book: { renamed: { name: 'title' } }, Status: { values: { out: 'lent' } } }
const answering = { get: { responses: { 200: json(ref('Book')) } } }

async function answerAt(url, paths, more, previous) {
  const now = await loadOpenApi(documentOf(paths, SCHEMAS, more))
  const options = {
    changes: { 7: { schemas: { Book: CHANGES.Book } } },
    previous: previous && (await loadOpenApi(previous)),
  }
  const header = (name) => (name === 'accept' ? twin(7) : undefined)
  const exchange = createExchange(withOpenApi(acme({ logger: recordingLogger() }), now, options), {
    method: 'GET',
    url,
    header,
    hasBody: () => false,
  })
  exchange.admit()
  return JSON.parse(exchange.encode({ title: 'Emma' }).body)
}

test.each([
  ['/files/{*}', '/files/a/b'],
  ['/files/*', '/files/a'],
  ['/files/{path+}', '/files/a/b/'],
  ['/files/:path{.+}', '/files/a/b'],
  ['/files/:id{[0-9]+}/cover', '/files/1/cover'],
  ['/files/:id', '/files/1'],
])("a generator's path %s is converted at %s", async (path, url) => {
  expect(await answerAt(url, { [path]: answering })).toEqual({ name: 'Emma' })
  expect(await answerAt('/filesystem', { [path]: answering })).toEqual({ title: 'Emma' })
})

test.each(['/v1/a', '/v2/a'])('the base path of either document is converted: %s', async (url) => {
  const previous = documentOf(
    { '/a': answering },
    { Book: object({ name: text }) },
    { servers: [{ url: '/v1' }] },
  )
  expect(await answerAt(url, { '/a': answering }, { servers: [{ url: '/v2' }] }, previous)).toEqual({
    name: 'Emma',
  })
})

test('a value that another was merged into stays itself', async () => {
  const previous = documentOf({}, { Status: { enum: ['out', 'lent', 'sold'] } })
  const { up, down } = await convertersFor(
    listOf(ref('Status')),
    SCHEMAS,
    { Status: CHANGES.Status },
    previous,
  )
  expect([up(['out', 'lent']), down(['lent', 'sold'])]).toEqual([
    ['lent', 'lent'],
    ['lent', 'sold'],
  ])
})

test.each([
  [query('q', listOf(ref('Status')), { style: 'pipeDelimited', explode: false }), 'out|sold', 'lent|sold'],
  [query('q', listOf(ref('Status')), { style: 'spaceDelimited', explode: false }), 'sold out', 'sold lent'],
  [{ name: 'q', in: 'query', content: json(ref('Book')).content }, '{"name":"a"}', '{"title":"a"}'],
  [{ name: 'q', in: 'query', content: json(ref('Book')).content }, '{"name"', '{"name"'],
])('a value that is packed into one parameter is converted: %j', async (parameter, sent, converted) => {
  const paths = { '/': { get: { parameters: [parameter], responses: {} } } }
  const conversion = await conversionFor(paths, SCHEMAS, { schemas: CHANGES })
  const search = conversion.query(`q=${encodeURIComponent(sent)}`, recordingContext())
  expect(new URLSearchParams(search).get('q')).toBe(converted)
})

test("a changed schema for a map's keys is an error at start-up", async () => {
  const map = { type: 'object', propertyNames: ref('Status'), additionalProperties: text }
  await expect(conversionFor(echoing(map), SCHEMAS, { schemas: CHANGES })).rejects.toThrow(
    "gives a map's keys",
  )
})

test('an answer without a schema to a converted request causes a warning', async () => {
  const emitWarning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
  onTestFinished(() => emitWarning.mockRestore())
  const post = (status) => ({
    post: { requestBody: json(ref('Book')), responses: { [status]: { description: '' } } },
  })
  await answerAt('/', { '/a': post(201), '/b': post(204) })
  expect(emitWarning.mock.calls).toEqual([
    [expect.stringContaining('the requests of [POST /a] are converted')],
  ])
})

test('a field that has become required still tells its branch apart', async () => {
  const schemas = {
    Bank: object({ code: text, holder: text }, 'holder'),
    Giro: object({ code: text, town: text }, 'code'),
  }
  const changes = { Bank: { added: { holder: { request: '?' } }, renamed: { branch: 'code' } } }
  const { up } = await convertersFor({ oneOf: [ref('Bank'), ref('Giro')] }, schemas, changes)
  expect([up({ branch: '1', holder: 'A' }), up({ branch: '1' })]).toEqual([
    { code: '1', holder: 'A' },
    { code: '1', holder: '?' },
  ])
})
