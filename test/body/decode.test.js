import zlib from 'node:zlib'
import { afterEach, describe, expect, test, vi } from 'vitest'
import { inflate, readCodings } from '../../src/body/inflate.js'
import { parseJson, stringifyJson } from '../../src/body/json-codecs.js'
import { readText } from '../../src/body/text.js'

test.each([
  ['', 'end of input at line 1, column 1'],
  ['{"a":\r\n  tru}', '[t] at line 2, column 3'],
  ['{"a" 1}', '[1] at line 1, column 6'],
  ["{'a':1}", "['] at line 1, column 2"],
  ['[1,\n2,\n]', '[]] at line 3, column 1'],
  ['[1}', '[}] at line 1, column 3'],
  ['{} {}', '[{] at line 1, column 4'],
  ['{"a":\u00a01}', '[\\u00a0] at line 1, column 6'],
  ['[\u200b]', '[\\u200b] at line 1, column 2'],
  ['[\u{e0001}]', '[\\udb40\\udc01] at line 1, column 2'],
  ['[01]', '[1] at line 1, column 3'],
  ['"a\nb"', '[\\u000a] at line 1, column 3'],
  ['"\\x"', '[\\] at line 1, column 2'],
  ['[[], {}, "a\\"', 'end of input at line 1, column 14'],
])('JSON %j has an unexpected %s', (text, place) => {
  expect(() => parseJson(text)).toThrow(`unexpected ${place}`)
})

test('big integers are written as JSON numbers', () => {
  expect(stringifyJson({ a: [2n ** 64n, undefined], b: new Date(0) })).toBe(
    '{"a":[18446744073709551616,null],"b":"1970-01-01T00:00:00.000Z"}',
  )
})

test('each charset means itself', () => {
  expect(readText(Uint8Array.of(0x80, 0xe9), 'iso-8859-1')).toBe('\x80é')
  expect(readText(Uint8Array.of(0x80, 0xe9), 'windows-1252')).toBe('€é')
  expect(() => readText(Uint8Array.of(0xe9), 'us-ascii')).toThrow('not valid US-ASCII')
  expect(() => readText(Uint8Array.of(0x00, 0xd8), 'utf-16le')).toThrow('not valid UTF-16LE')
  expect(() => readText(Buffer.from('{}', 'utf16le'), 'utf-16')).toThrow('looks like UTF-16LE')
})

test('codings cannot be stacked without end', () => {
  expect(() => readCodings('gzip, gzip, gzip', [])).toThrow('at most 2')
})

describe('without zlib', () => {
  afterEach(() => vi.restoreAllMocks())

  test('brotli is unsupported where the platform has no decoder', () => {
    vi.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined)
    vi.spyOn(globalThis, 'DecompressionStream').mockImplementation(function WithoutBrotli() {
      throw new TypeError('Unsupported compression format')
    })
    expect(readCodings('gzip', [])).toEqual(['gzip'])
    expect(() => readCodings('br', [])).toThrow(/is not supported.*\[gzip, deflate\]/)
  })

  test("the platform's DecompressionStream inflates, within the limit", async () => {
    vi.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined)
    expect(Buffer.from(await inflate(zlib.gzipSync('abc'), 'gzip', 3)).toString()).toBe('abc')
    await expect(inflate(zlib.deflateSync('abcd'), 'deflate', 3)).rejects.toMatchObject({
      code: 'body_too_large',
    })
    await expect(inflate(Buffer.from('abc'), 'gzip', 3)).rejects.toMatchObject({
      code: 'body_encoding_invalid',
    })
  })
})
