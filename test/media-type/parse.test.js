import { formatMediaType, MediaTypeError, parseMediaType } from 'compatible-with'
import { describe, expect, test } from 'vitest'
import { splitOutsideQuotes } from '../../src/media-type/split.js'

describe('parseMediaType', () => {
  test.each([
    ['application/json', 'application', 'json', {}],
    [' \tText/HTML\t ', 'text', 'html', {}],
    ['a/b;X=Y', 'a', 'b', { x: 'Y' }],
    ['a/b ;\tx=1 ; y="2" ', 'a', 'b', { x: '1', y: '2' }],
    ['a/b;;x=1;;', 'a', 'b', { x: '1' }],
    ['a/b; x=""', 'a', 'b', { x: '' }],
    ['a/b; x="a;b,c=d"', 'a', 'b', { x: 'a;b,c=d' }],
    ['a/b; x="\\"\\\\\\a"', 'a', 'b', { x: '"\\a' }],
    ['a/b; x="\t \xff"', 'a', 'b', { x: '\t \xff' }],
    ["!#$%&'*+-.^_`|~/09az", "!#$%&'*+-.^_`|~", '09az', {}],
  ])('reads %j', (text, type, subtype, parameters) => {
    expect(parseMediaType(text)).toEqual({ type, subtype, parameters })
  })

  test.each([
    ['', 'expected a type but found the end', 0],
    [' /b', 'expected a type but found "/"', 1],
    ['\x7f', 'expected a type but found "\\u007f"', 0],
    ['a/\x85', 'expected a subtype but found "\\u0085"', 2],
    ['json', 'expected "/" but found the end', 4],
    ['a /b', 'expected "/" but found " "', 1],
    ['a/', 'expected a subtype but found the end', 2],
    ['a/b/c', 'expected ";" but found "/"', 3],
    ['a/b, c/d', 'expected ";" but found ","', 3],
    ['a/é', 'expected a subtype but found "é"', 2],
    ['a/b\n', 'expected ";" but found "\\n"', 3],
    ['a/b; =1', 'expected a parameter name but found "="', 5],
    ['a/b; x', 'expected "=" but found the end', 6],
    ['a/b; x =1', 'expected "=" but found " "', 6],
    ['a/b; x= 1', 'expected a parameter value but found " "', 7],
    ['a/b; x=1 2', 'expected ";" but found "2"', 9],
    ['a/b; x="1', 'a quote is never closed', 7],
    ['a/b; x="1\\"', 'a quote is never closed', 7],
    ['a/b; x="1\\', 'a quote is never closed', 7],
    ['a/b; x="\x1f"', 'expected a printable Latin-1 character but found "\\u001f"', 8],
    ['a/b; x="\\\x7f"', 'expected a printable Latin-1 character but found "\\u007f"', 9],
    ['a/b; x="\u0100"', 'expected a printable Latin-1 character but found "\u0100"', 8],
    ['a/b; x=1; y=1; X=1', 'a parameter is repeated', 15],
  ])('refuses %j', (text, reason, offset) => {
    const message = `Invalid media type: ${reason} at offset ${offset}`
    expect(() => parseMediaType(text)).toThrow(MediaTypeError)
    expect(() => parseMediaType(text)).toThrow(
      expect.objectContaining({ name: 'MediaTypeError', message, offset }),
    )
  })

  test('refuses what is not a string', () => {
    expect(() => parseMediaType(undefined)).toThrow('must be a string, not undefined')
  })

  test('takes the names of Object.prototype as ordinary parameters', () => {
    const { parameters } = parseMediaType('a/b; __proto__=x')
    expect(Object.entries(parameters)).toEqual([['__proto__', 'x']])
    expect(parameters.toString).toBeUndefined()
  })
})

describe('formatMediaType', () => {
  test('lowers names and quotes values where needed', () => {
    const parameters = { A: 'B', c: 'x "y"', d: '' }
    expect(formatMediaType({ type: 'Text', subtype: 'CSV', parameters })).toBe(
      'text/csv; a=B; c="x \\"y\\""; d=""',
    )
    expect(formatMediaType({ type: 'a', subtype: 'b' })).toBe('a/b')
  })

  test.each([
    [{ type: 'a' }, 'needs a type and a subtype'],
    [{ subtype: 'a' }, 'needs a type and a subtype'],
    [{ type: 'a/b', subtype: 'c' }, 'Invalid type'],
    [{ type: 'a', subtype: 'b', parameters: { 'x y': '1' } }, 'Invalid parameter name'],
    [{ type: 'a', subtype: 'b', parameters: { x: '1\r\nSet-Cookie: a' } }, 'Invalid parameter value'],
    [{ type: 'a', subtype: 'b', parameters: { x: 1 } }, 'must be a string'],
    [{ type: 'a', subtype: 'b', parameters: { x: '1', X: '2' } }, 'Repeated parameter: x'],
  ])('refuses %j', (mediaType, message) => {
    expect(() => formatMediaType(mediaType)).toThrow(message)
  })
})

test.each([
  ['a, ,b,', ['a', 'b']],
  ['a="1,2", ,b', ['a="1,2"', 'b']],
  ['a="1\\",2",b', ['a="1\\",2"', 'b']],
  ['a="",b="",c', ['a=""', 'b=""', 'c']],
  ['a="1,b', ['a="1', 'b']],
  ['a"1,b",c=""', ['a"1', 'b"', 'c=""']],
  ['a=1,b=""', ['a=1', 'b=""']],
])('splits %j outside quoted values', (text, items) => {
  expect(splitOutsideQuotes(text, ',')).toEqual(items)
})
