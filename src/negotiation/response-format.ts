import { format } from 'content-type'
import Negotiator from 'negotiator'
import type { Range } from './accept.js'
import { canonicalCharset } from './charset.js'
import type { ListedType } from './listed-type.js'
import type { Terms } from './terms.js'

/** One way to answer: a listed type under its plain name or its twin, with its declared parameters. */
export interface Offer {
  readonly listed: ListedType
  readonly essence: string
  readonly parameters: Readonly<Record<string, string>>
}

/** The declared parameters that a range asks for, or undefined if it asks for one that cannot be met. */
function matchParameters(range: Range, listed: ListedType | undefined): [string, string][] | undefined {
  const matched: [string, string][] = []
  for (const name in range.parameters) {
    const value = range.parameters[name] as string
    if (name === 'q' || name === 'compatible-with') continue
    if (name === 'charset' && canonicalCharset(value) === 'utf-8') continue
    const allowed = listed?.parameters.get(name)?.allow(value)
    if (allowed === undefined) return undefined
    matched.push([name, allowed])
  }
  return matched.sort(([a], [b]) => (a < b ? -1 : 1))
}

/** Keeps the ranges that can match, and the offers that they match, both under the keys negotiator sees. */
function collect({ produces }: Terms, ranges: readonly Range[], version: number) {
  const weights = new Map<string, number>()
  const offers = new Map<string, Offer>()
  for (const range of ranges) {
    const { essence, kind, q } = range
    const listed = produces.byName.get(essence)
    if (!listed && kind !== 'wildcard') continue
    if (range.version !== undefined && Number(range.version) !== version) continue
    const parameters = matchParameters(range, listed)
    if (!parameters) continue

    // negotiator ignores the case of values and reads "*" as a wildcard, so it gets them as one opaque token.
    const key = parameters.length === 0 ? essence : `${essence};p=${toHex(JSON.stringify(parameters))}`
    // Of repeated ranges negotiator would keep the last; ties belong to the first.
    if (q <= (weights.get(key) ?? -1)) continue
    weights.delete(key)
    weights.set(key, q)

    if (listed) offers.set(key, { listed, essence, parameters: Object.fromEntries(parameters) })
    else {
      const prefix = essence === '*/*' ? '' : essence.slice(0, -1)
      for (const type of produces.types) {
        if (!type.plain.startsWith(prefix)) continue
        offers.set(type.plain, { listed: type, essence: type.plain, parameters: {} })
      }
    }
  }
  return { weights, offers }
}

function toHex(text: string): string {
  return Array.from(text, (char) => char.charCodeAt(0).toString(16).padStart(2, '0')).join('')
}

/** Rule 11: the best offer for these ranges, if any is acceptable. */
export function chooseOffer(terms: Terms, ranges: readonly Range[], version: number): Offer | undefined {
  const { weights, offers } = collect(terms, ranges, version)
  if (weights.size <= 1) {
    const [q] = weights.values()
    const [first] = offers.values()
    return q === 0 ? undefined : first
  }
  const { types } = terms.produces
  const keys = [...offers].sort(([, a], [, b]) => types.indexOf(a.listed) - types.indexOf(b.listed))
  const accept = Array.from(weights, ([key, q]) => (q === 1 ? key : `${key};q=${q}`)).join(',')
  const best = new Negotiator({ headers: { accept } }).mediaType(keys.map(([key]) => key))
  return best === undefined ? undefined : offers.get(best)
}

/** The Content-Type of a response. `version` is the one that the request named, if any. */
export function labelOf({ listed, essence, parameters }: Offer, version: number | undefined): string {
  const named = version !== undefined && essence === listed.twin ? `; compatible-with=${version}` : ''
  const declared =
    listed.parameters.size === 0 ? '' : format({ type: essence, parameters }).slice(essence.length)
  return `${essence}${named}${declared}${listed.textual ? '; charset=utf-8' : ''}`
}
