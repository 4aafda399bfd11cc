import { isExactNumber, readExactNumber } from '../../../body/exact-decimal.js'
import type { ValueType } from '../../declare/field-changes.js'
import type { Retype } from '../plan.js'
import { type Run, untranslatable } from '../run.js'

const NUMBER = /^[+-]?\d+(\.\d+)?(e[+-]?\d+)?$/i
const DATE_TIME = /^(\d{4}-\d\d-\d\d)[t ](\d\d:\d\d:\d\d(?:\.\d+)?)(z|[+-]\d\d:?\d\d)$/i
/** RFC 3339 has four digits for the year. */
const [FIRST_SECOND, LAST_SECOND] = [-62_167_219_200, 253_402_300_799]

const isNumeric = (value: unknown) => typeof value === 'number' || isExactNumber(value)

// Each function below gives undefined for a value that has no such form.

function toText(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'boolean' || isNumeric(value)
    ? String(value)
    : undefined
}

function toNumber(value: unknown): unknown {
  if (isNumeric(value)) return value
  if (typeof value === 'boolean') return Number(value)
  if (typeof value !== 'string' || !NUMBER.test(value)) return undefined
  return readExactNumber(value.replace(/^\+?(-?)0*(?=\d)/, '$1'))
}

function toBoolean(value: unknown): boolean | undefined {
  const text = toText(value)?.toLowerCase()
  if (text === 'true' || text === '1') return true
  return text === 'false' || text === '0' ? false : undefined
}

function secondsOf(value: unknown): number | undefined {
  const [, date, time, zone = ''] = (typeof value === 'string' && DATE_TIME.exec(value)) || []
  const milliseconds = Date.parse(`${date}T${time}${zone.toUpperCase().replace(/(\d\d)(\d\d)/, '$1:$2')}`)
  // Date.parse takes 31 February for a day in March.
  const exists =
    !Number.isNaN(milliseconds) && new Date(`${date}T00:00:00Z`).toISOString().startsWith(`${date}`)
  return exists ? Math.floor(milliseconds / 1000) : undefined
}

function dateTimeOf(value: unknown): string | undefined {
  const seconds = typeof value === 'boolean' ? Number.NaN : Number(toNumber(value))
  const isInRange = seconds >= FIRST_SECOND && seconds <= LAST_SECOND
  return isInRange ? new Date(Math.round(seconds * 1000)).toISOString() : undefined
}

function toScalar(value: unknown, from: ValueType, to: ValueType): unknown {
  switch (to) {
    case 'number':
      // In a query string, a boolean is text.
      return toNumber(from === 'boolean' ? (toBoolean(value) ?? value) : value)
    case 'boolean':
      return toBoolean(value)
    case 'unix-time':
      return secondsOf(value) ?? (typeof value === 'boolean' ? undefined : toNumber(value))
    case 'date-time':
      if (secondsOf(value) !== undefined) return value
      return from === 'unix-time' ? dateTimeOf(value) : undefined
    default:
      return toText(value)
  }
}

const EXPECTED: Record<ValueType, string> = {
  string: 'text',
  number: 'a number',
  boolean: 'true or false',
  list: 'a list',
  commas: 'text',
  'unix-time': 'a time in seconds',
  'date-time': 'a date and a time, such as 2026-01-31T12:00:00Z',
}

export const isListType = (type: ValueType) => type === 'list' || type === 'commas'

function joined(items: readonly unknown[], { change }: Retype, run: Run): string {
  const texts = items.map(toText)
  if (texts.every((text) => text?.includes(',') === false)) return texts.join(',')
  throw untranslatable(run, change, 'has an item that cannot stand in a list with commas')
}

function converted(value: unknown, retype: Retype, run: Run): unknown {
  if (value === null) return null
  if (Array.isArray(value)) return value.map((item) => converted(item, retype, run))
  const { from, to, change } = retype
  const result = toScalar(value, from, to)
  if (result !== undefined) return result
  if (from === 'number' && to === 'boolean') throw untranslatable(run, change, 'is not 0 or 1')
  // The sender is told what the value should have been for it.
  const isFreeForm = from === 'string' || isListType(from)
  throw untranslatable(run, change, `is not ${EXPECTED[isFreeForm ? to : from]}`)
}

/** Gives a value its other type. Null stays null, and a list gives its first item where one value is wanted. */
export function retypeValue(value: unknown, retype: Retype, run: Run): unknown {
  const { from, to } = retype
  if (value === null) return null
  if (!isListType(from) && !isListType(to)) return converted(value, retype, run)
  let items = Array.isArray(value) ? value : [value]
  if (from === 'commas' && typeof value === 'string') items = value === '' ? [] : value.split(',')
  if (to === 'list') return items
  if (to === 'commas') return joined(items, retype, run)
  const [first = null] = items
  // No type is a word for an object, so an object in a list comes out as it is.
  return typeof first === 'object' && !isNumeric(first) ? first : converted(first, retype, run)
}
