import type * as Cborg from 'cborg'
import { ByteBuffer } from '../body/byte-buffer.js'
import type { Codec } from '../body/codec.js'
import { tooDeep } from '../body/guard.js'
import { messageOf } from '../text/quote.js'
import { integerOf, narrowInteger } from './integers.js'
import { loadPeer } from './peer.js'

function bignum(content: unknown): bigint {
  if (content instanceof Uint8Array) return integerOf(content)
  throw new TypeError('a bignum must hold bytes')
}

function decimal(content: unknown): number {
  const value =
    Array.isArray(content) && content.length === 2 ? Number(`${content[1]}e${content[0]}`) : Number.NaN
  if (Number.isNaN(value)) throw new TypeError('a decimal fraction must hold two integers')
  return value
}

// RFC 8949 §3.4. A date becomes the string that it would be in JSON.
const TAGS: Record<number, (content: () => unknown) => unknown> = {
  0: (content) => content(),
  1: (content) => new Date(Number(content()) * 1000).toISOString(),
  2: (content) => narrowInteger(bignum(content())),
  3: (content) => narrowInteger(-1n - bignum(content())),
  4: (content) => decimal(content()),
  55799: (content) => content(),
}

const OPTIONS = { strictUtf8: true, coerceUndefinedToNull: true, allowBigInt: true, tags: TAGS }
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
  const cborg = loadPeer<typeof Cborg>('cborg', 'cbor')
  return {
    types: ['application/cbor'],
    decode({ bytes, limits }) {
      const view = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length)
      const tokenizer = joiningChunks(cborg, view)
      try {
        return cborg.decode(view, { ...OPTIONS, tokenizer })
      } catch (error) {
        // cborg recurses, with no limit but the stack.
        if (error instanceof RangeError && error.message.includes('call stack'))
          throw tooDeep(limits.bodyDepth)
        throw new SyntaxError(
          `${messageOf(error).replace('CBOR decode error: ', '')} at byte ${tokenizer.pos()}`,
        )
      }
    },
    // Without a sorter, fields keep their order.
    encode: (value) => cborg.encode(value, { mapSorter: undefined }),
  }
}
