import { createPolicy } from 'compatible-with'
import { converterFor, loadOpenApi, withOpenApi } from 'compatible-with/openapi'
import { describe, expect, test } from 'vitest'
import {
  documentOf,
  echoing,
  integer,
  json,
  listOf,
  object,
  query,
  ref,
  text,
} from '../support/openapi-changes.js'
import { recordingLogger } from '../support/policies.js'
import { appBehind } from './app.js'

const [A, B, C] = ['2025-01-01', '2026-01-01', '2027-01-01']
const policyWith = (changes, more) =>
  createPolicy({ vendor: 'acme', versions: [A, B, C], changes, logger: recordingLogger(), ...more })

describe('a version with no document of its own', () => {
  const SCHEMAS = {
    Writer: object({ handle: text }),
    Pet: {
      oneOf: [ref('Cat'), ref('Dog')],
      discriminator: { propertyName: 'kind', mapping: { cat: 'Cat', dog: 'Dog' } },
    },
    Cat: object({ kind: text, owner: ref('Writer') }),
    Dog: object({ kind: text, owner: object({ handle: text }) }),
  }
  const oldest = { nick: 'a' }
  const writer = { handle: 'a' }
  const both = (body) => ({ operations: { 'POST /': { request: body, response: body } } })
  const ofBook = (Book) => ({ schemas: { Book } })
  const tagged = { renamed: { type: 'kind' }, values: { kind: { c: 'cat' } } }

  // The older step changes only Writer, which it must find where the newer step has left it.
  test.each([
    [
      'is renamed',
      object({ writer: ref('Writer') }),
      ofBook({ renamed: { by: 'writer' } }),
      (it) => ({ by: it }),
      { writer },
    ],
    [
      'changes places',
      object({ a: ref('Writer'), b: object({ handle: text }) }),
      ofBook({ renamed: { a: 'b', b: 'a' } }),
      (it) => ({ b: it, a: writer }),
      { a: writer, b: writer },
    ],
    [
      'is moved down',
      object({ meta: object({ by: ref('Writer') }) }),
      ofBook({ renamed: { by: 'meta.by' } }),
      (it) => ({ by: it }),
      { meta: { by: writer } },
    ],
    [
      'is moved up',
      object({ by: ref('Writer') }),
      ofBook({ renamed: { 'meta.by': 'by' } }),
      (it) => ({ meta: { by: it } }),
      { by: writer },
    ],
    [
      'is renamed by a holder',
      object({ all: listOf(object({ by: ref('Writer') })) }),
      ofBook({ renamed: { 'all.from': 'all.by' } }),
      (it) => ({ all: [{ from: it }] }),
      { all: [{ by: writer }] },
    ],
    [
      'is inherited',
      { allOf: [object({ writer: ref('Writer') }), object({})] },
      ofBook({ renamed: { by: 'writer' } }),
      (it) => ({ by: it }),
      { writer },
    ],
    [
      'is wrapped',
      object({ data: listOf(ref('Writer')) }),
      both({ wrapped: 'data' }),
      (it) => [it],
      { data: [writer] },
    ],
    ['is unwrapped', listOf(ref('Writer')), both({ unwrapped: 'all' }), (it) => ({ all: [it] }), [writer]],
    [
      'is held',
      object({ any: {} }),
      ofBook({ holds: { any: 'Writer' } }),
      (it) => ({ any: it }),
      { any: writer },
    ],
    [
      'gets another tag',
      listOf(ref('Pet')),
      { schemas: { Cat: tagged, Dog: { renamed: tagged.renamed } } },
      (it) => [
        { type: 'c', owner: it },
        { type: 'dog', owner: writer },
      ],
      [
        { kind: 'cat', owner: writer },
        { kind: 'dog', owner: writer },
      ],
    ],
  ])('finds a schema that later %s', async (_, Book, newer, holding, now) => {
    const changes = { [A]: { schemas: { Writer: { renamed: { nick: 'handle' } } } }, [B]: newer }
    const call = await appBehind(
      withOpenApi(policyWith(changes), documentOf(echoing(ref('Book')), { ...SCHEMAS, Book })),
    )
    for (const [version, old] of [
      [A, holding(oldest)],
      [B, holding(writer)],
    ]) {
      const { seen, json } = await call(version, 'POST /', { body: old, answer: now })
      expect([seen?.body, json]).toEqual([now, old])
    }
  })

  test.each([
    [{ 'GET /writers/{id}': { was: 'GET /people/{id}' } }],
    [{ '/api/writers/*': { was: '/api/people/*' } }],
  ])('finds an operation that later moves by %j', async (operations) => {
    const changes = {
      [A]: {
        schemas: { Writer: { renamed: { nick: 'handle' } } },
        operations: { 'GET /people/{id}': { was: 'GET /users/{id}' } },
      },
      [B]: { operations },
    }
    const paths = { '/writers/{id}': { get: { responses: { 200: json(ref('Writer')) } } } }
    const call = await appBehind(
      withOpenApi(policyWith(changes), documentOf(paths, SCHEMAS, { servers: [{ url: '/api' }] })),
    )
    const { seen, json: body } = await call(A, 'GET /api/users/1', { answer: writer })
    expect([seen.route, body]).toEqual(['GET /api/writers/1', oldest])
  })
})

describe('with a document for each version', () => {
  const api = (field, parameters, others = []) =>
    documentOf(
      Object.fromEntries(
        ['/book', ...others].map((path) => [
          path,
          { get: { parameters, responses: { 200: json(ref('Book')) } } },
        ]),
      ),
      { Book: object({ [field]: text }) },
    )
  const previous = {
    [A]: api('label', [query('n', integer), query('a', text)], ['/until-a', '/until-b']),
    [B]: api('name', [query('count', integer), query('b', text)], ['/until-b']),
  }
  const current = api('title', [query('size', integer)])
  const step = (from, to, old, parameter) => ({
    schemas: { Book: { renamed: { [from]: to } } },
    operations: { 'GET /book': { query: { renamed: { [old]: parameter } } } },
  })
  const changes = { [A]: step('label', 'name', 'n', 'count'), [B]: step('name', 'title', 'count', 'size') }
  const serve = () => appBehind(withOpenApi(policyWith(changes), current, { previous }))

  test('each version has its own query parameters', async () => {
    const call = await serve()
    const { seen, json } = await call(A, 'GET /book?n=1&a=x', { answer: { title: 'Emma' } })
    expect([seen.route, json]).toEqual(['GET /book?size=1&a=x', { label: 'Emma' }])
    const statusOf = async (version, search) => (await call(version, `GET /book?${search}`)).status
    expect([
      await statusOf(A, 'b=1'),
      await statusOf(B, 'b=1'),
      await statusOf(B, 'a=1'),
      await statusOf(C, 'b=1'),
    ]).toEqual([400, 200, 400, 400])
    expect((await call(A, 'GET /book?n=x')).json.detail).toContain('[n] cannot be [x]')
  })

  test('a removed operation is served up to its last version, through the steps before that', async () => {
    const call = await serve()
    const at = async (version, path) => {
      const { json } = await call(version, `GET ${path}?${{ [A]: 'n', [B]: 'count' }[version] ?? 'size'}=1`, {
        answer: { name: 'Emma' },
      })
      return json.code ?? json
    }
    expect([await at(A, '/until-b'), await at(B, '/until-b'), await at(C, '/until-b')]).toEqual([
      { label: 'Emma' },
      { name: 'Emma' },
      'route_removed',
    ])
    expect([await at(A, '/until-a'), await at(B, '/until-a')]).toEqual([{ name: 'Emma' }, 'route_removed'])
  })

  test('each step is checked against its own two documents', () => {
    const wrong = { ...changes, [A]: step('label', 'title', 'n', 'count') }
    expect(() => withOpenApi(policyWith(wrong), current, { previous })).toThrow(
      `[changes.${A}.schemas.Book.renamed] names [title]`,
    )
  })

  test('a value is converted to a version by its name', async () => {
    const bookFor = converterFor(await loadOpenApi(current), 'Book', { changes, versions: [A, B, C] })
    expect([A, B, C].map((version) => bookFor({ title: 'Emma' }, version))).toEqual([
      { label: 'Emma' },
      { name: 'Emma' },
      { title: 'Emma' },
    ])
    expect(() => bookFor({}, '2024-01-01')).toThrow(`[version] must be one of [${C}, ${B}, ${A}]`)
    const byMajor = converterFor(await loadOpenApi(current), 'Book', {
      changes: { 5: changes[A], 7: changes[B] },
    })
    expect([5, 6, '7', 8].map((major) => Object.keys(byMajor({ title: 'Emma' }, major))[0])).toEqual([
      'label',
      'name',
      'name',
      'title',
    ])
  })
})

test.each([
  ['its servers', (version) => ['/book', [{ url: `https://a.example/api/v${version}` }]]],
  ['its paths', (version) => [`/api/v${version}/book`]],
  ['a part of its paths', () => ['/api/v{version}/book']],
  ['nothing', () => ['/api/book']],
])('the version in the path may be written in %s', async (_, locate) => {
  const api = (version, field) => {
    const [path, servers] = locate(version)
    return documentOf(
      { [path]: { get: { responses: { 200: json(ref('Book')) } } } },
      { Book: object({ [field]: text }) },
      { servers },
    )
  }
  const logger = recordingLogger()
  const policy = createPolicy({
    vendor: 'acme',
    version: 8,
    logger,
    changes: { 7: { schemas: { Book: { renamed: { name: 'title' } } } } },
  })
  const versionFrom = { path: '/api/v{version}' }
  const call = await appBehind(
    withOpenApi(policy.with({ versionFrom }), api(8, 'title'), { previous: api(7, 'name') }),
  )
  const at = async (path) => (await call(undefined, `GET ${path}`, { answer: { title: 'Emma' } })).json
  expect([await at('/api/v7/book'), await at('/api/v8/book')]).toEqual([{ name: 'Emma' }, { title: 'Emma' }])
  expect((await at('/api/v8/book?a=1')).code).toBe('query_parameter_unknown')
  expect(logger.events.filter(({ message }) => message.startsWith('compatible-with:'))).toEqual([])
})
