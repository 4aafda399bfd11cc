/** Making and printing a bigint takes more than linear time, so a longer integer is kept as its text. */
export const MAX_BIGINT_DIGITS = 512

/** The part of JSON that came with Node 21. */
export const rawJson = JSON as {
  rawJSON?(text: string): unknown
  isRawJSON?(value: unknown): value is { rawJSON: string }
}

let stringified = 0

/** Grows whenever JSON.stringify meets an exact decimal, which spares a search of every value for one. */
export const decimalsStringified = () => stringified

/**
 * A number that neither a double nor a bigint holds, such as 1234567890123456.78 or 1e400.
 * `String(value)` is exact, and `Number(value)` is the nearest double.
 */
export class ExactDecimal {
  /** The number as JSON spells it. */
  readonly text: string

  constructor(text: string) {
    this.text = text
    Object.freeze(this)
  }

  get [Symbol.toStringTag](): string {
    return 'ExactDecimal'
  }

  toString(): string {
    return this.text
  }

  valueOf(): number {
    return Number(this.text)
  }

  /** The number itself where the runtime has `JSON.rawJSON`, and else its digits in a string. */
  toJSON(): unknown {
    stringified++
    return rawJson.rawJSON?.(this.text) ?? this.text
  }
}

export const isExactNumber = (value: unknown): value is bigint | ExactDecimal =>
  typeof value === 'bigint' || value instanceof ExactDecimal

/** A number in JSON's syntax as signed digits, without leading zeros, times a power of ten. */
export function splitDecimal(text: string): { digits: string; exponent: number } {
  const [mantissa = '', power = '0'] = text.split(/e/i)
  const [whole = '', fraction = ''] = mantissa.split('.')
  const digits = (whole + fraction).replace(/^(-?)0+(?=\d)/, '$1')
  return { digits, exponent: Number(power) - fraction.length }
}

/** The same text for every spelling of a number. */
function canonical(text: string): string {
  const { digits, exponent } = splitDecimal(text)
  let end = digits.length
  while (digits[end - 1] === '0') end--
  return /[1-9]/.test(digits) ? `${digits.slice(0, end)}e${exponent + digits.length - end}` : '0'
}

/** Reads a number in JSON's syntax: as a double where that prints as the same number, and else exactly. */
export function readExactNumber(text: string): number | bigint | ExactDecimal {
  const rounded = Number(text)
  if (/^-?\d+$/.test(text)) {
    if (Number.isSafeInteger(rounded)) return rounded
    // Where the app has given bigints a toJSON, one would be written back as something else.
    const fits = text.length <= MAX_BIGINT_DIGITS && !('toJSON' in BigInt.prototype)
    return fits ? BigInt(text) : new ExactDecimal(text)
  }
  const printed = String(rounded)
  const isSame = printed === text || (Number.isFinite(rounded) && canonical(printed) === canonical(text))
  return isSame ? rounded : new ExactDecimal(text)
}
