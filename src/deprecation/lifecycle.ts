import { check, checkKeys, checkType, optionError } from '../options/checks.js'

/** When something was deprecated, when it goes, and where to read about it. */
export interface Lifecycle {
  /** Sent as `Deprecation` (RFC 9745). A Date or an ISO 8601 string. */
  readonly since?: Date | string
  /** Sent as `Sunset` (RFC 8594). It announces the end; it does not switch anything off. */
  readonly sunset?: Date | string
  /** Sent as `Link`. */
  readonly link?: string
}

export interface Deprecation extends Lifecycle {
  /** The route to use instead, such as `GET /_script/{id}`. */
  readonly replacedBy?: string
  /** Added to the warning. */
  readonly message?: string
}

export interface Schedule {
  readonly since: number | undefined
  readonly sunset: number | undefined
  readonly link: string | undefined
}

export interface RouteDeprecation extends Schedule {
  /** Whole sentences on what to do instead. */
  readonly advice: readonly string[]
}

const LIFECYCLE_KEYS = ['since', 'sunset', 'link']

// A time without a zone would mean different instants on different servers.
const ISO_DATE = /^(\d{4}-\d\d-\d\d)(?:T[\d:.]+(?:Z|[+-]\d\d:\d\d))?$/

export function readDate(date: Date | string | undefined, name: string): number | undefined {
  if (date === undefined) return undefined
  const day = ISO_DATE.exec(String(date))?.[1]
  // Date rolls 30 February over to March.
  const exists =
    date instanceof Date || (day !== undefined && new Date(day).toJSON()?.startsWith(day) === true)
  const time = new Date(date).getTime()
  check(exists && Number.isFinite(time), name, 'a Date, or a date such as "2027-06-30"', date)
  return time
}

export function compileSchedule(option: Lifecycle, name: string, known = LIFECYCLE_KEYS): Schedule {
  checkKeys(option, name, known)
  const since = readDate(option.since, `${name}.since`)
  const sunset = readDate(option.sunset, `${name}.sunset`)
  if (since !== undefined && sunset !== undefined && sunset < since) {
    throw optionError(`${name}.sunset`, `must not be before [${name}.since]`)
  }
  checkType(option.link, `${name}.link`, 'string')
  const target = option.link?.replace(/[^!-~]+|[<>"]/g, encodeURIComponent)
  const relation = since === undefined && sunset !== undefined ? 'sunset' : 'deprecation'
  return { since, sunset, link: target && `<${target}>; rel="${relation}"` }
}

export function compileDeprecation(given: true | string | Deprecation): RouteDeprecation {
  const option = given === true ? {} : typeof given === 'string' ? { message: given } : given
  const schedule = compileSchedule(option, 'deprecated', [...LIFECYCLE_KEYS, 'replacedBy', 'message'])
  checkType(option.replacedBy, 'deprecated.replacedBy', 'string')
  checkType(option.message, 'deprecated.message', 'string')
  const sentences = [option.replacedBy && `Use [${option.replacedBy}] instead.`, option.message]
  return { ...schedule, advice: sentences.flatMap((sentence) => sentence || []) }
}

export function describeDeprecation(route: string, { advice }: RouteDeprecation): string {
  return [`[${route}] is deprecated!`, ...advice].join(' ')
}

/** The Deprecation and Sunset headers where several schedules apply: the earliest dates win. */
export function dateHeaders(schedules: readonly Schedule[]): Readonly<Record<string, string>> {
  const since = Math.min(...schedules.map((schedule) => schedule.since ?? Infinity))
  const sunset = Math.min(...schedules.map((schedule) => schedule.sunset ?? Infinity))
  const headers: Record<string, string> = {}
  // RFC 9745 §4: the sunset is never before the deprecation.
  if (since < Infinity) headers.deprecation = `@${Math.floor(Math.min(since, sunset) / 1000)}`
  if (sunset < Infinity) headers.sunset = new Date(sunset).toUTCString()
  return headers
}
