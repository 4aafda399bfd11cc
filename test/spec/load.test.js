import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { checkSpec, loadSpec, SpecError } from 'compatible-with/spec'
import { expect, test } from 'vitest'
import { folderOf } from '../support/files.js'
import { api, specFolder, specOf } from '../support/specs.js'

const gone = { version: '7.0.0', description: 'Types are going.' }
const params = { refresh: { type: 'enum', options: ['true', 'wait_for'], default: 'false' } }

test('both shapes load into one model', () => {
  const parts = { index: { type: 'string' }, type: { type: 'string' } }
  const body = { required: true, serialize: 'bulk' }
  const { apis } = specOf({
    legacy: {
      methods: ['POST', 'PUT'],
      url: {
        paths: ['/{index}/_bulk'],
        deprecated_paths: [{ path: '/{index}/{type}/_bulk', ...gone }],
        parts,
        params,
      },
      body,
    },
    current: api(
      [
        { route: 'POST,PUT /{index}/_bulk', parts },
        { route: 'POST,PUT /{index}/{type}/_bulk', parts, deprecated: gone },
      ],
      { params, body },
    ),
  })
  const [legacy, current] = [apis.get('legacy'), apis.get('current')]
  expect([legacy.shape, current.shape]).toEqual(['legacy', 'current'])
  for (const key of ['paths', 'params', 'body']) expect(legacy[key]).toEqual(current[key])
  expect(current.paths[1]).toMatchObject({ methods: ['POST', 'PUT'], deprecated: gone })
  expect(current.body).toEqual({ required: true, bulk: true })
})

test('the oddities of real files are read', () => {
  const spec = specOf({
    _common: { params: { pretty: { type: 'boolean' } } },
    '_internal.health': {
      url: { paths: [{ path: '_health/', method: 'get', deprecated: true }] },
      params: { size: { type: 'number|string' }, bare: {} },
      body: null,
      visibility: 'private',
    },
  })
  const health = spec.apis.get('_internal.health')
  expect([...spec.commonParams.keys()]).toEqual(['pretty'])
  expect(health.paths).toMatchObject([{ path: '/_health', methods: ['GET'], deprecated: {} }])
  expect([...health.params.values()].map(({ types }) => types)).toEqual([['number', 'string'], []])
  expect(health.body).toBeUndefined()
})

test.each([
  ['a byte-order mark and CRLF', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
  ['UTF-16 with a mark', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
])('a file with %s loads', (_, save) => {
  const folder = folderOf({ 'a.json': save(JSON.stringify({ a: api('GET /é') }, null, 2)) })
  expect(loadSpec(pathToFileURL(folder)).apis.get('a').paths[0].path).toBe('/é')
})

test.each([
  ['{\n"a": {,\n}', /line 2/],
  [{ a: api('GET /a', { headers: { accept: ['a/*+json'] } }) }, /a media type without wildcards/],
  [[], /at the top: expected an object/],
  [{}, /expected an object with the API's name/],
  [{ a: { url: {} } }, /at a\.url\.paths: expected at least one path, found nothing/],
  [{ a: api('FETCH /a') }, /at a\.url\.paths\[0\]\.methods\[0\]: expected one of GET.*found "FETCH"/],
  [{ a: { url: { paths: ['/a'] } } }, /at a\.methods: expected at least one HTTP method/],
  [{ a: api('GET /a/{id') }, /at a\.url\.paths\[0\]\.path: expected a path/],
  [{ a: api('GET /a', { params: { q: { type: 7 } } }) }, /at a\.params\.q\.type: expected a list, found 7/],
  [{ a: api('GET /a', { body: { required: 'yes' } }) }, /at a\.body\.required: expected true or false/],
  [
    { a: api('GET /a', { headers: { accept: ['json'] } }) },
    /at a\.headers\.accept\[0\]: expected a media type/,
  ],
])('the error for %j names the file and the place', (content, message) => {
  const folder = folderOf({ 'a.json': content })
  expect(() => loadSpec(folder)).toThrow(SpecError)
  expect(() => loadSpec(folder)).toThrow(join(folder, 'a.json'))
  expect(() => loadSpec(folder)).toThrow(message)
})

test('an empty folder and a repeated API are errors', () => {
  expect(() => loadSpec(folderOf())).toThrow('has no .json files')
  const content = { a: api('GET /a') }
  expect(() => loadSpec(folderOf({ 'a.json': content, 'b.json': content }))).toThrow(
    /b\.json.*already defined in .*a\.json/,
  )
})

test('checkSpec reports every bad file, and a missing stability in the current shape only', () => {
  const folder = specFolder({
    bad: {},
    legacy: { methods: ['GET'], url: { paths: ['/a'] } },
    unstated: api('GET /b', { stability: undefined }),
    worse: { url: 1 },
  })
  expect(checkSpec(folder).map(({ message }) => message)).toEqual([
    expect.stringContaining('bad.json'),
    expect.stringContaining('worse.json'),
    expect.stringContaining('at unstated: stability is missing'),
  ])
})
