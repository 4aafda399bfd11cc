import type { Codec, Numbers } from './codec-contract.js'
import { decimalsStringified } from './exact-decimal.js'
import { markExactNumbers, parseExactJson, restoreExactNumbers } from './exact-numbers.js'
import { describeJsonFault, placeOf } from './json-fault.js'

export function parseJson(text: string, numbers: Numbers = 'native', firstLine = () => 1): unknown {
  try {
    return numbers === 'exact' ? parseExactJson(text) : JSON.parse(text)
  } catch {
    throw new SyntaxError(describeJsonFault(text, firstLine()))
  }
}

/** As `stringifyJson`, for many small values: it looks for exact numbers first, as a throw for each is slow. */
export function stringifyPart(value: unknown): string {
  const marked = markExactNumbers(value)
  const text = JSON.stringify(marked) ?? 'null'
  return marked === value ? text : restoreExactNumbers(text)
}

/** JSON.stringify, which also writes bigints and exact decimals as the numbers that they are. */
export function stringifyJson(value: unknown): string {
  const decimals = decimalsStringified()
  try {
    const text = JSON.stringify(value) ?? 'null'
    if (decimals === decimalsStringified()) return text
  } catch (error) {
    if (!(error instanceof TypeError)) throw error
  }
  return stringifyPart(value)
}

export const json: Codec = {
  types: ['application/json'],
  decode: (body) => parseJson(body.text(), body.numbers),
  encode: stringifyJson,
}

export const ndjson: Codec = {
  types: ['application/x-ndjson', 'application/ndjson'],
  decode(body) {
    const text = body.text()
    const values: unknown[] = []
    // Not split: a body of line breaks would cost many times its size.
    for (const { 0: line, index } of text.matchAll(/[^\r\n]+/g)) {
      if (line.trim() === '') continue
      values.push(parseJson(line, body.numbers, () => placeOf(text, index).line))
    }
    return values
  },
  encode: (value) =>
    (Array.isArray(value) ? value : [value]).map((item) => `${stringifyPart(item)}\n`).join(''),
}

/** Whether JSON.parse would make `parsed` of the JSON of `value`. */
export function isSameJson(parsed: unknown, value: unknown): boolean {
  return isDeepEqual(parsed, JSON.parse(stringifyJson(value)))
}

function isDeepEqual(given: unknown, plain: unknown): boolean {
  if (typeof plain !== 'object' || plain === null) return given === plain
  if (typeof given !== 'object' || given === null || Array.isArray(given) !== Array.isArray(plain))
    return false
  const entries = Object.entries(plain)
  const isSameAt = ([key, item]: [string, unknown]) => isDeepEqual(Reflect.get(given, key), item)
  return entries.length === Object.keys(given).length && entries.every(isSameAt)
}
