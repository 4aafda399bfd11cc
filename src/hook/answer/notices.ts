import { dateHeaders, type Schedule } from '../../deprecation/lifecycle.js'
import { formatWarnings } from '../../deprecation/warning-header.js'
import { answerHeaders } from '../../negotiation/answer-headers.js'
import { scheduleOf } from '../../policy/by-version.js'
import type { Settings } from '../../policy/settings.js'
import { remember } from '../../versioning/remember.js'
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

/** What the dates and links of a route and a version come to. */
interface Notices {
  readonly dates: readonly (readonly [name: string, value: string])[]
  readonly links: string[]
}

const NO_SCHEDULE = {}
/** By the route's schedule and then the version's, which thousands of routes may share. */
const known = new WeakMap<object, WeakMap<object, Notices>>()

function noticesOf(ofRoute: Schedule | undefined, ofVersion: Schedule | undefined): Notices {
  const byVersion = remember(known, ofRoute ?? NO_SCHEDULE, () => new WeakMap())
  return remember(byVersion, ofVersion ?? NO_SCHEDULE, () => {
    const schedules = [ofRoute, ofVersion].filter((each) => each !== undefined)
    const links = [...new Set(schedules.flatMap(({ link }) => link || []))]
    return { dates: Object.entries(dateHeaders(schedules)), links }
  })
}

interface Lines {
  readonly agent: string
  readonly texts: readonly string[]
  readonly lines: string[]
}

const MAX_REMEMBERED_LINES = 200
const lastLines = new WeakMap<Settings['limits'], Map<string | undefined, Lines>>()

/** A request mostly gets the same warnings as the last one that had the same first warning. */
function linesFor(warnings: Warnings, { agent, limits }: Settings): string[] {
  const texts = [...warnings.keys()]
  const byFirst = remember(lastLines, limits, () => new Map())
  const last: Lines | undefined = byFirst.get(texts[0])
  const isSame = last?.texts.length === texts.length && texts.every((text, at) => text === last.texts[at])
  if (isSame && last.agent === agent) return last.lines
  if (byFirst.size === MAX_REMEMBERED_LINES) byFirst.clear()
  const lines = formatWarnings(texts, agent, limits)
  byFirst.set(texts[0], { agent, texts, lines })
  return lines
}

/** Vary, and the headers that tell a client what will go, merged with those that the response has. */
export function noticeHeaders(
  { settings, outcome }: Admission,
  warnings: Warnings | undefined,
  existing: HeaderLookup,
): ResponseHeaders {
  const { dates, links } = noticesOf(settings.deprecated, scheduleOf(settings, outcome.version))
  const base = answerHeaders(outcome, existing)
  if (!warnings && dates.length + links.length === 0 && !outcome.versionHeader) return base

  // V8 is slow to add a key to a copy that was made by spreading.
  const headers: Record<string, string | string[]> = Object.assign({}, base)
  for (const [name, value] of dates) if (!existing(name)) headers[name] = value
  if (links.length > 0) headers.link = withLines(existing('link'), links)
  const lines = warnings && linesFor(warnings, settings)
  if (lines?.length) headers.warning = withLines(existing('warning'), lines)
  if (existing('access-control-allow-origin')) {
    const names = ['Warning', 'Deprecation', 'Sunset', 'Link', outcome.versionHeader ?? []].flat()
    headers['access-control-expose-headers'] = exposing(names, existing)
  }
  return headers
}
