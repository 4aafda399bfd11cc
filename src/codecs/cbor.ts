import type * as Cborg from 'cborg'
import { loadCborg } from '#cborg'
import { ByteBuffer } from '../body/byte-buffer.js'
import type { Codec, Numbers } from '../body/codec.js'
import { ExactDecimal } from '../body/exact-decimal.js'
import { tooDeep } from '../body/guard.js'
import { messageOf } from '../text/quote.js'
import { fitsBinary } from './binary.js'
import { bytesOf, decimalOf, integerOf, narrowInteger, partsOf } from './numbers.js'

function bignum(content: unknown): bigint {
  if (content instanceof Uint8Array) return integerOf(content)
  throw new TypeError('a bignum must hold bytes')
}

function decimal(content: unknown, numbers: Numbers | undefined): unknown {
  const isInteger = (part: unknown) => typeof part === 'bigint' || Number.isInteger(part)
  if (!Array.isArray(content) || content.length !== 2 || !content.every(isInteger))
    throw new TypeError('a decimal fraction must hold two integers')
  return decimalOf(BigInt(content[1]), BigInt(content[0]), numbers)
}

// RFC 8949 §3.4. A date becomes the string that it would be in JSON.
const tagsFor = (numbers: Numbers | undefined): Record<number, (content: () => unknown) => unknown> => ({
  0: (content) => content(),
  1: (content) => new Date(Number(content()) * 1000).toISOString(),
  2: (content) => narrowInteger(bignum(content())),
  3: (content) => narrowInteger(-1n - bignum(content())),
  4: (content) => decimal(content(), numbers),
  55799: (content) => content(),
})

/** Writes what cborg does not: bignums and decimal fractions. Null leaves a value to cborg. */
function numberEncoders({ Token, Type }: typeof Cborg): Cborg.EncodeOptions['typeEncoders'] {
  function integer(value: bigint): Cborg.Token[] {
    const size = value < 0n ? -1n - value : value
    if (size < 2n ** 64n) return [new Token(value < 0n ? Type.negint : Type.uint, value)]
    const bytes = bytesOf(size, Math.ceil(size.toString(16).length / 2))
    return [new Token(Type.tag, value < 0n ? 3 : 2), new Token(Type.bytes, bytes)]
  }
  function fraction(value: unknown): Cborg.Token[] | null {
    if (!(value instanceof ExactDecimal)) return null
    const { mantissa, exponent } = partsOf(value)
    if (exponent === 0) return integer(mantissa)
    return [
      new Token(Type.tag, 4),
      new Token(Type.array, 2),
      ...integer(BigInt(exponent)),
      ...integer(mantissa),
    ]
  }
  return { bigint: integer, Object: fraction }
}

const OPTIONS = { strictUtf8: true, coerceUndefinedToNull: true, allowBigInt: true }
const CHUNKED_BYTES = 0x5f
const CHUNKED_TEXT = 0x7f

/** cborg refuses strings that come in chunks (RFC 8949 §3.2.3), which is how Jackson writes long ones. */
function joiningChunks({ Tokenizer, Token, Type }: typeof Cborg, bytes: Uint8Array): Cborg.Tokenizer {
  const tokenizer = new Tokenizer(bytes, OPTIONS)
  const next = tokenizer.next.bind(tokenizer)
  tokenizer.next = () => {
    const first = bytes[tokenizer.pos()]
    if (first !== CHUNKED_BYTES && first !== CHUNKED_TEXT) return next()
    const type = first === CHUNKED_TEXT ? Type.string : Type.bytes
    const joined = new ByteBuffer()
    let text = ''
    tokenizer._pos++
    for (let chunk = next(); !Type.equals(chunk.type, Type.break); chunk = next()) {
      if (!Type.equals(chunk.type, type)) throw new TypeError('a chunk is of another type than its string')
      if (first === CHUNKED_TEXT) text += chunk.value
      else joined.append(chunk.value)
    }
    return new Token(type, first === CHUNKED_TEXT ? text : joined.bytes())
  }
  return tokenizer
}

/**
 * Reads and writes `application/cbor`. It needs the package `cborg`.
 *
 * @example
 * createPolicy({ vendor, version, consumes: ['application/json', 'application/cbor'], codecs: [cbor()] })
 */
export function cbor(): Codec {
  const cborg = loadCborg()
  // Without a sorter, fields keep their order.
  const writing = { mapSorter: undefined, typeEncoders: numberEncoders(cborg) }
  return {
    types: ['application/cbor'],
    decode({ bytes, limits, numbers }) {
      const view = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length)
      const tokenizer = joiningChunks(cborg, view)
      try {
        return cborg.decode(view, { ...OPTIONS, tags: tagsFor(numbers), tokenizer })
      } catch (error) {
        // cborg recurses, with no limit but the stack.
        if (error instanceof RangeError && error.message.includes('call stack'))
          throw tooDeep(limits.bodyDepth)
        throw new SyntaxError(
          `${messageOf(error).replace('CBOR decode error: ', '')} at byte ${tokenizer.pos()}`,
        )
      }
    },
    encode: (value) => (fitsBinary(value) ? cborg.encode(value, writing) : undefined),
  }
}
