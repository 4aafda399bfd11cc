import { withSpec } from 'compatible-with/spec'
import { describe, expect, test } from 'vitest'
import { ADAPTERS } from '../support/adapters.js'
import { asVersion, JSON_BODY } from '../support/http.js'
import { acme, everyFormat } from '../support/policies.js'
import { api, specOf } from '../support/specs.js'

const advice = (description) => ({ version: '8.1.0', description })

const CURRENT = {
  _common: { params: { pretty: { type: 'boolean' } } },
  search: api('GET,POST /search', {
    body: {},
    params: {
      size: { type: 'int' },
      timeout: { type: 'time' },
      fields: { type: 'list', options: ['id', 'title'] },
      order: { type: 'enum', options: ['asc', 'desc'], default: 'none' },
      local: { type: 'boolean', deprecated: advice('It has no effect.') },
    },
  }),
  bulk: api('POST /bulk', { body: { required: true, serialize: 'bulk' } }),
  table: api('GET /table', { headers: { accept: ['text/csv', 'application/json'] } }),
  remove: api('DELETE /books/{id}'),
  legacy: api('GET /legacy', { deprecated: advice('Use search.') }),
  script: api([
    { route: 'GET /scripts/{id}', deprecated: advice('Use /script.') },
    { route: 'GET /typed/{type}', parts: { type: { deprecated: true } } },
  ]),
}

const PREVIOUS = {
  search: api('GET,POST /search', { body: {}, params: { scroll: { type: 'time' } } }),
  count: api('GET /count', { deprecated: advice('Use search.') }),
}

const PATHS = [
  '/search',
  '/bulk',
  '/table',
  '/books/1',
  '/legacy',
  '/scripts/1',
  '/typed/a',
  '/count',
  '/free',
]
const handler = ({ negotiation, body }) => ({ value: [{ ...negotiation.query, body }] })
const routes = PATHS.flatMap((path) => ['GET', 'POST', 'DELETE'].map((method) => ({ method, path, handler })))
const driven = (policy, options) => withSpec(policy, specOf(CURRENT), options)

describe.each(ADAPTERS)('$name', ({ serve }) => {
  test('query parameters are strict and typed', async () => {
    const { send } = await serve(driven(acme()), routes)
    expect((await send('/search?size=5&timeout=2s&fields=id,title&order=none&pretty')).json).toEqual([
      { size: 5, timeout: '2s', fields: ['id', 'title'], order: 'none', pretty: true },
    ])
    expect((await send('/search?sise=5')).json.detail).toContain('[sise] (did you mean [size]?)')
    for (const query of ['size=five', 'timeout=2', 'fields=id,isbn', 'order=up', 'pretty=yes'])
      expect((await send(`/search?${query}`)).json.code).toBe('query_parameter_invalid')
    expect((await send('/free?anything=goes')).status).toBe(200)
  })

  test('each route has its own formats, and a required or forbidden body', async () => {
    const { send } = await serve(driven(everyFormat()), routes)
    const lines = { headers: { 'content-type': 'application/x-ndjson' }, body: '1\n2\n' }
    expect((await send('/bulk', lines)).json).toEqual([{ body: [1, 2] }])
    expect((await send('/bulk', { headers: JSON_BODY, body: '{}' })).headers.accept).toBe(
      'application/x-ndjson',
    )
    expect((await send('/bulk', { method: 'POST' })).json.code).toBe('body_required')
    expect((await send('/books/1', { method: 'DELETE', headers: JSON_BODY, body: '{}' })).json.code).toBe(
      'body_forbidden',
    )
    expect((await send('/table')).type).toBe('text/csv; charset=utf-8')
    expect((await send('/table', { headers: { accept: 'application/yaml' } })).status).toBe(406)
  })

  test('another method gets 405 with Allow', async () => {
    const { send } = await serve(driven(acme()), routes)
    const { status, headers, json } = await send('/search', { method: 'DELETE' })
    expect([status, headers.allow, json.code]).toEqual([405, 'GET, HEAD, POST', 'method_not_allowed'])
  })

  test('deprecated APIs, paths, parts and parameters warn', async () => {
    const { send } = await serve(driven(acme()), routes)
    const answers = await Promise.all(
      ['/legacy', '/scripts/1', '/typed/a', '/search?local', '/search'].map((path) => send(path)),
    )
    expect(answers.map(({ warnings }) => warnings)).toEqual([
      ['[GET /legacy] is deprecated! Use search.'],
      ['[GET /scripts/{id}] is deprecated! Use /script.'],
      ['[GET /typed/{type}] is deprecated! Path part [type] is deprecated.'],
      ['Query parameter [local] is deprecated. It has no effect.'],
      [],
    ])
  })

  test('what was removed is served only to the previous major', async () => {
    const { send } = await serve(driven(acme(), { previous: specOf(PREVIOUS) }), routes)
    const v7 = { headers: asVersion(7) }
    expect((await send('/count', v7)).warnings[0]).toContain('[GET /count] was removed in version 8.')
    expect((await send('/search?scroll=1m&size=1', v7)).warnings).toEqual([
      'Query parameter [scroll] was removed in version 8.',
    ])
    expect((await send('/search?scroll=1m')).json.code).toBe('query_parameter_unknown')
    const removed = await send('/count')
    expect(removed.json).toMatchObject({
      code: 'route_removed',
      detail: expect.stringMatching(/=7\. Use search\.$/),
    })
    expect(removed.warnings).toEqual([])
  })
})

describe('a spec-driven policy', () => {
  const { serve } = ADAPTERS.find(({ name }) => name === 'express 5')

  test.each(['/SEARCH', '/search/'])('applies to the spelling %s', async (path) => {
    const { send } = await serve(driven(acme()), routes)
    expect((await send(`${path}?sise=1`)).json.code).toBe('query_parameter_unknown')
  })

  test('leaves alone a spelling that the router does not take for its route', async () => {
    const { send } = await serve(driven(acme()), routes)
    expect((await send('/se%61rch?sise=1')).status).toBe(404)
  })

  test('passes a later change on to every route', async () => {
    const { send } = await serve(driven(acme()).with({ mode: 'report' }), routes)
    expect(await send('/search?sise=1')).toMatchObject({
      status: 200,
      warnings: [expect.stringContaining('[sise]')],
    })
  })

  test('serves the alternatives to JSON', async () => {
    const { send } = await serve(driven(everyFormat(), { jsonAlternatives: ['application/yaml'] }), routes)
    expect((await send('/table', { headers: { accept: 'application/yaml' } })).text).toBe('- {}\n')
  })

  test('takes the parameters of both APIs that share a route', async () => {
    const spec = specOf({
      a: api('DELETE /books/{id}', { params: { x: { required: true } } }),
      b: api('DELETE /books/{name}', { params: { y: {} } }),
    })
    const { send } = await serve(withSpec(acme(), spec), routes)
    expect((await send('/books/1?y=2', { method: 'DELETE' })).json).toEqual([{ y: '2' }])
  })

  test('reads a listed vendor type as its plain one', async () => {
    const spec = specOf({ a: api('GET /table', { headers: { accept: ['application/vnd.acme+json'] } }) })
    const { send } = await serve(withSpec(acme(), spec), routes)
    expect((await send('/table', { headers: asVersion(7) })).type).toContain(
      'vnd.acme+json; compatible-with=7',
    )
  })

  test('cannot switch the CSRF defence off', () => {
    const spec = specOf({ a: api('POST /a', { body: {}, headers: { content_type: ['text/plain'] } }) })
    expect(() => withSpec(acme(), spec)).toThrow('the policy must opt in')
    expect(() =>
      withSpec(acme({ consumes: [{ type: 'text/plain', allowCrossSite: true }] }), spec),
    ).not.toThrow()
  })
})
