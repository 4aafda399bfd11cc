import { createPolicy } from 'compatible-with'
import { afterEach, describe, expect, test, vi } from 'vitest'
import { answerHeaders } from '../../src/negotiation/answer-headers.js'
import { outcomeFor } from '../../src/negotiation/request-outcome.js'
import { isBefore } from '../../src/policy/by-version.js'
import { compilePolicy, settingsOf } from '../../src/policy/policy.js'
import { twin } from '../support/http.js'

const policyOf = (versions, more) => createPolicy({ vendor: 'acme', versions, ...more })
const EVERYWHERE = { header: 'Api-Version', query: 'v', path: '/api/v{version}', subtype: true }

function judge(policy, { path = '/api/books', search = '', accept = '', ...headers } = {}) {
  const request = { method: 'GET', path, search, header: (name) => headers[name] }
  return outcomeFor(settingsOf(policy).outcomes, accept, undefined, request)
}
const verdict = (policy, request) => {
  const { result, versionName } = judge(policy, request)
  return result.ok ? versionName : result.code
}
const ways = (name) => [
  { accept: twin(name) },
  { accept: `application/vnd.acme.v${name}+json` },
  { 'api-version': name },
  { search: `v=${name}` },
  { path: `/api/v${name}/books` },
]

afterEach(() => vi.useRealTimers())

describe.each([
  ['majors', [3, 7, 8], '5'],
  ['dates', ['2024-01-01', '2024-09-30.acacia', '2026-12-01'], '2025-04-01'],
  ['minors', ['2.9', '2.10', '2.15'], '2.1'],
  ['words', ['1alpha1', 'Beta', 1], '2alpha3'],
])('%s', (_kind, versions, unlisted) => {
  const names = versions.map(String)
  const policy = policyOf(versions, { versionFrom: EVERYWHERE })

  test('a name is read in every place and in any case, and may stand in all at once', () => {
    for (const name of names) {
      const requests = [...ways(name), ...ways(name.toUpperCase()), Object.assign({}, ...ways(name))]
      expect(requests.map((request) => verdict(policy, request))).toEqual(requests.map(() => name))
    }
    expect(verdict(policy)).toBe(names[2])
  })

  test('any two places must agree', () => {
    const [older, newer] = [ways(names[0]).slice(1), ways(names[1]).slice(1)]
    for (const [at, one] of older.entries()) {
      for (const other of newer.toSpliced(at, 1))
        expect(verdict(policy, { ...one, ...other })).toBe('version_mismatch')
    }
  })

  test('a name that is not listed is refused with those that are', () => {
    for (const request of ways(unlisted)) {
      const { code, detail } = judge(policy, request).result
      expect(code).toBe('version_unsupported')
      expect(detail).toContain(`[${unlisted}], but this server serves [${names.toReversed().join(', ')}]`)
    }
  })

  test('the order is that of the list', () => {
    const numbers = names.map((name) => judge(policy, { 'api-version': name }).version)
    expect(numbers[0] < numbers[1] && numbers[1] < numbers[2]).toBe(true)
    expect(numbers.map((number) => isBefore(settingsOf(policy), number, names[1]))).toEqual([
      true,
      false,
      false,
    ])
  })

  test('the label and the header give the name back', () => {
    const outcome = judge(policy, { accept: twin(names[1]) })
    expect(outcome.agreement).toMatchObject({ compatible: true, versionName: names[1] })
    expect(outcome.agreement.responseContentType).toBe(`${twin(names[1])}; charset=utf-8`)
    expect(answerHeaders(outcome, () => undefined)['api-version']).toBe(names[1])
  })

  test('a default and a pin take names', () => {
    for (const defaultVersion of [versions[0], names[0], () => versions[0]]) {
      expect(verdict(policy.with({ defaultVersion }))).toBe(names[0])
    }
    expect(verdict(policy.with({ defaultVersion: () => unlisted }))).toBe('version_unsupported')
  })
})

test('isBefore throws for a name that has no place in the order', () => {
  expect(() => isBefore(settingsOf(policyOf(['2.9', '2.10'])), 1, '2.1')).toThrow('[2.9, 2.10], not [2.1]')
})

describe('the path', () => {
  const policy = policyOf([6, 7, 8], { versionFrom: { path: '/v{version}' }, defaultVersion: 'required' })

  test.each([
    ...['/v7', '/v7/', '/v7/books', '/V7/books', '/%767/books', '/v%37/books', '//v7/books'].map((path) => [
      path,
      '7',
    ]),
    ...['/videos', '/v', '/v7beta/x', '/v2fa', '/x/v7/books', '/7'].map((path) => [path, 'version_required']),
    ['/v70/books', 'version_unsupported'],
    ['/v7.1/books', 'version_invalid'],
  ])('%s gives %s', (path, expected) => expect(verdict(policy, { path })).toBe(expected))

  test('a bare number is no version beside a bare date', () => {
    const dated = policyOf(['2025-01-01', '2026-01-01'], { versionFrom: { path: '/{version}' } })
    const verdicts = ['/42', '/2025-01-01/a', '/2025-02-02/a'].map((path) => verdict(dated, { path }))
    expect(verdicts).toEqual(['2026-01-01', '2025-01-01', 'version_unsupported'])
  })

  test('asks no pin, and so makes no answer private', () => {
    const outcome = judge(policy.with({ defaultVersion: () => 6 }), { path: '/v7/books' })
    expect(answerHeaders(outcome, () => undefined)).toEqual({ vary: 'Accept' })
  })

  test.each([
    ['/api/v{version}', '/api/v7/books', '/api/books'],
    ['/v{version}', '/v7', '/'],
    ['/v{version}', '/v7//other.test/a', '/other.test/a'],
    ['/v{version}/api/', '/v7/api/books/', '/api/books/'],
    ['/api-{version}.x', '/api-7.x/books', '/books'],
    [{ pattern: '/api/v{version}', app: '/api/v1' }, '/api/v7/books', '/api/v1/books'],
  ])('%j shows %s as %s', (path, sent, seen) => {
    const { versionPath } = settingsOf(policy.with({ versionFrom: { path } })).rules
    expect(versionPath.toApp(sent)).toBe(seen)
    expect(versionPath.toApp(versionPath.toClient(seen, '6'))).toBe(seen)
  })
})

describe('the end of a version', () => {
  const versions = [{ name: 5, gone: true }, { name: 6, gone: '2027-06-30' }, 7, 8]

  test('it is refused with 410 and what to send, in every place', () => {
    const policy = policyOf(versions, { versionFrom: EVERYWHERE })
    for (const request of ways('5')) {
      expect(judge(policy, request).result).toMatchObject({
        status: 410,
        code: 'version_gone',
        title: 'Gone',
      })
    }
    expect(verdict(policy.with({ defaultVersion: () => 5 }))).toBe('version_gone')
    expect(verdict(policy, { accept: `${twin(5)}, ${twin(7)}; q=0.5` })).toBe('7')
  })

  test('a running server starts to refuse on the day', () => {
    const policy = policyOf(versions, { versionFrom: EVERYWHERE, defaultVersion: 6 })
    const verdicts = () => new Set([{}, ...ways('6')].map((request) => verdict(policy, request)))
    const detailFor = (name) => judge(policy, { 'api-version': name }).result.detail
    vi.setSystemTime('2027-06-29T23:59:59.999Z')
    expect(verdicts()).toEqual(new Set(['6']))
    expect(detailFor('5')).toContain('[8, 7, 6]')
    vi.setSystemTime('2027-06-30T00:00:00Z')
    expect(verdicts()).toEqual(new Set(['version_gone']))
    expect(detailFor('5')).toContain('[8, 7]')
    expect(detailFor('6')).toBe(
      'Header [Api-Version] asks for version [6], which has been gone since 2027-06-30. This server serves [8, 7]. Send one of those.',
    )
  })
})

test.each([
  [{ versions: [] }, '[versions] must be a list of versions'],
  [{ versions: [8, 7] }, 'must list the oldest first, but has [8] before [7]'],
  [{ versions: ['2026-01-01', '2025-01-01'] }, 'must list the oldest first'],
  [{ versions: ['a', 'A'] }, '[versions[1]] repeats [A]'],
  [{ versions: [2.9, 2.1] }, '[versions[0]] must be a major, or a string'],
  [{ versions: ['a b'] }, '[versions[0]] must be'],
  [{ versions: ['current'] }, 'which is a keyword'],
  [{ versions: [{ name: 7, sunst: '2027-01-01' }, 8] }, '[versions[0].sunst] is unknown'],
  [{ versions: [{ name: 7, gone: 'soon' }, 8] }, '[versions[0].gone] must be a Date'],
  [{ versions: [7, { name: 8, gone: true }] }, 'is on the last version'],
  [{ version: '9.0.0' }, '[version] is [9.0.0], but the last of [versions] is [8]'],
  [{ changes: { 5: {} } }, '[changes.5] is for version 5, but this server serves [8, 7, 6]'],
  [{ changes: { 8: {} } }, '[changes.8] is the current major'],
  [{ migrate: { 8: {} } }, '[migrate.8] is the current major'],
  [
    { versions: [{ name: 7, gone: true }, 8], defaultVersion: 7 },
    '[defaultVersion] must be one of the served majors [8]',
  ],
  [{ versions: ['a', 'b'], until: 'c' }, '[until] must be one of the versions [b, a]'],
  [{ routes: { '/a': { since: 8, until: 7 } } }, '[routes./a.since] must not be after [until]'],
  [{ versionFrom: { path: '/v' } }, '[versionFrom.path] must be a path whose only part is {version}'],
  [{ versionFrom: { path: { pattern: '/v{version}', app: 'api' } } }, '[versionFrom.path.app]'],
])('%j throws at start-up', (options, message) => {
  expect(() => compilePolicy(policyOf([6, 7, 8], options))).toThrow(message)
})

test('a list that has grown since an earlier policy is read anew', () => {
  const versions = [7, 8]
  policyOf(versions)
  versions.push(9)
  expect(verdict(policyOf(versions))).toBe('9')
})

test.each(['curent', 'previous', 'v77'])(
  'versioned() refuses the key [%s] when it is called',
  async (key) => {
    const { versioned } = await import('compatible-with/express')
    expect(() => versioned({ [key]: () => {} })).toThrow('is neither [current] nor a major')
  },
)
