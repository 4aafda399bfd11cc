import { once } from 'node:events'
import { compatibleWith } from 'compatible-with/node'
import { loadOpenApi, withOpenApi } from 'compatible-with/openapi'
import { expect, test } from 'vitest'
import { asVersion, JSON_BODY, serveListener } from '../support/http.js'
import { documentOf, integer, json, listOf, object, query, text } from '../support/openapi-changes.js'
import { acme, recordingLogger } from '../support/policies.js'

async function serve(document, { previous, policy = acme({ logger: recordingLogger() }), ...options } = {}) {
  const both = { ...options, previous: previous && (await loadOpenApi(previous)) }
  const driven = withOpenApi(policy, await loadOpenApi(document), both)
  return serveListener(compatibleWith(driven, (_req, _res, negotiation) => ({ query: negotiation.query })))
}
const taking = (...parameters) => documentOf({ '/': { get: { parameters } } })
const v7 = { headers: asVersion(7) }
const filter = object({ year: integer, tags: listOf(text) })

test.each([
  [integer, {}, 'p=3', 3, 'p=3.5'],
  [{ type: ['boolean', 'null'] }, {}, 'p=false', false, 'p=1'],
  [{ enum: [1, 2] }, {}, 'p=2', 2, 'p=3'],
  [{ oneOf: [{ type: 'boolean' }, { enum: ['wait'] }] }, {}, 'p=true', true, 'p=soon'],
  [integer, { allowEmptyValue: true }, 'p=', '', 'p=x'],
  [text, { required: true }, 'p=a,b', 'a,b', ''],
  [listOf(integer), { required: true }, 'p=1&p=2', [1, 2], ''],
  [listOf(text), {}, 'p=a,b', ['a,b'], 'p[]=a'],
  [listOf(integer), { explode: false }, 'p=1,2', [1, 2], 'p=1,x'],
  [listOf(integer), { explode: false }, 'p=1%2C2', [1, 2], 'p=1%2Cx'],
  [listOf(text), { explode: false }, 'p=a%2C+b,c&p=d', ['a, b', 'c', 'd'], 'q=1'],
  [listOf({ enum: ['a,b', 'c'] }), { explode: false }, 'p=a%2Cb,c', ['a,b', 'c'], 'p=a,b'],
  [object({ by: text }), { explode: false }, 'p=by,a%2Cb', { by: 'a,b' }, 'p=by,a,b'],
  [filter, { explode: false }, 'p=year%2C1', { year: 1 }, 'p=year%2Cx'],
  [{ ...integer, default: 1 }, { required: true }, '', undefined, 'p=x'],
  [{ anyOf: [{ ...integer, default: 1 }, { type: 'null' }] }, { required: true }, '', undefined, 'p=x'],
  [filter, { required: true }, '', undefined, 'year=x'],
  [object({ a: { ...integer, default: 1 } }, 'a'), { required: true }, '', undefined, 'a=x'],
  [object({ a: integer }, 'a'), { required: true }, 'a=1', { a: 1 }, ''],
  [object({ a: { ...integer, default: 1 }, b: text }, 'a', 'b'), {}, 'b=x', { b: 'x' }, 'a=2'],
  [listOf({ enum: ['a', 'b'] }), { style: 'pipeDelimited' }, 'p=a%7Cb', ['a', 'b'], 'p=a,b'],
  [listOf(integer), { style: 'spaceDelimited' }, 'p=1%202', [1, 2], 'p=1,2'],
  [{ oneOf: [integer, listOf(integer)] }, {}, 'p=1', 1, 'p=1&p=x'],
  [filter, {}, 'year=1&tags=a', { year: 1, tags: ['a'] }, 'yaer=1'],
  [filter, { explode: false }, 'p=year,1', { year: 1 }, 'p=year'],
  [filter, { style: 'deepObject' }, 'p[year]=1', { year: 1 }, 'p[year]=x'],
  [filter, { style: 'deepObject' }, 'p%5Btags%5D=a', { tags: ['a'] }, 'p[yaer]=1'],
  [{ type: 'object', additionalProperties: integer }, { style: 'deepObject' }, 'p[any]=1', { any: 1 }, 'p=1'],
  [listOf(text), { style: 'deepObject' }, 'p[]=a&p[]=b', ['a', 'b'], 'q=1'],
  [undefined, json(filter), 'p=%7B%7D', '{}', 'year=1'],
])('%j with %j reads [%s]', async (schema, more, search, value, wrong) => {
  const api = await serve(taking(query('p', schema, more)))
  expect((await api.send(`/?${search}`)).json).toEqual({ query: { p: value } })
  expect((await api.send(`/?${wrong}`)).json.code).toMatch(/^query_parameter_/)
})

test('an API key may be sent in the query string', async () => {
  const components = { securitySchemes: { key: { type: 'apiKey', in: 'query', name: 'api_key' } } }
  const api = await serve({ ...taking(), components })
  expect((await api.send('/?api_key=1')).status).toBe(200)
})

test('a route takes its types, its body and its methods from the document', async () => {
  const content = {
    'application/vnd.acme+json; compatible-with=8': {},
    'Text/CSV; header=present': {},
    'text/plain': {},
  }
  const responses = { 200: json({}, 'application/x-ndjson'), 400: json({}) }
  const api = await serve(
    documentOf({ '/books': { get: { responses }, post: { requestBody: { required: true, content } } } }),
  )
  const codeOf = async (options, path = '/books') => (await api.send(path, options)).json.code
  const posting = (type) => ({ body: '{}', headers: { 'content-type': type } })
  expect(await codeOf(posting('application/json'))).toBeUndefined()
  expect(await codeOf(posting('text/csv; header=present'))).toBeUndefined()
  expect(await codeOf(posting('text/plain'))).toBe('content_type_unsupported')
  expect(await codeOf({ method: 'POST' })).toBe('body_required')
  expect(await codeOf({ method: 'GET', body: '{}', headers: JSON_BODY })).toBe('body_forbidden')
  expect(await codeOf({ headers: { accept: 'application/json' } })).toBe('not_acceptable')
  expect((await api.send('/books', { method: 'PUT' })).headers.allow).toBe('GET, HEAD, POST')
  expect(await codeOf({ method: 'PUT' }, '/other?any=1')).toBeUndefined()
})

test('a form is refused until the policy opts in, and the operator is told', async () => {
  const type = 'application/x-www-form-urlencoded'
  const document = documentOf({ '/': { post: { requestBody: json({}, type) } } })
  const form = { body: 'a=1', headers: { 'content-type': type } }
  const warned = once(process, 'warning')
  expect((await (await serve(document)).send('/', form)).status).toBe(415)
  expect((await warned)[0].message).toContain(`${type} is refused on [POST /]`)
  const policy = acme({ consumes: [{ type, allowCrossSite: true }] })
  expect((await (await serve(document, { policy })).send('/', form)).status).toBe(200)
})

test.each([
  [[{ url: 'https://example.com/api/v1/' }], undefined, '/api/v1/books'],
  [[{ url: 'https://a.example/x' }, { url: '/y' }], undefined, '/y/books'],
  [
    [
      {
        url: '{scheme}://example.com/{v}',
        variables: { scheme: { default: 'https' }, v: { default: 'v2' } },
      },
    ],
    undefined,
    '/v2/books',
  ],
  [[{ url: 'example.com/api' }], undefined, '/api/books'],
  [[{ url: '/x' }], '', '/books'],
  [[{ url: '/x' }], 'v1.2/', '/v1.2/books'],
])('servers %j and the base path %j serve %s', async (servers, basePath, path) => {
  const api = await serve(documentOf({ '/books': { get: {} } }, {}, { servers }), { basePath })
  expect((await api.send(`${path}?a=1`)).status).toBe(400)
})

test('what is deprecated says so', async () => {
  const get = {
    deprecated: true,
    'x-sunset': '2030-01-02',
    parameters: [query('a', text, { deprecated: true })],
  }
  const { headers, warnings } = await (await serve(documentOf({ '/': { get } }))).send('/?a=1')
  expect(headers.sunset).toBe('Wed, 02 Jan 2030 00:00:00 GMT')
  expect(warnings.sort()).toEqual(['Query parameter [a] is deprecated.', '[GET /] is deprecated!'])
  await expect(serve(documentOf({ '/': { get: { 'x-sunset': 'soon' } } }))).rejects.toThrow(
    'x-sunset must be a date',
  )
})

test('what only the previous document has is served only to that major', async () => {
  const previous = documentOf({
    '/': {
      get: {
        parameters: [query('gone', integer), query('by', { enum: ['a', 'b'] })],
        responses: { 200: json({}, 'application/x-ndjson') },
      },
    },
    '/count': { get: {} },
  })
  const parameters = [query('by', { enum: ['a'] }), query('tenant', text, { required: true })]
  const api = await serve(documentOf({ '/': { get: { parameters, responses: { 200: json({}) } } } }), {
    previous,
  })
  const old = await api.send('/?gone=1&by=b', v7)
  expect([old.json.query, old.warnings]).toEqual([
    { gone: 1, by: 'b' },
    ['Query parameter [gone] was removed in version 8.'],
  ])
  for (const search of ['', 'tenant=a&gone=1', 'tenant=a&by=b'])
    expect((await api.send(`/?${search}`)).status).toBe(400)
  expect((await api.send('/?tenant=a', { headers: { accept: 'application/x-ndjson' } })).status).toBe(406)
  expect(
    (await api.send('/', { headers: { accept: 'application/vnd.acme+x-ndjson; compatible-with=7' } })).status,
  ).toBe(200)
  expect([(await api.send('/count', v7)).status, (await api.send('/count')).json.code]).toEqual([
    200,
    'route_removed',
  ])
})
