import { readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { answerHeaders } from '../../src/negotiation/answer-headers.js'
import { compileHeaderRules } from '../../src/negotiation/header-rules.js'
import { OutcomeCache } from '../../src/negotiation/outcome-cache.js'
import { outcomeFor } from '../../src/negotiation/request-outcome.js'
import { twin } from '../support/http.js'
import { acme } from '../support/policies.js'

const groups = JSON.parse(readFileSync(new URL('../fixtures/clients.json', import.meta.url), 'utf8'))

const cacheOf = (options) => new OutcomeCache(compileHeaderRules({ vendor: 'acme', version: 8, ...options }))
const outcomeOn = (outcomes, headers, search = '') =>
  outcomeFor(outcomes, headers.accept ?? '', headers['content-type'], {
    method: 'GET',
    path: '/',
    search,
    header: (name) => headers[name],
  })

describe.each(groups)('$name', ({ options, cases }) => {
  // One cache for all, so that no case gets the outcome of another.
  const outcomes = cacheOf(options)
  test.each(cases)('$name', ({ request, expect: { code, version, label, requestType, warned = false } }) => {
    const { result, agreement, warnings } = outcomeOn(outcomes, request.headers, request.query)
    expect(result.ok).toBe(!code && options.mode !== 'report')
    if (code) expect(result.code).toBe(code)
    else
      expect(agreement).toMatchObject({
        version,
        responseContentType: label,
        ...(requestType && { requestType }),
      })
    expect(warnings.length > 0).toBe(warned)
  })
})

describe('a refusal can be mended from its message', () => {
  const upload = { type: 'multipart/form-data', allowCrossSite: true, versioned: true }
  const outcomes = cacheOf({
    consumes: [upload],
    defaultVersion: 'required',
    versionFrom: { header: 'Api-Version', query: 'v' },
  })
  const asUpload = (version) => `Content-Type [multipart/form-data] and Accept [${twin(version)}].`

  test.each([
    [
      {},
      `The request names no version. Name one of [8, 7], as in the header [Api-Version: 8], or the query parameter [v=8], or Accept [${twin(8)}].`,
    ],
    [
      { 'api-version': '6' },
      'Header [Api-Version] asks for version [6], but this server serves [8, 7]. Send one of those.',
    ],
    [
      { 'api-version': 'v7\u202e' },
      'Header [Api-Version] is [v7\\u202e], which is not a major version. Send one of [8, 7].',
    ],
    [
      { 'api-version': '7', accept: twin(8) },
      'Header [Api-Version] names version [7] but Accept names version [8].',
    ],
    [{ 'content-type': 'a/b' }, 'Send Content-Type as one of [multipart/form-data].'],
    [{ 'content-type': 'multipart/form-data' }, asUpload(8)],
    [{ 'content-type': 'multipart/form-data; compatible-with=7' }, asUpload(7)],
    [{ 'content-type': 'multipart/vnd.acme+form-data; compatible-with=7' }, asUpload(7)],
    [{ 'content-type': 'multipart/vnd.acme+form-data; compatible-with=6' }, asUpload(8)],
    [{ accept: 'multipart/form-data; compatible-with=7' }, `Send [${twin(7)}].`],
  ])('%j', (headers, detail) => expect(outcomeOn(outcomes, headers).result.detail).toContain(detail))
})

test.each([
  [undefined, 'private'],
  ['no-store', 'private, no-store'],
  [['Public', 'S-MaxAge=9, immutable'], 'private, immutable'],
  ['private="set-cookie, x-a", no-cache="a, public"', 'private, no-cache="a, public"'],
])('a pinned answer with Cache-Control %j gets %s', (given, expected) => {
  const outcome = outcomeOn(cacheOf({ defaultVersion: () => undefined }), {})
  const existing = { 'cache-control': given, 'cdn-cache-control': 'max-age=600', vary: '*' }
  expect(answerHeaders(outcome, (name) => existing[name])).toEqual({
    vary: '*',
    'cache-control': expected,
    'cdn-cache-control': 'no-store',
  })
})

test('negotiate obeys a fixed default, and does not ask a pin', () => {
  const answer = (defaultVersion) => acme({ defaultVersion }).negotiate({ hasBody: false })
  expect([answer(7).version, answer('required').code, answer(() => 7).version]).toEqual([
    7,
    'version_required',
    8,
  ])
})

test("a listed type and a declared parameter are the app's own, whatever they look like", () => {
  const produces = ['application/vnd.acme.v1+json', { type: 'text/vcard', parameters: { version: ['4.0'] } }]
  for (const accept of [produces[0], 'text/vcard; version=4.0']) {
    expect(outcomeOn(cacheOf({ produces }), { accept })).toMatchObject({ faults: [], warnings: [] })
  }
})

test.each([
  [{ defaultVersion: 6 }, '[defaultVersion] must be one of the served majors [8, 7]'],
  [{ defaultVersion: 'latest' }, '[defaultVersion]'],
  [{ versionFrom: 'Api-Version' }, '[versionFrom] must be an object'],
  [{ versionFrom: { headers: 'a' } }, '[versionFrom.headers] is unknown'],
  [{ versionFrom: { header: 'Api Version' } }, '[versionFrom.header]'],
  [{ versionFrom: { header: 'Accept' } }, '[versionFrom.header]'],
  [{ versionFrom: { query: '' } }, '[versionFrom.query]'],
  [{ versionFrom: { subtype: 'v' } }, '[versionFrom.subtype]'],
  [{ versionFrom: { vendors: ['a|b'] } }, '[versionFrom.vendors[0]]'],
  [{ versionFrom: { subtype: true }, produces: ['application/vnd.acme.v7+json'] }, 'must be the plain type'],
  [{ produces: ['*/json'] }, '[produces[0]]'],
  [{ consumes: ['application/*+json'] }, '[consumes[0]]'],
])('%j throws, naming %s', (options, message) => expect(() => acme(options)).toThrow(message))
