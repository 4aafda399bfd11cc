import { expect, test } from 'vitest'
import {
  answering,
  diff,
  documentOf,
  failures,
  idsOf,
  integer,
  json,
  object,
  string,
  withOperation,
} from './documents.js'

const query = (schema, more) => ({ parameters: [{ name: 'q', in: 'query', schema, ...more }] })
const header = (name) => ({ parameters: [{ name, in: 'header', schema: string }] })
const list = { type: 'array', items: string }
const taking = (...types) => ({
  requestBody: { content: Object.fromEntries(types.map((type) => [type, {}])) },
})
const giving = (...types) => ({ responses: { 200: taking(...types).requestBody } })
const statuses = (...all) => ({ responses: Object.fromEntries(all.map((status) => [status, {}])) })
const etag = (required) => ({ responses: { 200: { headers: { ETag: { required, schema: string } } } } })

test.each([
  ['a new parameter', {}, query(string), []],
  ['a new required parameter', {}, query(string, { required: true }), ['parameter-added']],
  ['a removed parameter', query(string), {}, ['parameter-removed']],
  ['a number that becomes text', query(integer), query(string), []],
  ['text that becomes a number', query(string), query(integer), ['type-changed']],
  ['a value that becomes a list', query(string), query(list), []],
  ['a list that becomes a value', query(list), query(string), ['type-changed']],
  ['another style', query(list), query(list, { explode: false }), ['style-changed']],
  ['a style that does not show', query(string), query(string, { explode: false }), []],
  ['another default', query({ default: 10 }), query({ default: 20 }), ['default-changed']],
  ['a header in another case', header('X-Key'), header('x-key'), []],
  [
    'a body that becomes required',
    taking('a/b'),
    { requestBody: { ...taking('a/b').requestBody, required: true } },
    ['body-required'],
  ],
  ['a removed body', taking('a/b'), {}, ['body-removed']],
  ['a request type that goes', taking('a/b', 'a/c'), taking('a/b'), ['media-type-removed']],
  ['a request type within a range', taking('image/png'), taking('image/*'), []],
  ['a parameter of a type', giving('text/csv'), giving('text/csv; charset=utf-8', 'a/b'), []],
  ['a response that becomes specific', giving('*/*'), giving('a/b'), []],
  ['a response that becomes vague', giving('a/b'), giving('*/*'), ['media-type-removed']],
  [
    'vendor types of two majors',
    giving('application/vnd.a+json; compatible-with=7'),
    giving('application/json'),
    [],
  ],
  ['another success', statuses(200, 'default'), statuses(201, 'default'), ['status-removed']],
  ['other errors', statuses(200, 404), statuses(200, 409), []],
  ['a range that becomes a status', statuses('2XX'), statuses(200), []],
  [
    'a new error of another shape',
    { responses: { default: json(string) } },
    { responses: { default: json(string), 409: json(integer) } },
    ['type-changed'],
  ],
  ['a response header that may be missing', etag(true), etag(false), ['header-optional']],
  [
    'a new scope',
    { security: [{ oauth: ['a'] }] },
    { security: [{ oauth: ['a', 'b'] }] },
    ['security-changed'],
  ],
  ['another way to sign in', { security: [{ key: [] }] }, { security: [{ key: [] }, { oauth: [] }] }, []],
  [
    'another host',
    { servers: [{ url: 'https://a.example/v1' }] },
    { servers: [{ url: 'https://b.example/v1/' }] },
    [],
  ],
  ['another base path', { servers: [{ url: '/v1' }] }, { servers: [{ url: '/v2' }] }, ['base-path-removed']],
  ['a lower stability', {}, { 'x-stability-level': 'alpha' }, ['stability-lowered']],
  ['an earlier sunset', { 'x-sunset': '2999-01-01' }, { 'x-sunset': '2998-01-01' }, ['sunset-changed']],
])('%s', async (_, old, now, rules) => {
  const findings = await diff(withOperation(old), withOperation(now))
  expect(failures(findings).map((id) => id.split(':')[0])).toEqual(rules)
})

test('a part of a path goes by its position', async () => {
  const api = (name, schema) =>
    documentOf({ [`/books/{${name}}`]: { get: { parameters: [{ name, in: 'path', schema }] } } })
  expect(await diff(api('id', string), api('isbn', string))).toEqual([])
  expect(failures(await diff(api('id', string), api('isbn', integer)))).toEqual([
    'type-changed:GET /books/{isbn} path.isbn',
  ])
})

test('a removed operation is a break, unless its sunset has passed', async () => {
  const old = documentOf({
    '/a': { get: { operationId: 'list', deprecated: true }, put: { 'x-sunset': '2001-01-01' } },
  })
  const findings = await diff(old, documentOf({ '/b': { get: { operationId: 'list' } } }))
  expect(findings[0]).toMatchObject({
    id: 'operation-removed:GET /a',
    verdict: 'breaking',
    advice: 'Use [GET /b] instead.',
  })
  expect(idsOf(findings, 'allowed')).toEqual(['operation-added:GET /b', 'operation-removed:PUT /a'])
})

test.each([
  ['webhook', (post) => documentOf({}, {}, { webhooks: { lent: { post } } })],
  ['callback', (post) => withOperation({ callbacks: { lent: { '{$request.query.url}': { post } } } })],
])('a %s goes the other way', async (kind, api) => {
  const [loose, strict] = [object({ a: string }), object({ a: string }, ['a'])]
  const rules = async (old, now) => failures(await diff(api(old), api(now))).map((id) => id.split(':')[0])
  expect(await rules({ requestBody: json(loose) }, { requestBody: json(strict) })).toEqual([])
  expect(await rules({ requestBody: json(strict) }, { requestBody: json(loose) })).toEqual([
    'property-optional',
  ])
  expect(await rules(answering(loose), answering(strict))).toEqual(['property-required'])
  expect(await rules({}, undefined)).toEqual([`${kind}-removed`])
})

test("a shared parameter's change is reported once", async () => {
  const get = { parameters: [{ $ref: '#/components/parameters/size' }] }
  const api = (maximum) =>
    documentOf(
      { '/a': { get }, '/b': { get } },
      {},
      { components: { parameters: { size: { name: 'size', in: 'query', schema: { maximum } } } } },
    )
  expect(await diff(api(100), api(50))).toMatchObject([
    { id: 'maximum-changed:parameters.size', operations: ['GET /a', 'GET /b'] },
  ])
})

const paging = (name, page = integer) => [{ name, in: 'query', schema: object({ page }) }]
const loose = (name, schema = integer) => [{ name, in: 'query', schema }]

test.each([
  ['an exploded object and its fields', paging('paging'), loose('page')],
  ["an exploded object's name", paging('paging'), paging('pageable')],
  ['a deepObject and its brackets', [{ ...paging('by')[0], style: 'deepObject' }], loose('by[page]')],
  ['listed numbers and their text', loose('a', { enum: ['1'] }), loose('a', { enum: [1] })],
  ['null and absence', loose('a', { type: ['integer', 'null'] }), loose('a')],
])('%s are the same in a query string', async (_, one, other) => {
  const [a, b] = [withOperation({ parameters: one }), withOperation({ parameters: other })]
  expect([await diff(a, b), await diff(b, a)]).toEqual([[], []])
})

test("a regrouped parameter's own change is still found", async () => {
  const findings = await diff(
    withOperation({ parameters: loose('page', string) }),
    withOperation({ parameters: paging('paging') }),
  )
  expect(failures(findings)).toEqual(['type-changed:GET /books query.page'])
})

test("a shared schema's default is reported once, with a declaration for each operation", async () => {
  const get = { parameters: loose('size', { $ref: '#/components/schemas/Size' }) }
  const api = (size) => documentOf({ '/a': { get }, '/b': { get } }, { Size: { ...integer, default: size } })
  const [finding, ...others] = await diff(api(100), api(50))
  expect([finding.id, others]).toEqual(['default-changed:Size', []])
  expect(failures(await diff(api(100), api(50), { changes: { 7: finding.declaration } }))).toEqual([])
})

test('an operation goes by its whole URL, wherever a document writes the prefix', async () => {
  const get = (name) => ({ get: answering(object({ [name]: string })) })
  const old = documentOf({ '/books': get('name') }, {}, { servers: [{ url: '/api' }] })
  const now = (name) => documentOf({ '/api/books': get(name) }, {}, { servers: [{ url: '/' }] })
  expect(await diff(old, now('name'))).toEqual([])
  expect(failures(await diff(old, now('isbn')))).toEqual([
    'property-removed:GET /api/books response.200.name',
  ])
})
