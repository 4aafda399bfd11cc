import { createPolicy, RefusalError } from 'compatible-with'
import { describe, expect, test } from 'vitest'
import { MAX_CACHED_LENGTH, MAX_CACHED_PAIRS } from '../../src/negotiation/outcome-cache.js'
import { twin, VENDOR_JSON } from '../support/http.js'
import { acme, fixtures } from '../support/policies.js'

const accepting = (policy, accept) => policy.negotiate({ accept, hasBody: false })
const sending = (policy, contentType, accept) => policy.negotiate({ accept, contentType, hasBody: true })

test.each(fixtures.cases)('$name', ({ request, expect: expected }) => {
  const result = createPolicy(fixtures.policy).negotiate(request)
  expect(result).toMatchObject(expected)
  expect('requestType' in result).toBe('requestType' in expected)
})

describe('limits', () => {
  test('a header may have 4,096 characters and no more', () => {
    const padded = (length) => 'application/json;'.padEnd(length, ';')
    expect(accepting(acme(), padded(4096)).ok).toBe(true)
    expect(sending(acme(), padded(4096)).ok).toBe(true)
    expect(accepting(acme(), padded(4097)).detail).toBe('Accept has 4097 characters. Send at most 4096.')
    expect(sending(acme(), padded(4097)).detail).toBe('Content-Type has 4097 characters. Send at most 4096.')
  })

  test('a Content-Type that is not read has no limit', () => {
    expect(acme().negotiate({ contentType: 'x'.repeat(5000), hasBody: false }).ok).toBe(true)
  })

  test('the shortest type with too many parameters is counted', () => {
    expect(sending(acme(), `a${';b'.repeat(33)}`).code).toBe('header_too_large')
  })
})

describe('the window of versions', () => {
  test.each([
    [8, [7, 8]],
    ['8', [7, 8]],
    ['v8.4.0', [7, 8]],
    ['9.0.0-rc.1', [8, 9]],
    ['1.0.0', [0, 1]],
    ['0.9.0', [0]],
    [10, [9, 10]],
  ])('a server at %j serves %j', (version, served) => {
    const majors = Array.from({ length: 12 }, (_, major) => major)
    expect(majors.filter((major) => accepting(acme({ version }), twin(major)).ok)).toEqual(served)
  })

  test('at 0 there is no previous major to offer', () => {
    expect(accepting(acme({ version: 0 }), twin(1)).detail).toContain('serves [0].')
  })
})

describe('entries', () => {
  const parameters = { Header: ['present', 'absent'], delimiter: /./g }
  const policy = acme({
    consumes: [
      'Application/JSON',
      { type: 'text/csv', parameters },
      { type: 'multipart/form-data', allowCrossSite: true, versioned: false },
    ],
    produces: ['application/json', { type: 'text/csv', parameters }, { type: 'image/x-art', textual: true }],
  })

  test('declared parameters reach the handler in their declared spelling', () => {
    const { requestParameters } = sending(policy, 'text/csv; header=ABSENT; delimiter=";"; charset=UTF8')
    expect(Object.entries(requestParameters)).toEqual([
      ['charset', 'utf-8'],
      ['delimiter', ';'],
      ['header', 'absent'],
    ])
  })

  test.each(['text/csv; header=maybe', 'text/csv; delimiter=ab', 'application/json; boundary=x'])(
    'refuses %s',
    (contentType) => expect(sending(policy, contentType).code).toBe('parameter_unsupported'),
  )

  test('a pattern with the g flag gives the same answer every time', () => {
    for (const delimiter of 'abc') expect(sending(policy, `text/csv; delimiter=${delimiter}`).ok).toBe(true)
  })

  test.each([
    ['text/csv;header=absent;delimiter=";"', 'text/csv; delimiter=";"; header=absent; charset=utf-8'],
    ['text/csv;delimiter=";";header=absent', 'text/csv; delimiter=";"; header=absent; charset=utf-8'],
    [
      'text/vnd.acme+csv;header=absent;compatible-with=7',
      'text/vnd.acme+csv; compatible-with=7; header=absent; charset=utf-8',
    ],
    ['text/csv, text/csv;header=absent', 'text/csv; header=absent; charset=utf-8'],
    ['text/csv, text/csv;header=absent;q=0', 'text/csv; charset=utf-8'],
    ['text/csv;delimiter=a;q=0.5, text/csv;delimiter=A', 'text/csv; delimiter=A; charset=utf-8'],
    ['text/csv;header=maybe, application/json;q=0.1', 'application/json; charset=utf-8'],
    ['text/*;header=absent, image/*;q=0.1', 'image/x-art; charset=utf-8'],
    ['text/csv;q=0.1, application/json;q=0.5, text/csv', 'text/csv; charset=utf-8'],
    ['text/csv;q=0.1, application/json, text/csv', 'application/json; charset=utf-8'],
    ['text/csv;q=0.1, */*', 'application/json; charset=utf-8'],
  ])('Accept %s is answered as %s', (accept, label) => {
    expect(accepting(policy, accept).responseContentType).toBe(label)
  })

  test('an exempt upload takes its version from Accept', () => {
    expect(sending(policy, 'multipart/form-data; boundary="A b"', twin(7))).toMatchObject({
      version: 7,
      requestParameters: { boundary: 'A b' },
    })
  })

  test('an exempt type that names a version must still agree', () => {
    const contentType = 'multipart/vnd.acme+form-data; compatible-with=8'
    expect(sending(policy, contentType, twin(7)).code).toBe('version_mismatch')
  })

  test.each([
    ['application/problem+json', true],
    ['application/x-ndjson', true],
    ['image/svg+xml', true],
    ['text/anything', true],
    ['application/jsonb', false],
    ['application/context/', undefined],
    ['context/binary', false],
  ])('whether %s is textual: %s', (type, textual) => {
    if (textual === undefined) return expect(() => acme({ produces: [type] })).toThrow('[produces[0]]')
    expect(accepting(acme({ produces: [type] }), '').responseContentType.endsWith('utf-8')).toBe(textual)
  })
})

describe('options', () => {
  test('unknown parameters can be ignored, in Content-Type only', () => {
    const policy = acme({ unknownParameters: 'ignore' })
    expect(sending(policy, 'application/json; a=1').requestParameters).toEqual({})
    expect(accepting(policy, 'application/json; a=1').code).toBe('not_acceptable')
  })

  test.each([
    ['utf-16', ['UTF16', 'utf-16le', 'utf16le', 'utf-16be', 'utf16be']],
    ['latin1', ['ISO-8859-1', 'latin-1', 'iso8859-1', 'iso_8859-1']],
    ['ascii', ['US-ASCII']],
  ])('listing the charset %s allows %j', (listed, spellings) => {
    const policy = acme({ charsets: [listed] })
    for (const charset of spellings)
      expect(sending(policy, `application/json; charset=${charset}`).ok).toBe(true)
    expect(sending(policy, 'application/json; charset=utf-8').code).toBe('charset_unsupported')
  })

  test('a vendor name ignores case, and its dots are only dots', () => {
    const policy = acme({ vendor: 'Acme.Books' })
    expect(accepting(policy, 'application/vnd.acme.books+json;compatible-with=7').version).toBe(7)
    expect(accepting(policy, 'application/vnd.acmexbooks+json;compatible-with=7, */*').version).toBe(8)
    expect(accepting(policy, 'APPLICATION/VND.ACME.BOOKS+JSON;broken, */*').code).toBe('accept_invalid')
  })

  test('with() leaves its parent alone', () => {
    const parent = acme()
    expect(sending(parent.with({ consumes: ['application/yaml'] }), 'application/yaml').ok).toBe(true)
    expect(sending(parent, 'application/yaml').ok).toBe(false)
  })

  test('headers may be null, or one value for each line', () => {
    expect(acme().negotiate({ accept: null, contentType: null, hasBody: true }).code).toBe(
      'content_type_missing',
    )
    expect(sending(acme(), []).code).toBe('content_type_missing')
    expect(sending(acme(), [twin(7)], ['text/html', twin(7)]).version).toBe(7)
  })
})

describe('a refusal says what came, what is supported and what to send', () => {
  const csv = { type: 'text/csv', parameters: { header: ['present', 'absent'], delimiter: /./ } }
  const policy = acme({ consumes: ['application/json', csv] })
  const types = `one of [application/json, text/csv], or a vendor form such as [${twin(8)}].`
  const formats = `Send Accept as one of [application/json], or a vendor form such as [${twin(8)}].`
  const both = (version) =>
    `Name the same version in both, as in Content-Type [${twin(version)}] and Accept [${twin(version)}].`

  test.each([
    ['', '', `The request has a body but no Content-Type. Send Content-Type as ${types}`],
    [
      'json',
      '',
      `Content-Type [json] is malformed: expected "/" but found the end at offset 4. Send Content-Type as ${types}`,
    ],
    [['a/b', 'c/d'], '', 'Content-Type was sent 2 times: [a/b, c/d]. Send it once.'],
    ['text/xml', '', `Content-Type [text/xml] is not supported. Send Content-Type as ${types}`],
    [
      'text/csv;charset=koi8-r',
      '',
      'Charset [koi8-r] is not supported. Encode the body in one of [utf-8] and name that charset.',
    ],
    [
      'text/csv;a=1',
      '',
      'Content-Type parameter [a] is not known on text/csv, which takes [charset, header, delimiter]. Leave it out.',
    ],
    [
      'text/csv;header=no',
      '',
      'Content-Type parameter [header] cannot be [no]. Send a value from [present, absent].',
    ],
    [
      'text/csv;delimiter=no',
      '',
      'Content-Type parameter [delimiter] cannot be [no]. Send a value matching /./.',
    ],
    [`a/b${';a=1'.repeat(33)}`, '', 'Content-Type has 33 parameters on one type. Send at most 32.'],
    ['text/csv', `a/b${';a=1'.repeat(33)}`, 'Accept has 33 parameters on one type. Send at most 32.'],
    ['text/csv', 'a,'.repeat(65), 'Accept has 65 ranges. Send at most 64.'],
    [
      'text/csv',
      'json',
      `Accept range [json] is malformed: expected "/" but found the end at offset 4. ${formats}`,
    ],
    [
      'text/csv',
      '*/json',
      `Accept range [*/json] is malformed: a wildcard type needs a wildcard subtype. ${formats}`,
    ],
    [
      'text/csv',
      '*/*;q=1.5',
      `Accept range [*/*;q=1.5] is malformed: q must be a number from 0 to 1. ${formats}`,
    ],
    [
      'text/csv',
      twin('7.1'),
      'Accept has compatible-with [7.1], which is not a major version. Send one of [8, 7].',
    ],
    [
      twin('x'),
      '',
      'Content-Type has compatible-with [x], which is not a major version. Send one of [8, 7].',
    ],
    [
      'text/csv;compatible-with=7',
      '',
      'Content-Type has compatible-with on [text/csv], but only a vendor type can name a version. Send [text/vnd.acme+csv; compatible-with=7].',
    ],
    [
      'text/csv',
      '*/*;compatible-with=3',
      `Accept has compatible-with on [*/*], but only a vendor type can name a version. Send [${twin(8)}].`,
    ],
    [
      'text/csv',
      `${twin(5)},${twin(6)}`,
      `Accept asks for version [5, 6], but this server serves [8, 7]. Send one of those, as in [${twin(8)}].`,
    ],
    [
      'text/vnd.acme+csv;compatible-with=6',
      '',
      'Content-Type asks for version [6], but this server serves [8, 7]. Send one of those, as in [text/vnd.acme+csv; compatible-with=8].',
    ],
    [twin(7), twin(8), `Content-Type names version [7] but Accept names version [8]. ${both(7)}`],
    [twin(8), '*/*', `Content-Type names version [8] but Accept names no version. ${both(8)}`],
    ['application/json', twin(7), `Content-Type names no version but Accept names version [7]. ${both(7)}`],
    ['text/csv', 'text/html', `Accept [text/html] matches no format served here for version 8. ${formats}`],
  ])('%#: Content-Type %j, Accept %j', (contentType, accept, detail) => {
    expect(sending(policy, contentType, accept).detail).toBe(detail)
  })

  test('a 415 lists the supported types', () => {
    expect(sending(policy, 'a/b')).toMatchObject({
      title: 'Unsupported Media Type',
      headers: { accept: 'application/json, text/csv' },
    })
  })

  test('it quotes 200 characters at most, and no controls', () => {
    expect(sending(policy, `a/${'x'.repeat(198)}`).detail).toContain(`[a/${'x'.repeat(198)}]`)
    expect(sending(policy, `a/${'x'.repeat(199)}`).detail).toContain(`[a/${'x'.repeat(195)}...]`)
    expect(sending(policy, 'a\r\n\x1b\u202e\ud800').detail).toContain(
      '[a\\u000d\\u000a\\u001b\\u202e\\ud800]',
    )
    expect(sending(policy, `😀${'😀'.repeat(200)}`).detail).toContain(`[${'😀'.repeat(98)}...]`)
  })

  test('as an error it has the fields that error handlers read', () => {
    expect(new RefusalError('body_too_large', 'Too big.', { a: 'b' })).toMatchObject({
      name: 'RefusalError',
      message: 'Too big.',
      title: 'Content Too Large',
      status: 413,
      statusCode: 413,
      expose: true,
      headers: { a: 'b' },
    })
    expect(() => new RefusalError('toString', '')).toThrow('Unknown refusal code [toString]')
  })
})

describe('the cache', () => {
  const fill = (policy, count) => {
    for (let index = 0; index < count; index++) accepting(policy, `a/b${index}`)
  }

  test('answers a repeated pair, and a caller cannot alter the answer', () => {
    const policy = acme()
    const first = sending(policy, VENDOR_JSON)
    const refusal = sending(policy, 'a/b')
    fill(policy, 10)
    expect(sending(policy, VENDOR_JSON)).toBe(first)
    for (const part of [first, first.requestParameters, first.responseParameters, refusal, refusal.headers]) {
      expect(() => Object.assign(part, { version: 3 })).toThrow(TypeError)
    }
  })

  test('is bounded in count, again and again', () => {
    const policy = acme()
    for (let round = 0; round < 2; round++) {
      const first = accepting(policy, `*/*, a/round${round}`)
      fill(policy, MAX_CACHED_PAIRS)
      expect(accepting(policy, `*/*, a/round${round}`)).not.toBe(first)
    }
  })

  test('is bounded in length', () => {
    const policy = acme()
    const isKept = (length) => {
      const [contentType, accept] = [VENDOR_JSON, '*/*'.padEnd(length - VENDOR_JSON.length)]
      const first = sending(policy, contentType, accept)
      return sending(policy, contentType, accept) === first
    }
    expect([isKept(MAX_CACHED_LENGTH), isKept(MAX_CACHED_LENGTH + 1)]).toEqual([true, false])
  })

  test('is shared by routes that negotiate alike', () => {
    const policy = acme()
    expect(accepting(policy.with({ query: ['q'] }), '*/*')).toBe(accepting(policy, '*/*'))
  })
})

test('a refusal advises an old client to keep its own version', () => {
  const policy = createPolicy({ vendor: 'acme', version: 8 })
  const old = 'application/vnd.acme+json; compatible-with=7'
  const details = [
    policy.negotiate({ accept: old, contentType: 'text/plain', hasBody: true }),
    policy.negotiate({ accept: old, hasBody: true }),
    policy.with({ defaultVersion: 7 }).negotiate({ accept: 'text/html' }),
    policy.with({ defaultVersion: 7 }).negotiate({ accept: 'text' }),
  ].map(({ detail }) => detail)
  for (const detail of details) expect(detail).toContain(`a vendor form such as [${old}].`)
})
