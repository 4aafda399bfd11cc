import { isRecord } from '../options/checks.js'
import type { Codec } from './codec.js'
import { describeJsonFault } from './json-fault.js'
import { toPlainData } from './plain-data.js'

export function parseJson(text: string, firstLine = 1): unknown {
  try {
    return JSON.parse(text)
  } catch {
    throw new SyntaxError(describeJsonFault(text, firstLine))
  }
}

function stringifyWithBigInts(data: unknown): string {
  if (typeof data === 'bigint') return String(data)
  if (Array.isArray(data)) return `[${data.map(stringifyWithBigInts).join(',')}]`
  if (!isRecord(data) || data instanceof Uint8Array) return JSON.stringify(data)
  const members = Object.entries(data).map(
    ([key, item]) => `${JSON.stringify(key)}:${stringifyWithBigInts(item)}`,
  )
  return `{${members.join(',')}}`
}

/** JSON.stringify, which also writes the big integers that CBOR and Smile bodies can hold. */
export function stringifyJson(value: unknown): string {
  try {
    return JSON.stringify(value) ?? 'null'
  } catch (error) {
    if (!(error instanceof TypeError && error.message.includes('BigInt'))) throw error
    return stringifyWithBigInts(toPlainData(value))
  }
}

export const json: Codec = {
  types: ['application/json'],
  decode: (body) => parseJson(body.text()),
  encode: stringifyJson,
}

export const ndjson: Codec = {
  types: ['application/x-ndjson', 'application/ndjson'],
  decode(body) {
    const values: unknown[] = []
    for (const [index, line] of body
      .text()
      .split(/\r\n?|\n/)
      .entries()) {
      if (line.trim() !== '') values.push(parseJson(line, index + 1))
    }
    return values
  },
  encode: (value) =>
    (Array.isArray(value) ? value : [value]).map((item) => `${stringifyJson(item)}\n`).join(''),
}
