import type { Numbers } from '../body/codec.js'
import { type ExactDecimal, readExactNumber, splitDecimal } from '../body/exact-decimal.js'

// Printing a bigint takes more than linear time.
export const MAX_INTEGER_BYTES = 256

/** A number where that is exact, else the bigint. */
export function narrowInteger(value: bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value
}

/** Reads big-endian bytes as an unsigned integer. */
export function integerOf(bytes: Uint8Array): bigint {
  if (bytes.length > MAX_INTEGER_BYTES)
    throw new RangeError(`an integer is over ${MAX_INTEGER_BYTES} bytes long`)
  return bytes.reduce((value, byte) => (value << 8n) | BigInt(byte), 0n)
}

/** The lowest `length` bytes of an integer in two's complement, big-endian. */
export function bytesOf(value: bigint, length: number): Uint8Array {
  return Uint8Array.from({ length }, (_, index) =>
    Number((value >> BigInt((length - 1 - index) * 8)) & 0xffn),
  )
}

// More zeros than these after the point are spelled as an exponent.
const MAX_LEADING_ZEROS = 6

/** Reads `mantissa` times ten to the power of `exponent`. */
export function decimalOf(mantissa: bigint, exponent: bigint, numbers: Numbers | undefined): unknown {
  if (numbers !== 'exact') return Number(`${mantissa}e${exponent}`)
  const digits = String(mantissa < 0n ? -mantissa : mantissa)
  const places = -Number(exponent)
  if (places === 0) return readExactNumber(String(mantissa))
  if (places < 0 || places > digits.length + MAX_LEADING_ZEROS)
    return readExactNumber(`${mantissa}e${exponent}`)
  const padded = digits.padStart(places + 1, '0')
  return readExactNumber(`${mantissa < 0n ? '-' : ''}${padded.slice(0, -places)}.${padded.slice(-places)}`)
}

export function partsOf(decimal: ExactDecimal): { mantissa: bigint; exponent: number } {
  const { digits, exponent } = splitDecimal(decimal.text)
  return { mantissa: BigInt(digits), exponent }
}
