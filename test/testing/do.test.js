import { describe, expect, test } from 'vitest'
import { twin } from '../support/http.js'
import { mirror, raw, runSteps } from '../support/runner.js'
import { api, specOf } from '../support/specs.js'

const statusOf = async (steps, options) => (await runSteps(steps, options)).status

describe('catch', () => {
  test.each([
    ['bad_request', 400, 404],
    ['unauthorized', 401, 403],
    ['forbidden', 403, 401],
    ['missing', 404, 400],
    ['request_timeout', 408, 504],
    ['conflict', 409, 400],
    ['unavailable', 503, 500],
    ['request', 500, 404],
  ])('%s takes %i, but neither %i nor success', async (name, fitting, other) => {
    const runs = [fitting, other, 200].map((status) => statusOf([raw(`status: ${status}`, `catch: ${name}`)]))
    expect(await Promise.all(runs)).toEqual(['passed', 'failed', 'failed'])
  })

  test('a pattern is searched in the error, which can be asserted afterwards', async () => {
    const failing = (status, pattern) =>
      raw(`status: ${status}, body: { error: no such index }`, `catch: ${pattern}`)
    expect(await statusOf([failing(400, '/no such/'), 'match: { error: no such index }'])).toBe('passed')
    expect(await statusOf([failing(400, '/another/')])).toBe('failed')
    expect(await statusOf([failing(200, '/no such/')])).toBe('failed')
  })

  test('without it an error fails, unless it is ignored or a HEAD 404', async () => {
    expect((await runSteps([raw('status: 404')])).message).toContain('The server answered 404')
    expect(await statusOf([raw('status: 404, ignore: [400, 404]')])).toBe('passed')
    expect(await statusOf(['do: { raw: { method: HEAD, path: /x, status: 404 } }', "is_false: ''"])).toBe(
      'passed',
    )
  })

  test('an unknown name is an error', async () => {
    expect((await runSteps([raw('status: 400', 'catch: oops')])).message).toContain('Unknown catch [oops]')
  })
})

test.each([
  ['warn: old', 'warnings: [old]', 'passed'],
  ['warn: \'a "b", c\'', 'warnings: [\'a "b", c\']', 'passed'],
  ['', 'warnings: [old]', 'failed'],
  ['warn: old', '', 'failed'],
  ['warn: older', 'warnings: [old]', 'failed'],
  ['warn: old7', "warnings_regex: ['old\\d']", 'passed'],
  ['warn: old', "warnings_regex: ['old\\d']", 'failed'],
  ['warn: old', 'allowed_warnings: [old]', 'passed'],
  ['', 'allowed_warnings: [old]', 'passed'],
  ['warn: new', 'allowed_warnings: [old]', 'failed'],
  ['warn: old7', "allowed_warnings_regex: ['old\\d']", 'passed'],
  ['warn: new', "allowed_warnings_regex: ['old\\d']", 'failed'],
])('{ %s } with { %s } has %s', async (args, modifiers, status) => {
  expect(await statusOf([raw(args, modifiers)])).toBe(status)
})

test('raw sends just that request', async () => {
  const { server } = await runSteps(['do: { raw: { method: get, path: "/a/é?b=1", body: { c: 1 } } }'])
  expect(server.seen).toEqual([{ line: 'GET /a/%C3%A9?b=1', type: 'application/json', body: '{"c":1}' }])
})

test('node_selector picks among the given servers', async () => {
  const [old, current] = [await mirror('7.17.0'), await mirror('8.1.0')]
  const url = [old.url, { url: current.url, attributes: { zone: 'b' } }]
  const selecting = (selector) => raw('', `node_selector: ${selector}`)
  const steps = ['{ version: "8.0.0 - " }', '{ attribute: { zone: b } }', '{ version: original }'].map(
    selecting,
  )
  expect(await statusOf(steps, { url })).toBe('passed')
  expect([old, current].map(({ lines }) => lines().filter((line) => line === 'POST /x').length)).toEqual([
    1, 2,
  ])
  expect((await runSteps([selecting('{ version: "9.0.0 - " }')], { url })).message).toContain(
    'No server fits',
  )
})

test('a request times out', async () => {
  const { message } = await runSteps(['do: { raw: { path: /hang } }'], { timeoutMs: 50 })
  expect(message).toContain('timed out after 50 ms')
})

describe('with a spec', () => {
  const APIS = {
    _common: { params: { warn: {} } },
    get: api(
      [
        { route: 'GET /old/{id}', deprecated: { description: 'Use /new' } },
        'GET /new/{id}',
        'GET /new/{index}/{id}',
      ],
      {
        params: { fields: { type: 'list' } },
      },
    ),
    bulk: api('POST /bulk', { body: { serialize: 'bulk' } }),
  }
  const calling = (call, options) => runSteps([`do: { ${call} }`], { spec: specOf(APIS), ...options })

  test.each([
    ['{ id: 1 }', 'GET /new/1'],
    ['{ id: "a/中", index: [x, y], fields: [a, b] }', 'GET /new/x,y/a%2F%E4%B8%AD?fields=a,b'],
    ['{ id: 9007199254740993, index: null }', 'GET /new/9007199254740993'],
  ])('the arguments %s give %s', async (args, line) => {
    expect((await calling(`get: ${args}`)).server.lines()).toEqual([line])
  })

  test('a deprecated path can be preferred, and must then warn', async () => {
    const options = { preferDeprecatedPaths: true }
    const silent = await calling('get: { id: 1 }', options)
    expect([silent.status, ...silent.server.lines()]).toEqual(['failed', 'GET /old/1'])
    expect((await calling('get: { id: 1, warn: Use /new }', options)).status).toBe('passed')
  })

  test('a bulk body is sent as NDJSON', async () => {
    const { server } = await calling('bulk: { body: [{ a: 1 }, \'{"b":2}\'] }')
    expect(server.seen).toMatchObject([{ type: 'application/x-ndjson', body: '{"a":1}\n{"b":2}\n' }])
  })

  test('catch: param wants an argument that does not fit', async () => {
    expect((await calling('catch: param, get: { id: 1, feilds: a }')).status).toBe('passed')
    expect((await calling('catch: param, get: { id: 1 }')).status).toBe('failed')
    expect((await calling('catch: param, got: {}')).message).toContain('The spec has no API [got]')
    expect((await calling('get: { id: 1, feilds: a }')).message).toContain('did you mean [fields]?')
    expect((await calling('get: { id: 1 }', { spec: undefined })).message).toContain('needs a spec')
  })
})

describe('with a previous major named', () => {
  const options = { vendor: 'acme', compatibleWith: 7 }

  test('every call asks for it, in its own format', async () => {
    const { server } = await runSteps(
      [raw('body: {}'), raw('', 'headers: { Accept: application/yaml }')],
      options,
    )
    expect(server.seen).toMatchObject([{ accept: twin(7), type: twin(7) }, { accept: twin(7, 'yaml') }])
  })

  test('compatibility warnings are allowed, and expected ones still wanted', async () => {
    expect(await statusOf([raw('warn: old')], options)).toBe('passed')
    expect(await statusOf([raw('warn: old', 'warnings: [other]')], options)).toBe('failed')
  })

  test("skip goes by the server's version", async () => {
    const skipping = (range) => statusOf([`skip: { version: "${range}", reason: r }`, raw()], options)
    expect([await skipping(' - 7.99.99'), await skipping('8.0.0 - ')]).toEqual(['passed', 'skipped'])
  })
})
