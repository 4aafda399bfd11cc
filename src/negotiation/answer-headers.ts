import { splitOutsideQuotes } from '../media-type/split.js'
import type { Outcome } from './outcome.js'

type Existing = (name: string) => string | number | readonly string[] | null | undefined

const VARY_ACCEPT: Readonly<Record<string, string>> = Object.freeze({ vary: 'Accept' })

/** What `answerHeaders` gives where no pin was asked and the app has set no Vary, which is for most answers. */
export function plainAnswerHeaders(versionHeader: string | undefined, name: string): Outcome['plainHeaders'] {
  if (!versionHeader) return VARY_ACCEPT
  return Object.freeze({ vary: `Accept, ${versionHeader}`, [versionHeader.toLowerCase()]: name })
}

// RFC 9111 §5.2.2: these let a shared cache store the answer, as does a `private` that lists fields.
const SHARING = /^(?:public|private|s-maxage)\s*(?:=|$)/i

const itemsOf = (header: ReturnType<Existing>) =>
  splitOutsideQuotes([header ?? []].flat().join(','), ',').map((item) => item.trim())

function mergeVary(existing: ReturnType<Existing>, names: readonly string[]): string {
  const vary = itemsOf(existing)
  for (const name of names) {
    if (!vary.some((other) => other === '*' || other.toLowerCase() === name.toLowerCase())) vary.push(name)
  }
  return vary.join(', ')
}

const keptPrivate = (existing: ReturnType<Existing>) =>
  ['private', ...itemsOf(existing).filter((directive) => !SHARING.test(directive))].join(', ')

type AnswerHeaders = Readonly<Record<string, string>>

/** An app with CORS or compression sets the same Vary on most of its answers. */
const lastMerged = new WeakMap<AnswerHeaders, { readonly vary: unknown; readonly headers: AnswerHeaders }>()

/** The headers that tell caches and clients which version an answer is in, merged with those that it has. */
export function answerHeaders(outcome: Outcome, existing: Existing): AnswerHeaders {
  const { plainHeaders, pinnedBy } = outcome
  const vary = existing('vary')
  if (pinnedBy || (typeof vary === 'object' && vary !== null)) return merged(outcome, existing)
  if (!vary) return plainHeaders
  const last = lastMerged.get(plainHeaders)
  if (last?.vary === vary) return last.headers
  const headers = Object.freeze(merged(outcome, existing))
  lastMerged.set(plainHeaders, { vary, headers })
  return headers
}

function merged(outcome: Outcome, existing: Existing): AnswerHeaders {
  const { versionHeader, pinnedBy } = outcome
  const names = ['Accept', ...(versionHeader ? [versionHeader] : []), ...(pinnedBy ?? [])]
  const headers: Record<string, string> = { vary: mergeVary(existing('vary'), names) }
  if (versionHeader) headers[versionHeader.toLowerCase()] = outcome.versionName
  if (pinnedBy) {
    // Vary is not enough: a pin may know the account from elsewhere, and may change.
    headers['cache-control'] = keptPrivate(existing('cache-control'))
    // A CDN obeys these in place of Cache-Control (RFC 9213).
    for (const name of ['cdn-cache-control', 'surrogate-control'])
      if (existing(name)) headers[name] = 'no-store'
  }
  return headers
}
