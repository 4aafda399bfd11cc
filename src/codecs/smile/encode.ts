import { ByteBuffer } from '../../body/byte-buffer.js'
import { ExactDecimal } from '../../body/exact-decimal.js'
import { bytesOf, partsOf } from '../numbers.js'
import { END_OF_STRING, MAX_SHARED, NAME, SHARES_NAMES, SIGNATURE, VALUE } from './tokens.js'

const utf8 = new TextEncoder()
const zigzag = (value: bigint) => (value < 0n ? -2n * value - 1n : 2n * value)

class Encoder {
  readonly out = new ByteBuffer()
  readonly #names = new Map<string, number>()
  #nameCount = 0

  value(value: unknown): void {
    if (typeof value === 'string') this.#string(value)
    else if (typeof value === 'boolean') this.out.push(value ? VALUE.true : VALUE.false)
    else if (typeof value === 'bigint') this.#integer(value)
    else if (typeof value === 'number') {
      if (Number.isSafeInteger(value) && !Object.is(value, -0)) this.#integer(BigInt(value))
      else this.#double(value)
    } else if (value instanceof ExactDecimal) this.#decimal(value)
    else if (value instanceof Uint8Array) {
      this.out.push(VALUE.binary)
      this.#binary(value)
    } else if (Array.isArray(value)) {
      this.out.push(VALUE.startArray)
      for (const item of value) this.value(item)
      this.out.push(VALUE.endArray)
    } else if (typeof value === 'object' && value !== null) {
      this.out.push(VALUE.startObject)
      for (const [name, item] of Object.entries(value)) {
        this.#name(name)
        this.value(item)
      }
      this.out.push(NAME.endObject)
    } else this.out.push(VALUE.null)
  }

  #text(token: number, bytes: Uint8Array, isLong = false): void {
    this.out.push(token)
    this.out.append(bytes)
    if (isLong) this.out.push(END_OF_STRING)
  }

  #string(text: string): void {
    const bytes = utf8.encode(text)
    const isAscii = bytes.length === text.length
    if (text === '') this.out.push(VALUE.emptyString)
    else if (bytes.length > 64) this.#text(isAscii ? VALUE.longAscii : VALUE.longUnicode, bytes, true)
    else
      this.#text(isAscii ? VALUE.shortAscii + bytes.length - 1 : VALUE.shortUnicode + bytes.length - 2, bytes)
  }

  #name(name: string): void {
    if (name === '') {
      this.out.push(NAME.empty)
      return
    }
    const index = this.#names.get(name)
    if (index !== undefined) {
      if (index >= 64) this.out.push(NAME.longShared + (index >> 8))
      this.out.push(index < 64 ? NAME.shared + index : index & 0xff)
      return
    }
    const bytes = utf8.encode(name)
    if (bytes.length === name.length && bytes.length <= 64)
      this.#text(NAME.shortAscii + bytes.length - 1, bytes)
    else if (bytes.length <= 56) this.#text(NAME.shortUnicode + bytes.length - 2, bytes)
    else this.#text(NAME.long, bytes, true)

    if (this.#nameCount === MAX_SHARED) {
      this.#names.clear()
      this.#nameCount = 0
    }
    // The bytes 0xfe and 0xff frame documents, so an index that ends in one is never referred to.
    if ((this.#nameCount & 0xff) < 0xfe) this.#names.set(name, this.#nameCount)
    this.#nameCount++
  }

  /** Seven bits a byte, high bits first. The last byte holds six, and has its top bit set. */
  #varInt(value: bigint): void {
    const bytes = [0x80 | Number(value & 0x3fn)]
    for (let rest = value >> 6n; rest > 0n; rest >>= 7n) bytes.unshift(Number(rest & 0x7fn))
    for (const byte of bytes) this.out.push(byte)
  }

  #integer(value: bigint): void {
    if (value >= -16n && value <= 15n) {
      this.out.push(VALUE.smallInteger + Number(zigzag(value)))
      return
    }
    if (BigInt.asIntN(64, value) === value) {
      this.out.push(BigInt.asIntN(32, value) === value ? VALUE.int32 : VALUE.int64)
      this.#varInt(zigzag(value))
      return
    }
    this.out.push(VALUE.bigInteger)
    this.#bigInteger(value)
  }

  #bigInteger(value: bigint): void {
    const bitsWithSign = (value < 0n ? -1n - value : value).toString(2).length + 1
    this.#binary(bytesOf(value, Math.ceil(bitsWithSign / 8)))
  }

  #decimal(value: ExactDecimal): void {
    const { mantissa, exponent } = partsOf(value)
    if (exponent === 0) {
      this.#integer(mantissa)
      return
    }
    this.out.push(VALUE.bigDecimal)
    this.#varInt(zigzag(BigInt(-exponent)))
    this.#bigInteger(mantissa)
  }

  #double(value: number): void {
    const bits = new BigUint64Array(Float64Array.of(value).buffer)[0] as bigint
    this.out.push(VALUE.float64)
    for (let shift = 63n; shift >= 0n; shift -= 7n) this.out.push(Number((bits >> shift) & 0x7fn))
  }

  /** Seven bits a byte. The bits left over at the end are aligned to the right. */
  #binary(bytes: Uint8Array): void {
    this.#varInt(BigInt(bytes.length))
    let pending = 0
    let bits = 0
    for (const byte of bytes) {
      pending = (pending << 8) | byte
      for (bits += 8; bits >= 7; bits -= 7) this.out.push((pending >> (bits - 7)) & 0x7f)
      pending &= (1 << bits) - 1
    }
    if (bits > 0) this.out.push(pending)
  }
}

export function encodeSmile(value: unknown): Uint8Array {
  const encoder = new Encoder()
  encoder.out.append(Uint8Array.of(...SIGNATURE, SHARES_NAMES))
  encoder.value(value)
  return encoder.out.bytes()
}
