import { cbor, csv, smile, text, tsv, yaml } from 'compatible-with/codecs'
import { describe, expect, test } from 'vitest'
import { compileCodecs } from '../../src/body/codec.js'
import { encodeAs, formatOfLabel } from '../../src/body/encode.js'
import { decode } from '../support/codecs.js'

const hex = (digits) => Buffer.from(digits.replaceAll(' ', ''), 'hex')
const encode = (codec, value, parameters = '') =>
  encodeAs(compileCodecs([codec]), value, formatOfLabel(codec.types[0] + parameters))?.body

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

describe('YAML', () => {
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
    ['1'.repeat(600), 'over 512 digits'],
  ])('refuses %#: %2$s', (source, cause) => expect(() => decode(yaml(), source)).toThrow(cause))

  test('reads as deep as the limit, in either style', () => {
    expect(decode(yaml(), '[[[1]]]', { bodyDepth: 3 })).toEqual([[[1]]])
    expect(decode(yaml(), 'a:\n  - b: 1', { bodyDepth: 3 })).toEqual({ a: [{ b: 1 }] })
  })
})

describe('CBOR', () => {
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
