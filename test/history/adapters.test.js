import { createPolicy, migrateFields } from 'compatible-with'
import { describe, expect, test } from 'vitest'
import { ADAPTERS, get, post } from '../support/adapters.js'
import { JSON_BODY } from '../support/http.js'
import { recordingLogger } from '../support/policies.js'

// The names do not sort as text, and 2.11 has no step.
const VERSIONS = [
  { name: '2.8', gone: true, link: 'https://acme.test/2.8' },
  { name: '2.9', since: '2026-01-01', sunset: '2099-06-30', link: 'https://acme.test/2.9' },
  '2.10',
  { name: '2.11', gone: '2099-12-31' },
  '3.0',
]
const stepOf = (book, operations) => ({
  schemas: { Book: book },
  operations: { 'POST /books': { request: 'Book', response: 'Book' }, ...operations },
})
// `label` is dropped by the first step, and is another field after the second.
const CHANGES = {
  2.9: stepOf(
    { renamed: { caption: 'name' }, removed: { label: { response: 'none' } } },
    { 'GET /books/{id}': { was: 'GET /titles/{id}', response: { schema: 'Book', links: ['self'] } } },
  ),
  '2.10': {
    ...stepOf(
      { renamed: { name: 'label' }, retyped: { year: { was: 'string', now: 'number' } } },
      { 'GET /books/{id}': { response: { schema: 'Book', links: ['self'] } } },
    ),
    errors: { renamed: { message: 'detail' } },
  },
}

const history = (more) =>
  createPolicy({
    vendor: 'acme',
    versions: VERSIONS,
    versionFrom: { header: 'Api-Version', path: '/v{version}' },
    changes: CHANGES,
    ...more,
  })
const as = (version, body) => ({
  headers: { 'api-version': version, ...(body && JSON_BODY) },
  body: body && JSON.stringify(body),
})
const says = (name) => () => ({ value: { by: name } })

describe.each(ADAPTERS)('$name', ({ serve, hasFramework }) => {
  test('each version reaches the current handler through its own steps', async () => {
    const seen = []
    const api = await serve(history(), [
      post('/books', ({ body, negotiation }) => {
        seen.push([body, negotiation.versionName, negotiation.isBefore('2.11')])
        return { value: body }
      }),
    ])
    const now = { label: 'Emma', year: 1815 }
    const oldest = await api.send('/books', as('2.9', { caption: 'Emma', label: 'x', year: '1815' }))
    expect(oldest.json).toEqual({ caption: 'Emma', label: 'none', year: '1815' })
    expect((await api.send('/books', as('2.10', { name: 'Emma', year: '1815' }))).json).toEqual({
      name: 'Emma',
      year: '1815',
    })
    for (const version of ['2.11', '3.0'])
      expect((await api.send('/books', as(version, now))).json).toEqual(now)
    expect(seen).toEqual([
      [now, '2.9', true],
      [now, '2.10', true],
      [now, '2.11', false],
      [now, '3.0', false],
    ])
    expect(oldest.headers['api-version']).toBe('2.9')
    expect(oldest.warnings.filter((text) => text.includes('renamed'))).toEqual([
      'Field [caption] was renamed in version 2.10. Use [name] instead.',
      'Field [caption] was renamed in version 2.11. Use [label] instead.',
    ])
  })

  test('a request that needed no body gets the one that a later version needs, and no other does', async () => {
    const changes = {
      2.9: { operations: { 'POST /cancel': { request: { added: { reason: { request: 'other' } } } } } },
      '2.10': stepOf(
        { renamed: { name: 'title' }, added: { isbn: { request: '' } } },
        {
          'POST /cancel': {
            request: { renamed: { reason: 'why' }, defaults: { refund: { request: true } } },
          },
        },
      ),
    }
    const echo = ({ body }) => ({ value: { got: JSON.stringify(body ?? {}) } })
    const api = await serve(history({ changes }), [post('/cancel', echo), post('/books', echo)])
    const got = async (path, body) => (await api.send(path, { ...as('2.9', body), method: 'POST' })).json.got
    expect(await got('/cancel')).toBe('{"why":"other","refund":true}')
    expect(await got('/v2.9/cancel')).toBe('{"why":"other","refund":true}')
    expect(await got('/cancel', { reason: 'late' })).toBe('{"why":"late","refund":true}')
    expect(await got('/books')).toBe('{}')
  })

  test('the version in the path is taken out for the app, and kept in links', async () => {
    const book = () => ({
      value: { label: 'Emma', self: '/books/1' },
      headers: { 'content-location': '/books/1' },
    })
    const api = await serve(history({ defaultVersion: () => '2.10' }), [
      get('/books/:id', book),
      get('/videos', says('videos')),
    ])
    for (const [path, json] of [
      ['/v2.9/titles/1', { caption: 'Emma', label: 'none' }],
      ['/v2.10/books/1', { name: 'Emma' }],
      ['/v2.11/books/1', { label: 'Emma' }],
      ['/v3.0/books/1', { label: 'Emma' }],
    ]) {
      const answer = await api.send(path)
      expect(answer.json).toEqual({ ...json, self: path })
      expect(answer.headers['content-location']).toBe(path)
      expect(answer.headers['cache-control']).toBeUndefined()
    }
    expect((await api.send('/videos')).json).toEqual({ by: 'videos' })
    expect((await api.send('/v3.0/books/1', as('2.9'))).json.code).toBe('version_mismatch')
    expect((await api.send('/v2.1/books/1')).json.code).toBe('version_unsupported')
    expect((await api.send('/v2.8/books/1')).json.code).toBe('version_gone')
  })

  test('a kept handler also serves the older versions, through their steps alone', async () => {
    const kept = ({ body }) => ({ value: { ...body, saw: Object.keys(body) } })
    const api = await serve(history(), [
      { method: 'POST', path: '/books', versions: { current: says('new'), '2.10': kept } },
    ])
    expect((await api.send('/books', as('2.9', { caption: 'Emma' }))).json).toEqual({
      caption: 'Emma',
      label: 'none',
      saw: ['name'],
    })
    expect((await api.send('/books', as('2.10', { name: 'Emma' }))).json).toEqual({
      name: 'Emma',
      saw: ['name'],
    })
    expect((await api.send('/books', as('2.11', { label: 'Emma' }))).json).toEqual({ by: 'new' })
  })

  // Behind a router of the app's own, the mount cannot see which handler will come.
  test.runIf(hasFramework)(
    'a kept handler gets what the step that it does without would refuse',
    async () => {
      const versions = { current: says('new'), '2.10': ({ body }) => ({ value: body }) }
      const api = await serve(history(), [{ method: 'POST', path: '/books', versions }])
      expect((await api.send('/books', as('2.10', { year: 'long ago' }))).json).toEqual({ year: 'long ago' })
    },
  )

  test('a preflight and an excluded path lose their version too', async () => {
    const routes = [
      { method: 'OPTIONS', path: '/books', handler: says('cors') },
      get('/health', says('health')),
    ]
    const api = await serve(history({ exclude: ['/health'] }), routes)
    const headers = { origin: 'https://acme.test', 'access-control-request-method': 'GET' }
    expect((await api.send('/v3.0/books', { method: 'OPTIONS', headers })).json).toEqual({ by: 'cors' })
    expect((await api.send('/v2.9/health', { headers: { accept: 'text/html' } })).json).toEqual({
      by: 'health',
    })
  })

  test('a route has a first and a last version', async () => {
    const policy = history({
      routes: { 'GET /new': { since: '2.11' } },
    })
    const api = await serve(policy, [
      get('/books/:id', () => ({ value: { name: 'Emma', label: 'its own' } }), {
        policy: policy.with({ until: '2.10' }),
      }),
      get('/new', says('new')),
      { method: 'GET', path: '/kept', versions: { '2.10': says('kept') } },
    ])
    const statuses = (path) =>
      Promise.all(['2.9', '2.10', '2.11', '3.0'].map(async (name) => (await api.send(path, as(name))).status))
    expect(await statuses('/new')).toEqual([404, 404, 200, 200])
    expect(await statuses('/books/1')).toEqual([200, 200, 404, 404])
    expect(await statuses('/kept')).toEqual([200, 200, 404, 404])
    expect((await api.send('/v2.10/books/1')).json).toEqual({ name: 'Emma', label: 'its own' })
    expect((await api.send('/v2.9/titles/1')).json.caption).toBe('Emma')
    expect((await api.send('/v3.0/books/1')).json.detail).toContain('was removed in version 2.11')
    expect((await api.send('/v2.9/new')).json.detail).toContain('is new in version 2.11')
  })

  test('migrations of the policy and of a route compose with steps', async () => {
    const policy = history({
      migrate: { 2.11: migrateFields({ renamed: { label: 'heading' } }) },
      routes: {
        'POST /books': { migrate: { '2.10': migrateFields({ renamed: { name: 'label', n: 'count' } }) } },
      },
    })
    const api = await serve(policy, [
      post('/books', ({ body }) => ({ value: { ...body, saw: Object.keys(body) } })),
    ])
    const { json } = await api.send('/books', as('2.9', { caption: 'Emma', n: 1 }))
    expect(json).toEqual({ caption: 'Emma', n: 1, label: 'none', saw: ['heading', 'count'] })
  })

  test('errors come in the shape and the names of the client', async () => {
    const changes = { ...CHANGES, 2.9: stepOf({ renamed: { published: 'year' } }) }
    const api = await serve(history({ changes }), [
      post('/books', () => ({ status: 409, value: { detail: 'Taken' } })),
    ])
    expect((await api.send('/books', as('2.9', { published: '1815' }))).json).toEqual({ message: 'Taken' })
    const { status, json } = await api.send('/books', as('2.9', { published: 'long ago' }))
    expect(status).toBe(400)
    expect(json.detail).toMatch(/^Field \[published\] .* version 2\.9 /)
  })

  test('each version has its own dates, ETag and counts', async () => {
    const [logger, metered] = [recordingLogger(), []]
    const meter = {
      createCounter: (name) => ({
        add: (_, { version }) => name.endsWith('requests') && metered.push(version),
      }),
    }
    const policy = history({ usage: true, meter, logger })
    const api = await serve(policy, [get('/ping', () => ({ value: {}, headers: { etag: '"a"' } }))])
    const names = ['2.9', '2.10', '2.11', '3.0']
    const heads = []
    for (const name of names) heads.push((await api.send(`/v${name}/ping`)).headers)
    expect(heads.map(({ deprecation, sunset, link }) => [deprecation, sunset, link])).toEqual([
      ['@1767225600', 'Tue, 30 Jun 2099 00:00:00 GMT', '<https://acme.test/2.9>; rel="deprecation"'],
      [undefined, undefined, undefined],
      [undefined, 'Thu, 31 Dec 2099 00:00:00 GMT', undefined],
      [undefined, undefined, undefined],
    ])
    expect(new Set(heads.map(({ etag }) => etag)).size).toBe(4)
    expect(policy.usage().map(({ versionName }) => versionName)).toEqual(names)
    expect(metered).toEqual(names)
    const gone = await api.send('/ping', as('2.8'))
    expect([gone.status, gone.headers.link]).toEqual([410, '<https://acme.test/2.8>; rel="deprecation"'])
  })
})

test('a conflict with a name that an earlier step filled in says what mends it', async () => {
  const changes = {
    2.9: { operations: { 'POST /books': { request: { defaults: { listed: { request: true } } } } } },
    '2.10': { operations: { 'POST /books': { request: { renamed: { listed: 'public' } } } } },
  }
  const api = await ADAPTERS[0].serve(history({ changes }), [post('/books', ({ body }) => ({ value: body }))])
  expect((await api.send('/books', as('2.9', { public: false }))).json.detail).toContain(
    'Send only [listed].',
  )
  expect((await api.send('/books', as('2.9', { listed: false }))).json).toEqual({ public: false })
})
