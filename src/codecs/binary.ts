import { ExactDecimal, splitDecimal } from '../body/exact-decimal.js'
import { isContainer } from '../body/guard.js'
import { isWellFormed } from '../body/text.js'
import { MAX_INTEGER_BYTES } from './numbers.js'

// The most that is sure to fit in MAX_INTEGER_BYTES.
const MAX_DIGITS = 615

/** Whether CBOR and Smile can hold a value: text that UTF-8 can spell, and numbers that we would read back. */
export function fitsBinary(value: unknown): boolean {
  if (typeof value === 'string') return isWellFormed(value)
  if (typeof value === 'bigint') return BigInt.asIntN(MAX_INTEGER_BYTES * 8, value) === value
  if (value instanceof ExactDecimal) {
    const { digits, exponent } = splitDecimal(value.text)
    // Java, which has most readers of decimals, keeps the exponent in 32 bits.
    return digits.length <= MAX_DIGITS && Math.abs(exponent) < 2 ** 31
  }
  if (!isContainer(value)) return true
  if (Array.isArray(value)) return value.every(fitsBinary)
  return Object.keys(value).every((key) => isWellFormed(key) && fitsBinary(value[key]))
}
