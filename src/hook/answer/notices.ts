import { dateHeaders } from '../../deprecation/lifecycle.js'
import { formatWarnings } from '../../deprecation/warning-header.js'
import { answerHeaders } from '../../negotiation/answer-headers.js'
import { scheduleOf } from '../../policy/by-version.js'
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

function withLines(own: ReturnType<HeaderLookup>, added: string[]): string[] {
  return own ? [...new Set([...valuesOf(own), ...added])] : added
}

/** Vary, and the headers that tell a client what will go, merged with those that the response has. */
export function noticeHeaders(
  { settings, outcome }: Admission,
  warnings: Warnings | undefined,
  existing: HeaderLookup,
): ResponseHeaders {
  const { deprecated, agent, limits } = settings
  const schedule = scheduleOf(settings, outcome.version)
  const base = answerHeaders(outcome, existing)
  if (!warnings && !deprecated && !schedule && !outcome.versionHeader) return base

  // V8 is slow to add a key to a copy that was made by spreading.
  const headers: Record<string, string | string[]> = Object.assign({}, base)
  if (deprecated || schedule) {
    const schedules = [deprecated, schedule].filter((each) => each !== undefined)
    for (const [name, value] of Object.entries(dateHeaders(schedules)))
      if (!existing(name)) headers[name] = value
    const links = schedules.flatMap(({ link }) => link || [])
    if (links.length > 0) headers.link = withLines(existing('link'), [...new Set(links)])
  }
  const lines = warnings && formatWarnings(warnings.keys(), agent, limits)
  if (lines?.length) headers.warning = withLines(existing('warning'), lines)
  if (existing('access-control-allow-origin')) {
    const names = ['Warning', 'Deprecation', 'Sunset', 'Link', outcome.versionHeader ?? []].flat()
    headers['access-control-expose-headers'] = exposing(names, existing)
  }
  return headers
}
