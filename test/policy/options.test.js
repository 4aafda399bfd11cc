import { createPolicy, migrateFields } from 'compatible-with'
import { compatibleWith, versioned } from 'compatible-with/node'
import { expect, test } from 'vitest'
import { acme } from '../support/policies.js'

const entry = (more) => ({ consumes: [{ type: 'text/csv', ...more }] })

test.each([
  [
    { vendor: undefined },
    '[vendor] must be a name of letters, digits, ".", "_" and "-", such as "acme", not undefined',
  ],
  [{ vendor: 'a+b' }, '[vendor]'],
  [{ vendor: ' a' }, '[vendor]'],
  [{ vendor: 7 }, '[vendor]'],
  [{ version: '8.4' }, '[version] must be a semver string such as "8.4.0", or a major such as 8, not "8.4"'],
  [{ version: 8.4 }, '[version]'],
  [{ version: -1 }, '[version]'],
  [{ version: 2 ** 60 }, '[version]'],
  [{ version: [8] }, 'not a list'],
  [{ version: {} }, 'not an object'],
  [{ version: () => 8 }, 'not a function'],
  [{ version: null }, 'not null'],
  [{ consume: [] }, '[consume] is unknown. Known here: [vendor, version, consumes'],
  [{ consumes: [] }, '[consumes] must be a list of at least one media type, not an empty list'],
  [{ consumes: 'application/json' }, '[consumes]'],
  [{ consumes: [null] }, '[consumes[0]] must be an object'],
  [{ consumes: ['a/b', 'json'] }, '[consumes[1]] must be a media type without parameters'],
  [{ consumes: ['a/b', 'A/B'] }, '[consumes[1]] repeats a/b'],
  [{ produces: ['*/json'] }, '[produces[0]]'],
  [{ produces: ['text/csv; header=absent'] }, '[produces[0]]'],
  [{ produces: ['application/vnd.acme+json'] }, '[produces[0]] must be the plain type'],
  [{ consumes: ['Text/Plain'] }, "write { type: 'text/plain', allowCrossSite: true }"],
  [{ consumes: ['application/x-www-form-urlencoded'] }, 'without a preflight'],
  [{ consumes: [{ type: 'multipart/form-data' }] }, 'without a preflight'],
  [entry({ params: {} }), '[consumes[0].params] is unknown'],
  [entry({ versioned: 'no' }), '[consumes[0].versioned] must be a boolean'],
  [entry({ allowCrossSite: 1 }), '[consumes[0].allowCrossSite]'],
  [entry({ textual: 1 }), '[consumes[0].textual]'],
  [entry({ parameters: [] }), '[consumes[0].parameters] must be an object'],
  [
    entry({ parameters: { 'a b': ['1'] } }),
    'keyed by tokens other than [charset, compatible-with, q], not "a b"',
  ],
  [entry({ parameters: { '': ['1'] } }), 'keyed by tokens'],
  [entry({ parameters: { Charset: ['1'] } }), 'keyed by tokens'],
  [entry({ parameters: { a: ['1', 2] } }), '[consumes[0].parameters.a] must be a list of strings'],
  [{ charsets: [] }, '[charsets] must be a list of at least one charset'],
  [{ charsets: 'utf-8' }, '[charsets] must be a list of strings'],
  [{ charsets: ['klingon'] }, '[charsets] must be a list of known charsets, not "klingon"'],
  [{ unknownParameters: true }, '[unknownParameters] must be one of [refuse, ignore]'],
  [{ codecs: [() => {}] }, '[codecs[0]] must be a codec'],
  [{ codecs: [{ types: ['a/b'], decode: 1 }] }, '[codecs[0].decode]'],
  [{ decode: 'no' }, '[decode]'],
  [{ body: true }, '[body]'],
  [{ limits: { bodyBytes: '1mb' } }, '[limits.bodyBytes]'],
  [{ limits: { bodyDepth: 1001 } }, '[limits.bodyDepth] must be a whole number from 1 to 1000'],
  [{ limits: { body: 1 } }, '[limits.body] is unknown'],
  [{ query: 'q' }, '[query]'],
  [{ query: { q: { type: 'float' } } }, '[query.q.type]'],
  [{ query: { q: { until: 6 } } }, '[query.q.until] is version 6, which is no longer served. Delete'],
  [{ until: 6 }, '[until] is version 6'],
  [{ until: '7' }, '[until] must be a major'],
  [{ exemptQuery: 'pretty' }, '[exemptQuery]'],
  [{ formatParameter: 'format' }, '[formatParameter]'],
  [{ deprecated: { since: 'last week' } }, '[deprecated.since]'],
  [{ deprecated: { since: '2027-02-30' } }, '[deprecated.since]'],
  [{ deprecated: { since: '2027-02-01T10:00:00' } }, '[deprecated.since]'],
  [{ deprecated: { since: '2027-01-02', sunset: '2027-01-01' } }, '[deprecated.sunset] must not be before'],
  [{ previousMajor: { sunset: new Date(Number.NaN) } }, '[previousMajor.sunset]'],
  [{ agent: 'my server' }, '[agent]'],
  [{ mode: 'warn' }, '[mode] must be one of [enforce, report]'],
  [{ mode: { version_mismach: 'report' } }, '[mode.version_mismach] is unknown'],
  [{ refusals: 'throw' }, '[refusals]'],
  [{ exclude: ['/static/*'] }, '[exclude[0]]'],
  [{ route: {} }, '[route]'],
  [{ logger: {} }, '[logger]'],
  [{ client: 'x-client' }, '[client]'],
  [{ usage: 1 }, '[usage]'],
  [{ meter: {} }, '[meter]'],
])('%j throws at start-up, naming %s', (options, message) => {
  expect(() => acme(options)).toThrow(message)
  expect(() => acme().with(options)).toThrow(message)
})

const handler = () => ({})

test.each([
  [() => createPolicy(), 'compatible-with: option [options] must be an object, not undefined'],
  [
    () => compatibleWith({ vendor: 'acme', version: 8 }, handler),
    '[policy] must be the result of createPolicy()',
  ],
  [() => compatibleWith(acme()), '[handler] must be a function'],
  [() => versioned({}), '[versioned] must be an object with [current], a major, or both'],
  [() => versioned({ current: undefined }), '[versioned.current]'],
  [() => versioned({ v7: handler }), '[versioned.v7] is neither [current] nor a major'],
  [
    () => versioned({ 7: { request: handler } }),
    '[versioned.7] is a migration, which needs a [current] handler',
  ],
  [() => versioned({ current: handler, 7: { requst: handler } }), '[versioned.7.requst] is unknown'],
  [
    () => compatibleWith(acme(), versioned({ 6: handler })),
    'is for version 6, but this server serves [8, 7]. Delete it',
  ],
  [
    () => compatibleWith(acme(), versioned({ 8: handler })),
    '[versioned.8] is the current major. Name it [current]',
  ],
  [() => migrateFields({ rename: {} }), '[rename] is unknown'],
  [() => migrateFields({ renamed: { a: '__proto__.b' } }), '[renamed.a] must be a dotted path'],
])('wrong set-up %# throws: %2$s', (setUp, message) => {
  expect(setUp).toThrow(message)
})
