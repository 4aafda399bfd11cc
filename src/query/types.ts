export type QueryType = 'string' | 'boolean' | 'integer' | 'number' | 'list' | 'duration'

interface TypeReader {
  readonly description: string
  /** Returns undefined for a text that is not of the type. */
  readonly read: (text: string) => unknown
}

function readInteger(text: string): number | bigint | undefined {
  if (!/^[+-]?\d{1,20}$/.test(text)) return undefined
  return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text)
}

function readNumber(text: string): number | undefined {
  const isDecimal = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i.test(text)
  return isDecimal && Number.isFinite(Number(text)) ? Number(text) : undefined
}

// A bare `?flag` is true.
const BOOLEANS = new Map([
  ['', true],
  ['true', true],
  ['false', false],
])

export const QUERY_TYPES: Readonly<Record<QueryType, TypeReader>> = {
  string: { description: 'text', read: (text) => text },
  boolean: { description: 'true or false', read: (text) => BOOLEANS.get(text.toLowerCase()) },
  integer: { description: 'a whole number', read: readInteger },
  number: { description: 'a number', read: readNumber },
  list: {
    description: 'a comma-separated list',
    read: (text) => (text === '' ? [] : text.split(',').map((item) => item.trim())),
  },
  duration: {
    description: 'a duration such as 30s (d, h, m, s, ms, micros, nanos)',
    read: (text) => (/^(?:-1|0|\d+(?:\.\d+)?(?:d|h|m|s|ms|micros|nanos))$/i.test(text) ? text : undefined),
  },
}
