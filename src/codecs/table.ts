import type { Codec } from '../body/codec.js'
import { ExactDecimal } from '../body/exact-decimal.js'
import { hasToJson } from '../body/exact-numbers.js'
import { stringifyPart } from '../body/json-codecs.js'
import { isPlainObject } from '../body/plain-data.js'

const HEADER = { header: ['present', 'absent'] }

// What makes a spreadsheet run a cell, in ASCII or full width. A leading apostrophe keeps it text.
const FORMULA = /^[\t\r\n]|^[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20]/

// A negative amount, as SQL drivers and formatters spell one. It holds no name and no operator to run.
const AMOUNT = /^-\p{Sc}?[.,]?\d[\d.,\p{Zs}]*(?:e[-+]?\d+)?[%\p{Sc}]?$/iu

// Rows with fields of their own make a table of rows times columns, nearly all of it padding.
const CELLS_ALWAYS_ALLOWED = 1_000_000
const MAX_CELLS_PER_VALUE = 20

const isScalar = (value: unknown) => typeof value !== 'object' || value instanceof ExactDecimal

function cellText(value: unknown): string {
  if (typeof value === 'string') return FORMULA.test(value) && !AMOUNT.test(value) ? `'${value}` : value
  if (value === null || value === undefined) return ''
  if (isScalar(value)) return String(value)
  return hasToJson(value) ? cellText(value.toJSON('')) : stringifyPart(value)
}

/** Objects become rows under the names of their fields, and lists become rows as they are. */
function toRows(value: unknown, header: string | undefined): string[][] | undefined {
  const items: unknown[] = Array.isArray(value) ? value : [value]
  if (items.every(Array.isArray)) return items.map((row) => row.map(cellText))
  if (!items.every(isPlainObject)) return undefined
  const names = items.flatMap((item) => Object.keys(item))
  const columns = [...new Set(names)]
  const maxCells = Math.max(CELLS_ALWAYS_ALLOWED, names.length * MAX_CELLS_PER_VALUE)
  if (items.length * columns.length > maxCells) return undefined
  const rows = items.map((item) =>
    columns.map((name) => (Object.hasOwn(item, name) ? cellText(item[name]) : '')),
  )
  return header === 'absent' ? rows : [columns.map(cellText), ...rows]
}

function csvLine(cells: readonly string[], delimiter: string): string {
  const quoted = cells.map((cell, column) => {
    // The reader's spreadsheet may split at another separator than the one that was asked for.
    const splits = /[",;\t\r\n]/.test(cell) || cell.includes(delimiter)
    // An empty first cell must leave neither a blank line nor a delimiter that starts a formula.
    const opens = cell === '' && column === 0 && (cells.length === 1 || FORMULA.test(delimiter))
    return splits || opens ? `"${cell.replaceAll('"', '""')}"` : cell
  })
  return `${quoted.join(delimiter)}\r\n`
}

/**
 * Writes `text/csv` (RFC 4180), with the parameters `header=present|absent` and a one-character `delimiter`.
 *
 * @example
 * createPolicy({ vendor, version, produces: ['application/json', 'text/csv'], codecs: [csv()] })
 */
export function csv(): Codec {
  return {
    types: ['text/csv'],
    parameters: { ...HEADER, delimiter: /[^"\r\n]/ },
    encode: (value, { header, delimiter = ',' }) =>
      toRows(value, header)
        ?.map((row) => csvLine(row, delimiter))
        .join(''),
  }
}

const TSV_ESCAPES: Record<string, string> = { '\t': '\\t', '\n': '\\n', '\r': '\\r', '\\': '\\\\' }
const tsvCell = (cell: string) => cell.replace(/[\t\n\r\\]/g, (char) => TSV_ESCAPES[char] as string)

/**
 * Writes `text/tab-separated-values`. Tabs, line breaks and backslashes in a cell are escaped by a backslash.
 *
 * @example
 * policy.with({ produces: ['text/tab-separated-values'], codecs: [tsv()] })
 */
export function tsv(): Codec {
  return {
    types: ['text/tab-separated-values'],
    parameters: HEADER,
    encode: (value, { header }) =>
      toRows(value, header)
        ?.map((row) => `${row.map(tsvCell).join('\t')}\n`)
        .join(''),
  }
}

/**
 * Writes `text/plain`: a string, number or boolean as it is, and a list of them a line each.
 *
 * @example
 * policy.with({ produces: ['application/json', 'text/plain'], codecs: [text()] })
 */
export function text(): Codec {
  return {
    types: ['text/plain'],
    encode(value) {
      if (isScalar(value)) return String(value)
      return Array.isArray(value) && value.every(isScalar)
        ? value.map((line) => `${line}\n`).join('')
        : undefined
    },
  }
}
