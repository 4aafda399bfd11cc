import { cbor, csv, smile, text, tsv, yaml } from 'compatible-with/codecs'
import { describe, expect, test } from 'vitest'
import { parseExactJson } from '../../src/body/exact-numbers.js'
import { decode } from '../support/codecs.js'
import { decodeExactly, encode, hex } from './formats.js'

test.each([yaml(), cbor(), smile()])(
  '$types.0 honours toJSON, and keeps bytes, big integers and order',
  (codec) => {
    const user = { password: 'secret', toJSON: () => ({ name: 'Ann' }) }
    const value = {
      user,
      at: new Date(0),
      gone: undefined,
      id: 2n ** 63n - 1n,
      bytes: Uint8Array.of(1, 255),
      day: '2026-01-01',
      no: 'no',
    }
    const result = decode(codec, encode(codec, value))
    expect(Object.entries(result)).toEqual([
      ['user', { name: 'Ann' }],
      ['at', '1970-01-01T00:00:00.000Z'],
      ['id', value.id],
      ['bytes', value.bytes],
      ['day', '2026-01-01'],
      ['no', 'no'],
    ])
  },
)

test('bytes that a codec read are base64 in JSON and in a table, and stay bytes elsewhere', () => {
  const value = decode(yaml(), 'a: !!binary aGk=')
  expect(JSON.stringify(value)).toBe('{"a":"aGk="}')
  expect(encode(csv(), { ...value, all: value })).toBe('a,all\r\naGk=,"{""a"":""aGk=""}"\r\n')
  expect(encode(cbor(), value)).toEqual(hex('a1 6161 426869'))
})

test.each([cbor(), smile(), csv(), tsv(), text()])(
  '$types.0 leaves half a surrogate pair to JSON',
  (codec) => {
    for (const value of ['\ud800', [['\ud800']], { '\udc00': 1 }])
      expect(encode(codec, value)).toBeUndefined()
  },
)

test.each([cbor(), smile()])('$types.0 leaves a number that we would not read back to JSON', (codec) => {
  for (const number of ['1e9999999999', '9'.repeat(700), `0.${'9'.repeat(700)}`])
    expect(encode(codec, parseExactJson(number))).toBeUndefined()
  expect(encode(codec, 2n ** 2048n)).toBeUndefined()
})

test("a user's codec that cannot write an exact number leaves it to JSON, and its other faults are its own", () => {
  const codec = { types: ['text/x-doubled'], encode: ({ n }) => (n * 2).toFixed(n === 1 ? 101 : 0) }
  expect([encode(codec, { n: 2 }), encode(codec, { n: 2n })]).toEqual(['4', undefined])
  expect(() => encode(codec, { n: 1 })).toThrow(RangeError)
})

describe('YAML', () => {
  test.each([
    ['[-.5, +.5, 1., 007.5, -.inf, 123e456]', [-0.5, 0.5, 1, 7.5, -Infinity, '123e456']],
    ['# first\n\n---x: 1', { '---x': 1 }],
    [
      '1.10: a\n007: b\n~: c\nTrue: d\n0x1f : e',
      { '1.10': 'a', '007': 'b', '~': 'c', True: 'd', '0x1f': 'e' },
    ],
    ['{ # why?\n 1.0, 2.0: 2.0, ? 3.0 }', { '1.0': null, '2.0': 2, '3.0': null }],
    ['- ? 1.0\n  : 2.0\n- [1.0: 2.0, 3.0]', [{ '1.0': 2 }, [{ '1.0': 2 }, 3]]],
    ['&a 1.0: x\nb: *a', { '1.0': 'x', b: 1 }],
    [':a:\n:b:\n  - 1\n:c: 2 # what?\n:d:\n  3', { ':a': null, ':b': [1], ':c': 2, ':d': 3 }],
  ])('reads %j', (source, value) => expect(decode(yaml(), source)).toEqual(value))

  test.each([
    'a: {{ a }}',
    '? [a]\n: c',
    '[]: c',
    '- [{a: b}: c]',
    '? - a\n: b',
    '{: b}',
    '[&a 1.0, *a : b]',
  ])('refuses the key in %j', (source) =>
    expect(() => decode(yaml(), source)).toThrow('a key at line 1 is not text'),
  )

  test('merges as often as the body limit allows, and lists the one limit that js-yaml keeps', () => {
    const base = '- &d { a: 1, b: 2, c: 3, d: 4, e: 5 }\n'
    expect(decode(yaml(), base + '- <<: *d\n'.repeat(2500)).at(-1).e).toBe(5)
    expect(() => decode(yaml(), `${base}- <<: [${'*d,'.repeat(101)}]`)).toThrow('List at most 100')
  })

  test('merges within merges copy only so many keys', () => {
    const keys = Array.from({ length: 200 }, (_, at) => `k${at}`)
    const source = `${'{<<: '.repeat(90)}{${keys}}${'}'.repeat(90)}`
    expect(() => decode(yaml(), source, { bodyBytes: 2000 })).toThrow('merges copy too many keys')
  })

  test('a high body limit does not let a small body repeat that much', () => {
    const source = `- &a ${'x'.repeat(10_000)}\n${'- *a\n'.repeat(500)}`
    expect(() => decode(yaml(), source, { bodyBytes: 1e8 })).toThrow('repeat over 4194304')
  })

  test('a deep value grows by no indentation', () => {
    let value = Array(1000).fill('a\nb')
    for (let depth = 0; depth < 990; depth++) value = { a: value }
    const written = encode(yaml(), value)
    expect(written.length).toBeLessThan(2 * JSON.stringify(value).length)
    expect(JSON.stringify(decode(yaml(), written, { bodyDepth: 1000 }))).toBe(JSON.stringify(value))
  })

  test('reads aliases and merges, and dates as text', () => {
    expect(decode(yaml(), 'a: &a { x: 2026-01-01 }\nb: { <<: *a, y: 0x10 }').b).toEqual({
      x: '2026-01-01',
      y: 16,
    })
  })

  test('writes a whole number above 2^53 as a float', () => {
    expect(encode(yaml(), [-(2 ** 53), 1e21])).toBe('- -9.007199254740992e+15\n- 1.0e+21\n')
  })

  test('an alias costs the size of what it repeats', () => {
    const source = `- &a ${'x'.repeat(49)}\n- *a\n- *a`
    expect(decode(yaml(), source, { bodyBytes: 100 })).toHaveLength(3)
    expect(() => decode(yaml(), source, { bodyBytes: 99 })).toThrow('aliases')
  })

  test.each([
    ['&a [*a, *a]', 'nests too deeply'],
    ['a: 1\n---\nb: 2', 'single document'],
    ['a: !!js/function x', 'unknown tag'],
    ['---x: 1\n---x: 2', 'duplicated mapping key at line 2'],
    ['a:\u00a01\nb: 2', 'line 1 has the invisible [\\u00a0]'],
    ['a: 1\nb: \u0007', 'line 2 has the invisible [\\u0007]'],
    ['1'.repeat(600), 'over 512 digits'],
  ])('refuses %#: %2$s', (source, cause) => expect(() => decode(yaml(), source)).toThrow(cause))

  test('reads as deep as the limit, in either style', () => {
    expect(decode(yaml(), '[[[1]]]', { bodyDepth: 3 })).toEqual([[[1]]])
    expect(decode(yaml(), 'a:\n  - b: 1', { bodyDepth: 3 })).toEqual({ a: [{ b: 1 }] })
  })
})

describe('CBOR', () => {
  test.each([
    ['18446744073709551615', '1b ffffffffffffffff'],
    ['18446744073709551616', 'c2 49 010000000000000000'],
    ['-18446744073709551617', 'c3 49 010000000000000000'],
    ['-1234567890123456.78', 'c4 82 21 3b 01b69b4ba630f34d'],
    ['1e400', 'c4 82 190190 01'],
  ])('%s is %s', (number, digits) => {
    expect(encode(cbor(), parseExactJson(number))).toEqual(hex(digits))
    expect(String(decodeExactly(cbor(), hex(digits)))).toBe(number)
  })

  test.each([
    ['7f 6161 6162 ff', 'ab'],
    ['5f 4101 4102 ff', Uint8Array.of(1, 2)],
    ['d9d9f7 bf 6161 f7 ff', { a: null }],
    ['c1 00', '1970-01-01T00:00:00.000Z'],
    ['c3 49 010000000000000000', -(2n ** 64n) - 1n],
    ['c4 82 21 196ab3', 273.15],
  ])('reads %s', (digits, value) => expect(decode(cbor(), hex(digits))).toEqual(value))

  test.each([
    ['61 ff', 'invalid UTF-8'],
    ['7f 01 ff', 'another type'],
    ['7f 6161', 'not enough data'],
    ['01 01', 'at byte 1'],
    ['d823 6161', 'tag not supported'],
  ])('refuses %s', (digits, cause) => expect(() => decode(cbor(), hex(digits))).toThrow(cause))
})

describe('Smile', () => {
  test.each([
    ['21', 'header'],
    ['3a290a10 21', 'version 1'],
    ['3a290a00 f8', 'unexpected end of input at byte 5'],
    ['3a290a00 e0 61', 'unexpected end of input'],
    ['3a290a00 80 ffff', 'not valid UTF-8'],
    ['3a290a03 01', 'points at nothing'],
    ['3a290a00 e8 7f7f7f7f7f80', 'unexpected end of input'],
    ['3a290a00 21 21', 'more data'],
    [`3a290a00 ${'f8'.repeat(101)}`, 'nests too deeply'],
  ])('refuses %#: %2$s', (digits, cause) => expect(() => decode(smile(), hex(digits))).toThrow(cause))

  test('a long name is not repeated without end', () => {
    const rows = Array(100).fill({ ['n'.repeat(1000)]: 1 })
    expect(decode(smile(), encode(smile(), rows), { bodyBytes: 99_000 })).toEqual(rows)
    expect(() => decode(smile(), encode(smile(), rows), { bodyBytes: 98_999 })).toThrow('long field names')
  })

  test('shares more names than its table holds', () => {
    const row = Object.fromEntries(Array.from({ length: 700 }, (_, index) => [`name${index}`, index]))
    const rows = [
      row,
      row,
      Object.fromEntries(Object.keys(row).map((name) => [`é${name}`, { constructor: 1 }])),
      row,
    ]
    expect(decode(smile(), encode(smile(), rows))).toEqual(rows)
  })
})

describe('tables and text', () => {
  test('CSV takes its columns from every row, and quotes what needs it', () => {
    const rows = [
      { a: 'x,y', b: null },
      { b: 'say "hi"\n', toString: { c: 1 } },
    ]
    expect(encode(csv(), rows)).toBe('a,b,toString\r\n"x,y",,\r\n,"say ""hi""\n","{""c"":1}"\r\n')
    expect(encode(csv(), [['a|b', 1], ['']], '; delimiter=|')).toBe('"a|b"|1\r\n""\r\n')
    expect(encode(csv(), [])).toBe('')
    expect(encode(csv(), 'text')).toBeUndefined()
  })

  test.each(['=1', '+1', '-1+1', '-A1', '-', '@a', ' =1', '＝1'])(
    'the text %j stays text, in a header too',
    (cell) => {
      expect(encode(csv(), { [cell]: cell })).toBe(`'${cell}\r\n'${cell}\r\n`)
      expect(encode(tsv(), [[cell]])).toBe(`'${cell}\n`)
    },
  )

  test.each(['-1', '-12.50', '-.5', '-1e-5', '-$12.50', '-1\u202f234.50\u00a0€', '-5%'])(
    '%j is no formula',
    (cell) => {
      expect(encode(csv(), [[cell]])).toBe(`${cell}\r\n`)
    },
  )

  test.each([csv(), tsv()])('$types.0 leaves a large table that is nearly all padding to JSON', (codec) => {
    const rows = (length, columns) => Array.from({ length }, (_, at) => ({ [`k${at % columns}`]: 1 }))
    expect(encode(codec, rows(100, 100))).toContain('k99')
    expect(encode(codec, rows(1001, 1001))).toBeUndefined()
  })

  test('no other separator or quote lets a formula out', () => {
    expect(encode(csv(), [['a;=1', '\t=1']])).toBe('"a;=1","\'\t=1"\r\n')
    expect(encode(csv(), [['', 'cmd']], '; delimiter="="')).toBe('""=cmd\r\n')
    expect(encode(tsv(), [['"=1"', 'a\t=1\n\\']])).toBe('\'"=1"\ta\\t=1\\n\\\\\n')
  })

  test('plain text is scalars and lists of them', () => {
    expect(['a', 1, ['a', 2], { a: 1 }].map((value) => encode(text(), value))).toEqual([
      'a',
      '1',
      'a\n2\n',
      undefined,
    ])
  })
})

test('of a repeated key, CBOR and Smile take the last value', () => {
  expect(decode(cbor(), hex('a2 6161 01 6161 02'))).toEqual({ a: 2 })
  expect(decode(smile(), hex('3a290a00 fa 8061 c2 8061 c4 fb'))).toEqual({ a: 2 })
})
