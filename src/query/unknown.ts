import { distance } from 'fastest-levenshtein'
import { type Refusal, refuse } from '../negotiation/refusal.js'
import { excerpt, list, quote } from '../text/quote.js'

// Edit distance is the one cost here that grows faster than the input.
export const MAX_NAMES_WITH_SUGGESTIONS = 10
export const MAX_SUGGESTED_LENGTH = 64
const MAX_SUGGESTIONS = 3

/** The known names, nearest first, that share at least half of their letters with `name`. */
export function nearMatches(name: string, known: readonly string[]): string[] {
  if (name.length > MAX_SUGGESTED_LENGTH) return []
  return known
    .map((candidate) => {
      const edits = distance(name.toLowerCase(), candidate.toLowerCase())
      return { candidate, difference: edits / Math.max(name.length, candidate.length) }
    })
    .filter(({ difference }) => difference <= 0.5)
    .sort((a, b) => a.difference - b.difference)
    .slice(0, MAX_SUGGESTIONS)
    .map(({ candidate }) => candidate)
}

/** ` (did you mean [a] or [b]?)`, or nothing. */
export function suggest(name: string, known: readonly string[]): string {
  const matches = nearMatches(name, known).map((match) => `[${match}]`)
  return matches.length === 0 ? '' : ` (did you mean ${matches.join(' or ')}?)`
}

export function refuseUnknown(
  unknown: readonly string[],
  known: readonly string[],
  version: string,
): Refusal {
  const names = unknown.map(
    (name, index) => quote(name) + (index < MAX_NAMES_WITH_SUGGESTIONS ? suggest(name, known) : ''),
  )
  const supported = known.length === 0 ? 'none' : excerpt(list(known), 1000)
  return refuse(
    'query_parameter_unknown',
    `Unknown query parameter${names.length > 1 ? 's' : ''} ${names.join(', ')}. In version ${version} this route takes ${supported}.`,
  )
}
