import fc from 'fast-check'
import { compileCodecs } from '../../src/body/codec.js'
import { decodeBytes } from '../../src/body/decode.js'
import { encodeAs, formatOfLabel } from '../../src/body/encode.js'

export const hex = (digits) => Buffer.from(digits.replaceAll(' ', ''), 'hex')

/** The body of a response in the codec's format, or undefined where it would be sent as JSON. */
export function encode(codec, value, parameters = '') {
  const body = encodeAs(compileCodecs([codec]), value, formatOfLabel(codec.types[0] + parameters))?.body
  return body instanceof Uint8Array ? Buffer.from(body) : body
}

export const decodeExactly = (codec, bytes) =>
  decodeBytes(codec, Buffer.from(bytes), codec.types[0], {}, { bodyBytes: 1 << 20, bodyDepth: 100 }, 'exact')

/** Any number in JSON's syntax, most of them too long or too large for a double. */
export const numberText = fc.stringMatching(
  /^-?(0|[1-9]\d{0,9}|[1-9]\d{14,24})(\.\d{1,3}|\.\d{14,24})?([eE][-+]?\d{1,3})?$/,
)

/** Every spelling of a number gives the same text. It shares no code with the library. */
export function exactValue(number) {
  const [, whole, fraction = '', power = 0] = /^(-?\d+)(?:\.(\d*))?(?:e(.+))?$/i.exec(String(number))
  let [mantissa, exponent] = [BigInt(whole + fraction), Number(power) - fraction.length]
  if (mantissa === 0n) return '0'
  for (; mantissa % 10n === 0n; exponent++) mantissa /= 10n
  return `${mantissa}e${exponent}`
}

const PIECES = [
  ...'0179._-+:,eExbo \n\t\r#?!&*[]{}|>\'"%@`~=<\\é😀\x85\xa0\u2028\ufeff\0',
  ...[
    '---',
    '...',
    '<<',
    'y',
    'No',
    'oN',
    'null',
    'True',
    '.inf',
    '.NaN',
    '2001-1-2',
    ' 3:04:05',
    '0x',
    '0b',
    '0o',
  ],
]

/** Text made of what means something to one YAML reader or another. */
export const awkwardText = fc.oneof(
  { weight: 5, arbitrary: fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 5 }) },
  fc.string({ unit: fc.constantFrom(...'\n\n  a'), maxLength: 5 }),
)

/** JSON data with such text, some of it too deep for YAML's block style. */
export const awkwardData = fc
  .tuple(
    awkwardText,
    awkwardText,
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.constantFrom(0, 0, 1, 25),
  )
  .map(([key, text, number, depth]) => {
    let value = { [key]: text, list: [text, number + 0, { [text]: [key] }], last: text }
    for (let level = 0; level < depth; level++) value = [value]
    return value
  })
