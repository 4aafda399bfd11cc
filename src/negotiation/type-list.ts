import { isForm } from '../media-type/uploads.js'
import { check, optionError } from '../options/checks.js'
import {
  CROSS_SITE_TYPES,
  compileListedType,
  type ListedType,
  type MediaTypeEntry,
  twinOf,
} from './listed-type.js'
import { readVendorType, type VendorNames } from './vendor.js'

type Entries = readonly (string | MediaTypeEntry)[]

export interface TypeList {
  /** Without the wildcards. */
  readonly types: readonly ListedType[]
  /** The narrower ones first. */
  readonly wildcards: readonly ListedType[]
  /** The first of `types`, else JSON. */
  readonly preferred: ListedType
  /** With the wildcards. */
  readonly plainNames: readonly string[]
  /** `types` by plain name. */
  readonly byName: ReadonlyMap<string, ListedType>
}

/** RFC 9457: the formats of errors, which say nothing about a success. */
export const isProblem = (plain: string | undefined) =>
  plain === 'application/problem+json' || plain === 'application/problem+xml'

/** Whether a type, or a narrower wildcard, falls under a wildcard. */
export const covers = (wildcard: string, type: string) =>
  wildcard === '*/*' || type.startsWith(wildcard.slice(0, -1))

function compileEntries(entries: Entries, name: string, names: VendorNames): ListedType[] {
  check(Array.isArray(entries) && entries.length > 0, name, 'a list of at least one media type', entries)
  const seen = new Set<string>()
  return entries.map((entry, index) => {
    const place = `${name}[${index}]`
    const listed = compileListedType(entry, place, names.vendor)
    if (readVendorType(names, listed.plain)?.plain) {
      throw optionError(place, 'must be the plain type: its vendor twin is served without being listed')
    }
    if (seen.has(listed.plain)) throw optionError(place, `repeats ${listed.plain}`)
    seen.add(listed.plain)
    return listed
  })
}

function toList(all: readonly ListedType[], vendor: string): TypeList {
  const json = compileListedType('application/json', '', vendor)
  const entries = all.length > 0 ? all : [json]
  const types = entries.filter(({ isWildcard }) => !isWildcard)
  return {
    types,
    wildcards: entries.filter(({ isWildcard }) => isWildcard).sort((a, b) => b.plain.length - a.plain.length),
    preferred: types[0] ?? json,
    plainNames: entries.map(({ plain }) => plain),
    byName: new Map(types.map((listed) => [listed.plain, listed])),
  }
}

export function compileConsumes(entries: Entries, names: VendorNames): TypeList {
  const all = compileEntries(entries, 'consumes', names)
  for (const [index, { plain, allowCrossSite }] of all.entries()) {
    if (allowCrossSite || !CROSS_SITE_TYPES.includes(plain)) continue
    throw optionError(
      `consumes[${index}]`,
      `lists ${plain}, which any web page can make a browser send without a preflight. ` +
        `If another CSRF defence covers the route, write { type: '${plain}', allowCrossSite: true }`,
    )
  }
  return toList(all, names.vendor)
}

export function compileProduces(entries: Entries, names: VendorNames): TypeList {
  const successes = compileEntries(entries, 'produces', names).filter(({ plain }) => !isProblem(plain))
  return toList(successes, names.vendor)
}

/** The entry of `consumes` for a body of this plain type. One that a wildcard lets in gets an entry of its own. */
export function findConsumed(
  { byName, wildcards }: TypeList,
  plain: string,
  vendor: string,
): ListedType | undefined {
  const listed = byName.get(plain)
  if (listed || plain.includes('*')) return listed
  const isCrossSite = CROSS_SITE_TYPES.includes(plain)
  const wildcard = wildcards.find(
    (entry) => covers(entry.plain, plain) && (entry.allowCrossSite || !isCrossSite),
  )
  return (
    wildcard && {
      ...wildcard,
      plain,
      twin: twinOf(plain, vendor),
      versioned: wildcard.versioned && !isForm(plain),
    }
  )
}
