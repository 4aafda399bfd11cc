import { integerOf } from '../numbers.js'
import { END_OF_STRING } from './tokens.js'

const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })

export const unzigzag = (value: bigint) => (value & 1n ? -(value >> 1n) - 1n : value >> 1n)

/** Smile's encodings of numbers, text and bytes. */
export class Reader {
  readonly #bytes: Uint8Array
  #at = 0

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes
  }

  fault(reason: string): SyntaxError {
    return new SyntaxError(`${reason} at byte ${this.#at}`)
  }

  get isDone(): boolean {
    return this.#at === this.#bytes.length
  }

  /** Consumes the next byte if it is this one. */
  accept(byte: number): boolean {
    if (this.#bytes[this.#at] !== byte) return false
    this.#at++
    return true
  }

  byte(): number {
    if (this.isDone) throw this.fault('unexpected end of input')
    return this.#bytes[this.#at++] as number
  }

  take(length: number): Uint8Array {
    if (length < 0 || length > this.#bytes.length - this.#at) throw this.fault('unexpected end of input')
    this.#at += length
    return this.#bytes.subarray(this.#at - length, this.#at)
  }

  text(length: number): string {
    const bytes = this.take(length)
    try {
      return utf8.decode(bytes)
    } catch {
      throw this.fault('a string that is not valid UTF-8 ends')
    }
  }

  longText(): string {
    const text = this.text(this.#bytes.indexOf(END_OF_STRING, this.#at) - this.#at)
    this.#at++
    return text
  }

  varInt(): bigint {
    let value = 0n
    for (let length = 1; length <= 10; length++) {
      const byte = this.byte()
      if (byte & 0x80) return (value << 6n) | BigInt(byte & 0x3f)
      value = (value << 7n) | BigInt(byte)
    }
    throw this.fault('an integer does not end')
  }

  float(size: 32 | 64): number {
    const bits = this.take(Math.ceil(size / 7)).reduce(
      (value, byte) => (value << 7n) | BigInt(byte & 0x7f),
      0n,
    )
    const floats =
      size === 32
        ? new Float32Array(Uint32Array.of(Number(bits & 0xffffffffn)).buffer)
        : new Float64Array(BigUint64Array.of(bits).buffer)
    return floats[0] as number
  }

  binary(): Uint8Array {
    const length = Number(this.varInt())
    const encoded = this.take(Math.ceil((length * 8) / 7))
    const bytes = new Uint8Array(length)
    let pending = 0
    let bits = 0
    let written = 0
    for (const [index, byte] of encoded.entries()) {
      const width = Math.min(7, length * 8 - index * 7)
      pending = ((pending << width) | (byte & ((1 << width) - 1))) & 0xffff
      bits += width
      if (bits < 8) continue
      bits -= 8
      bytes[written++] = pending >> bits
    }
    return bytes
  }

  bigInteger(): bigint {
    const bytes = this.binary()
    return BigInt.asIntN(bytes.length * 8, integerOf(bytes))
  }
}
