import { readFileSync } from 'node:fs'
import { migrateFields, RefusalError } from 'compatible-with'
import { withSpec } from 'compatible-with/spec'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { ADAPTERS, echo, get, post } from '../../support/adapters.js'
import { JSON_BODY, twin } from '../../support/http.js'
import { acme } from '../../support/policies.js'
import { api as endpoint, specOf } from '../../support/specs.js'

const groups = JSON.parse(readFileSync(new URL('../../fixtures/clients.json', import.meta.url), 'utf8'))

const ACCOUNTS = { old: 7, text: '7', gone: 6, new: 'required' }
const lookUp = ({ header }) => ACCOUNTS[header('X-Key')]
const lookUpLater = async (request) => {
  await new Promise(setImmediate)
  return lookUp(request)
}
const keyed = (key, more) => ({ headers: { 'x-key': key, ...more } })

const books = {
  method: 'POST',
  path: '/books',
  named: true,
  versions: {
    current: ({ body }) => ({ value: { title: body.title ?? null } }),
    7: migrateFields({ renamed: { name: 'title' } }),
  },
}

describe.each(ADAPTERS)('$name', ({ start, serve }) => {
  describe.each(groups)('$name', ({ options, cases }) => {
    let api
    beforeAll(async () => {
      const handler = ({ negotiation: { version, requestType } }) => ({ value: { version, requestType } })
      api = await start(acme({ ...options, decode: false }), [get('/', handler), post('/', handler)])
    })
    afterAll(() => api.close())

    test.each(cases)('$name', async ({ request: { headers, query = '' }, expect: expected }) => {
      const { status, label = 'application/problem+json', warned = false, ...body } = expected
      const answer = await api.send(`/?${query}`, { headers, body: headers['content-type'] && '{}' })
      expect([answer.status, answer.type]).toEqual([status, label])
      expect(answer.json).toMatchObject(body)
      expect(answer.warnings.some((text) => text.includes('is not read as a version'))).toBe(warned)

      const hasHeader = options.versionFrom?.header !== undefined
      expect(answer.headers.vary).toBe(hasHeader ? 'Accept, Api-Version' : 'Accept')
      if (status === 200)
        expect(answer.headers['api-version']).toBe(hasHeader ? `${body.version}` : undefined)
      expect(answer.headers['cache-control']).toBeUndefined()
    })
  })

  test.each([
    ['a default', { defaultVersion: 7 }, JSON_BODY, ''],
    ['a pin', { defaultVersion: lookUpLater }, { ...JSON_BODY, 'x-key': 'old' }, ''],
    ['a header', { versionFrom: { header: 'Api-Version' } }, { ...JSON_BODY, 'api-version': '7' }, ''],
    ['a strict query', { versionFrom: { query: 'v' }, query: ['q'] }, JSON_BODY, '?v=7'],
    ['report mode', { mode: { version_mismatch: 'report' } }, { ...JSON_BODY, accept: twin(7) }, ''],
    [
      'the subtype',
      { versionFrom: { subtype: true } },
      { accept: 'application/vnd.acme.v7+json', 'content-type': 'application/vnd.acme.v7+json' },
      '',
    ],
  ])('a request that gets 7 by %s is migrated and warned', async (_, options, headers, search) => {
    const api = await serve(acme({ ...options, previousMajor: { sunset: '2028-06-30' } }), [books])
    const answer = await api.send(`/books${search}`, { headers, body: '{"name":"Emma"}' })
    expect(answer.json).toEqual({ name: 'Emma' })
    expect(answer.warnings.join()).toContain('[name]')
    expect(answer.headers.sunset).toBe('Fri, 30 Jun 2028 00:00:00 GMT')
  })

  test("a route's own default picks that major's options", async () => {
    const policy = acme({ defaultVersion: 'required', routes: { '/search': { defaultVersion: 7 } } })
    const old = specOf({ search: endpoint('GET /search', { params: { count: { type: 'int' } } }) })
    const spec = specOf({
      search: endpoint('GET /search', { headers: { accept: ['application/x-ndjson'] } }),
    })
    const api = await serve(withSpec(policy, spec, { previous: old }), [get('/search', echo), get('/', echo)])
    const answer = await api.send('/search?count=1', { headers: { accept: 'application/json' } })
    expect(answer.json).toEqual({ version: 7 })
    expect((await api.send('/')).json.code).toBe('version_required')
  })

  test('usage tells a defaulted request from one that names its version', async () => {
    const policy = acme({ defaultVersion: 7, usage: true })
    const api = await serve(policy, [get('/', echo)])
    for (const accept of ['*/*', '*/*', twin(7)]) await api.send('/', { headers: { accept } })
    const counts = policy.usage().map(({ version, defaulted, count }) => [version, Boolean(defaulted), count])
    expect(counts.sort()).toEqual([
      [7, false, 1],
      [7, true, 2],
    ])
  })

  describe.each([lookUp, lookUpLater])('a pin %#', (pin) => {
    test('gives each account its own major, and no cache may share it', async () => {
      const headers = { 'cache-control': 'public, max-age=60, s-maxage=600', vary: 'Origin' }
      const api = await serve(acme({ defaultVersion: pin }), [
        get('/', (input) => ({ ...echo(input), headers })),
      ])
      const keys = ['old', 'unknown', 'text', 'unknown', 'old']
      const answers = await Promise.all(keys.map((key) => api.send('/', keyed(key))))
      expect(answers.map(({ json }) => json.version)).toEqual([7, 8, 7, 8, 7])
      for (const answer of answers) {
        expect(answer.headers).toMatchObject({
          'cache-control': 'private, max-age=60',
          vary: 'Origin, Accept, X-Key',
        })
      }
      const named = await api.send('/', keyed('old', { accept: twin(8) }))
      expect([named.json.version, named.headers['cache-control']]).toEqual([8, headers['cache-control']])
    })

    test('to a major that is gone, or to none, is refused', async () => {
      const api = await serve(acme({ defaultVersion: pin }), [get('/', echo)])
      expect((await api.send('/', keyed('gone'))).json.code).toBe('version_unsupported')
      expect((await api.send('/', keyed('new'))).json.code).toBe('version_required')
    })
  })

  test('a pin is asked once, and only where no version is named', async () => {
    const asked = []
    const policy = acme({ defaultVersion: async ({ method, path }) => void asked.push(`${method} ${path}`) })
    const api = await serve(policy, [get('/a', echo, { policy: policy.with({ query: ['q'] }) })])
    for (const accept of [twin(7), twin(6), '*/*']) await api.send('/a?q=1', { headers: { accept } })
    expect(asked).toEqual(['GET /a'])
  })

  test.each([
    [() => Promise.reject(new RefusalError('version_required', 'Send a key.')), 400],
    [() => Promise.reject(new Error('The store is down')), 500],
    [() => 'seven', 500],
  ])('a pin that fails (%#) lets nothing through', async (defaultVersion, status) => {
    let isReached = false
    const handler = (input) => {
      isReached = true
      return echo(input)
    }
    const api = await serve(acme({ defaultVersion, logger: { warn() {}, error() {} } }), [get('/', handler)])
    expect([(await api.send('/')).status, isReached]).toEqual([status, false])
  })

  test("a file keeps the handler's label, and one that looks like JSON is left unread", async () => {
    const handler = ({ negotiation }) => ({
      text: Buffer.from(`${negotiation.version}`),
      headers: { 'content-type': 'application/pdf' },
    })
    const api = await serve(acme({ consumes: ['*/*'], produces: ['*/*'] }), [post('/', handler)])
    const headers = { accept: `application/pdf, ${twin(7)}`, 'content-type': 'model/gltf+json' }
    const answer = await api.send('/', { headers, body: '{ not JSON' })
    expect([answer.status, answer.type, answer.text]).toEqual([200, 'application/pdf', '7'])
  })

  test('a 415 has Accept-Patch if it answers a PATCH', async () => {
    const consumes = ['application/merge-patch+json', 'application/json-patch+json']
    const api = await serve(acme({ consumes }), [
      post('/', echo),
      { method: 'PATCH', path: '/', handler: echo },
    ])
    const offered = async (method, headers) => {
      const answer = await api.send('/', { method, headers, body: '{}' })
      expect(answer.status).toBe(415)
      return answer.headers['accept-patch']
    }
    expect(await offered('PATCH', JSON_BODY)).toBe(consumes.join(', '))
    expect(await offered('PATCH', {})).toBe(consumes.join(', '))
    expect(await offered('PATCH', { 'content-type': `${consumes[0]}; charset=koi8-r` })).toBe(
      consumes.join(', '),
    )
    expect(await offered('PATCH', { 'content-type': consumes[0], 'content-encoding': 'lzma' })).toBe(
      consumes.join(', '),
    )
    expect(await offered('POST', JSON_BODY)).toBeUndefined()
  })
})
