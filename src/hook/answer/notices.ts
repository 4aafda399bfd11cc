import { dateHeaders } from '../../deprecation/lifecycle.js'
import { formatWarnings } from '../../deprecation/warning-header.js'
import { answerHeaders } from '../../negotiation/answer-headers.js'
import { scheduleOf } from '../../policy/by-version.js'
import type { Settings } from '../../policy/settings.js'
import type { Admission } from '../request/admission.js'
import type { HeaderLookup } from './head.js'
import type { Warnings } from './warnings.js'

export type ResponseHeaders = Readonly<Record<string, string | readonly string[]>>

const valuesOf = (header: ReturnType<HeaderLookup>) => [header ?? []].flat().map(String)

/** A script of another origin can read only the headers that are listed for it. */
function exposing(names: readonly string[], existing: HeaderLookup): string {
  const listed = valuesOf(existing('access-control-expose-headers'))
    .join(',')
    .split(',')
    .map((name) => name.trim())
  const missing = names.filter((name) => !listed.some((other) => other.toLowerCase() === name.toLowerCase()))
  return [...listed.filter(Boolean), ...missing].join(', ')
}

/** A copy, because whoever gets a header's lines may add to them. */
function withLines(own: ReturnType<HeaderLookup>, added: string[]): string[] {
  return own ? [...new Set([...valuesOf(own), ...added])] : [...added]
}

/** What the dates and links of a route and a version come to, and the lines for its last warnings. */
interface Notices {
  readonly dates: readonly (readonly [name: string, value: string])[]
  readonly links: string[]
  texts: readonly string[]
  lines: string[]
}

const known = new WeakMap<Settings, Map<number, Notices>>()

function noticesOf(settings: Settings, version: number): Notices {
  let notices = known.get(settings)?.get(version)
  if (notices) return notices
  const schedules = [settings.deprecated, scheduleOf(settings, version)].filter((each) => each !== undefined)
  const links = [...new Set(schedules.flatMap(({ link }) => link || []))]
  notices = { dates: Object.entries(dateHeaders(schedules)), links, texts: [], lines: [] }
  known.set(settings, (known.get(settings) ?? new Map()).set(version, notices))
  return notices
}

/** A route's requests mostly get the same warnings as the one before. */
function linesFor(notices: Notices, warnings: Warnings, { agent, limits }: Settings): string[] {
  const texts = [...warnings.keys()]
  if (texts.length !== notices.texts.length || texts.some((text, at) => text !== notices.texts[at])) {
    notices.texts = texts
    notices.lines = formatWarnings(texts, agent, limits)
  }
  return notices.lines
}

/** Vary, and the headers that tell a client what will go, merged with those that the response has. */
export function noticeHeaders(
  { settings, outcome }: Admission,
  warnings: Warnings | undefined,
  existing: HeaderLookup,
): ResponseHeaders {
  const notices = noticesOf(settings, outcome.version)
  const { dates, links } = notices
  const base = answerHeaders(outcome, existing)
  if (!warnings && dates.length + links.length === 0 && !outcome.versionHeader) return base

  // V8 is slow to add a key to a copy that was made by spreading.
  const headers: Record<string, string | string[]> = Object.assign({}, base)
  for (const [name, value] of dates) if (!existing(name)) headers[name] = value
  if (links.length > 0) headers.link = withLines(existing('link'), links)
  const lines = warnings && linesFor(notices, warnings, settings)
  if (lines?.length) headers.warning = withLines(existing('warning'), lines)
  if (existing('access-control-allow-origin')) {
    const names = ['Warning', 'Deprecation', 'Sunset', 'Link', outcome.versionHeader ?? []].flat()
    headers['access-control-expose-headers'] = exposing(names, existing)
  }
  return headers
}
