import { format } from 'content-type'
import Negotiator from 'negotiator'
import { ANYTHING, type Range } from './accept.js'
import { canonicalCharset } from './charset.js'
import type { HeaderRules } from './header-rules.js'
import { type ListedType, twinOf } from './listed-type.js'
import { covers, isProblem } from './type-list.js'
import type { VendorType } from './vendor.js'

/** One way to answer: a listed type under its plain name or its twin, with its declared parameters. */
export interface Offer {
  readonly listed: ListedType
  /** The spelling of the vendor that was asked for, if any. */
  readonly vendor: VendorType | undefined
  readonly parameters: Readonly<Record<string, string>>
}

export const plainOffer = (listed: ListedType): Offer => ({ listed, vendor: undefined, parameters: {} })

const isFor = (range: Range, version: string) => range.version === undefined || range.version === version

/** A type that Accept did not choose, in the vendor's spelling if Accept has one for this version. */
export function imposedOffer(listed: ListedType, ranges: readonly Range[], version: string): Offer {
  const asked = ranges.find((range) => range.vendor && range.q > 0 && isFor(range, version))
  return { listed, vendor: asked?.vendor, parameters: {} }
}

/** The declared parameters that a range asks for, or undefined if it asks for one that cannot be met. */
function matchParameters(range: Range, listed: ListedType | undefined): [string, string][] | undefined {
  const matched: [string, string][] = []
  for (const name in range.parameters) {
    const value = range.parameters[name] as string
    if (name === 'q' || name === 'compatible-with') continue
    if (name === 'charset' && canonicalCharset(value) === 'utf-8') continue
    const allowed = listed?.parameters.get(name)?.allow(value)
    if (allowed !== undefined) matched.push([name, allowed])
    // RFC 6906 §3: a profile does not change what the type means, so a server may pass over it.
    else if (name !== 'profile') return undefined
  }
  return matched.sort(([a], [b]) => (a < b ? -1 : 1))
}

/** Keeps the ranges that can match, and the offers that they match, both under the keys negotiator sees. */
function collect({ produces }: HeaderRules, ranges: readonly Range[], version: string) {
  const weights = new Map<string, number>()
  const offers = new Map<string, Offer>()
  for (const range of ranges) {
    const { essence, q } = range
    const vendor = range.plain === essence ? undefined : range.vendor
    const listed = produces.byName.get(range.plain)
    if (!(listed || range.isWildcard) || !isFor(range, version)) continue
    const parameters = matchParameters(range, listed)
    if (!parameters) continue

    // negotiator ignores the case of values and reads "*" as a wildcard, so it gets them as one opaque token.
    const key = parameters.length === 0 ? essence : `${essence};p=${toHex(JSON.stringify(parameters))}`
    // Of repeated ranges negotiator would keep the last; ties belong to the first.
    if (q <= (weights.get(key) ?? -1)) continue
    weights.delete(key)
    weights.set(key, q)

    if (listed) offers.set(key, { listed, vendor, parameters: Object.fromEntries(parameters) })
    else {
      for (const type of produces.types) {
        if (covers(essence, type.plain)) offers.set(type.plain, plainOffer(type))
      }
    }
  }
  return { weights, offers }
}

function toHex(text: string): string {
  return Array.from(text, (char) => char.charCodeAt(0).toString(16).padStart(2, '0')).join('')
}

function chooseListed(rules: HeaderRules, ranges: readonly Range[], version: string): Offer | undefined {
  const { weights, offers } = collect(rules, ranges, version)
  if (weights.size <= 1) {
    const [q] = weights.values()
    const [first] = offers.values()
    return q === 0 ? undefined : first
  }
  const { types } = rules.produces
  const keys = [...offers].sort(([, a], [, b]) => types.indexOf(a.listed) - types.indexOf(b.listed))
  const accept = Array.from(weights, ([key, q]) => (q === 1 ? key : `${key};q=${q}`)).join(',')
  const best = new Negotiator({ headers: { accept } }).mediaType(keys.map(([key]) => key))
  return best === undefined ? undefined : offers.get(best)
}

/** Rule 12: the best offer for these ranges, if any is acceptable. */
export function chooseOffer(rules: HeaderRules, all: readonly Range[], version: string): Offer | undefined {
  const ranges = all.every(({ plain }) => isProblem(plain)) ? [ANYTHING] : all
  const offer = chooseListed(rules, ranges, version)
  if (offer) return offer
  // A file has the handler's own label. The offer is for a value, which must never get a label of the client's choice.
  const { wildcards, preferred } = rules.produces
  const takesFile = ranges.some(
    (range) =>
      range.q > 0 &&
      isFor(range, version) &&
      wildcards.some(({ plain }) => covers(plain, range.plain) || range.plain === '*/*'),
  )
  return takesFile ? imposedOffer(preferred, ranges, version) : undefined
}

/** The Content-Type of a response. `version` is the one that the request named, if any. */
export function labelOf({ listed, vendor, parameters }: Offer, version: string | undefined): string {
  const essence = vendor ? twinOf(listed.plain, vendor.name) : listed.plain
  const named =
    version !== undefined && vendor && vendor.version === undefined ? `; compatible-with=${version}` : ''
  const declared =
    listed.parameters.size === 0 ? '' : format({ type: essence, parameters }).slice(essence.length)
  return `${essence}${named}${declared}${listed.textual ? '; charset=utf-8' : ''}`
}
