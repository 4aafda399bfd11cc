// What the look of a value says of it.
import { REDACTED } from './entry.js'

const UUID = '[\\da-f]{8}(?:-[\\da-f]{4}){3}-[\\da-f]{12}'
const HEX = '(?=[a-f]*\\d)[\\da-f]{16,64}'
const DATE_TIME = '\\d{4}-\\d\\d-\\d\\d[T ]\\d\\d:\\d\\d(?::\\d\\d(?:\\.\\d+)?)?(?:Z|[+-]\\d\\d:?\\d\\d)?'

const GENERATED_ID = new RegExp(`^(?:${UUID}|${HEX})$`, 'i')
// As ULIDs, cuids and prefixed ids are: long, with digits in several places among the letters.
const SCRAMBLED = /^(?=[\w-]{16,64}$)(?:[a-z_-]*\d+[a-z_-]){3}/i

export const isGeneratedId = (text: string) =>
  text.length >= 16 && (GENERATED_ID.test(text) || SCRAMBLED.test(text))

export const looksLikeId = (text: string) => /^-?\d+$/.test(text) || text === REDACTED || isGeneratedId(text)

export const TIME_FORMATS = ['date-time', 'date', 'http-date', 'unix-time', 'unix-milliseconds'] as const
export type TimeFormat = (typeof TIME_FORMATS)[number]

const WHOLE_DATE_TIME = new RegExp(`^${DATE_TIME}$`)

export function timeFormatOf(value: unknown): TimeFormat | undefined {
  if (typeof value === 'number') {
    // The years 2001 to 2096.
    if (value >= 1e9 && value < 4e9) return 'unix-time'
    return value >= 1e12 && value < 4e12 ? 'unix-milliseconds' : undefined
  }
  if (typeof value !== 'string' || value.length < 10 || value.length > 35) return undefined
  if (value[4] !== '-') return /^\w{3}, \d\d \w{3} \d{4} [\d:]{8} GMT$/.test(value) ? 'http-date' : undefined
  if (WHOLE_DATE_TIME.test(value)) return 'date-time'
  return /^\d{4}-\d\d-\d\d$/.test(value) ? 'date' : undefined
}

/** NaN for what is no time. */
export function millisecondsOf(value: unknown): number {
  const format = timeFormatOf(value)
  if (typeof value === 'string') return format ? Date.parse(value) : Number.NaN
  return format ? Number(value) * (format === 'unix-time' ? 1000 : 1) : Number.NaN
}

const STACK_FRAMES = /(?:\n {2,8}|<br>[ &nbsp;]{1,30})at [^\n<]*(?:<anonymous>[^\n<]*)?/g
const LOCAL_HOST = /\b(?:localhost|127\.0\.0\.1)(?::\d+)?|\[::1?\](?::\d+)?/g
const IDS_AND_TIMES = new RegExp(`\\b(?:${UUID}|${HEX}|${DATE_TIME})`, 'gi')

/** A text without the parts that tell only where and when it was made. */
export const withoutCircumstances = (text: string) =>
  text.length < 9 ? text : text.replace(STACK_FRAMES, '').replace(LOCAL_HOST, '*').replace(IDS_AND_TIMES, '*')
