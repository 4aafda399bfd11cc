import parseSemver from 'semver/functions/parse.js'
import { check, checkChoice, optionError } from '../options/checks.js'
import { compileCharsets } from './charset.js'
import {
  CROSS_SITE_TYPES,
  compileListedType,
  type ListedType,
  type MediaTypeEntry,
  toEntry,
} from './listed-type.js'

export interface NegotiationOptions {
  /** The name in `application/vnd.<vendor>+json`. */
  readonly vendor: string
  /** The server's version, as a semver string or a major. That major and the one before it are served. */
  readonly version: string | number
  /** The types of request bodies. Default: `['application/json']`. */
  readonly consumes?: readonly (string | MediaTypeEntry)[]
  /** The types of responses, the preferred one first. Default: `['application/json']`. */
  readonly produces?: readonly (string | MediaTypeEntry)[]
  /** The charsets that a body may declare. Default: `['utf-8']`. */
  readonly charsets?: readonly string[]
  /** What to do with a Content-Type parameter that nobody declared. Default: `'refuse'`. */
  readonly unknownParameters?: 'refuse' | 'ignore'
}

export const NEGOTIATION_OPTIONS = [
  'vendor',
  'version',
  'consumes',
  'produces',
  'charsets',
  'unknownParameters',
] as const

export interface TypeList {
  readonly types: readonly ListedType[]
  readonly preferred: ListedType
  readonly plainNames: readonly string[]
  /** By plain name and by vendor twin. */
  readonly byName: ReadonlyMap<string, ListedType>
}

/** What the server offers, worked out at start-up. */
export interface Terms {
  readonly vendor: string
  /** Finds this vendor's subtype, also in a range too malformed to parse. */
  readonly vendorPattern: RegExp
  readonly release: string
  readonly current: number
  /** The served majors, newest first. */
  readonly versions: readonly number[]
  readonly consumes: TypeList
  readonly produces: TypeList
  readonly charsets: ReadonlySet<string>
  readonly ignoreUnknownParameters: boolean
}

export const MAJOR = /^(?:0|[1-9][0-9]*)$/
export const VENDOR = /^[a-z0-9][\w.-]*$/i
export const DEFAULT_TYPES = ['application/json']

function readVersion(version: unknown): { release: string; major: number } {
  const text = typeof version === 'number' ? String(version) : version
  if (typeof text === 'string' && MAJOR.test(text) && Number.isSafeInteger(Number(text))) {
    return { release: text, major: Number(text) }
  }
  const parsed = typeof text === 'string' ? parseSemver(text) : null
  check(parsed !== null, 'version', 'a semver string such as "8.4.0", or a major such as 8', version)
  return { release: parsed.version, major: parsed.major }
}

function compileTypeList(options: NegotiationOptions, name: 'consumes' | 'produces'): TypeList {
  const { [name]: entries = DEFAULT_TYPES } = options
  check(Array.isArray(entries) && entries.length > 0, name, 'a list of at least one media type', entries)
  const byName = new Map<string, ListedType>()
  const types = entries.map((entry, index) => {
    const place = `${name}[${index}]`
    const listed = compileListedType(entry, place, options.vendor.toLowerCase())
    if (byName.has(listed.plain)) throw optionError(place, `repeats ${listed.plain}`)
    if (name === 'consumes' && CROSS_SITE_TYPES.includes(listed.plain) && !toEntry(entry).allowCrossSite) {
      throw optionError(
        place,
        `lists ${listed.plain}, which any web page can make a browser send without a preflight. ` +
          `If another CSRF defence covers the route, write { type: '${listed.plain}', allowCrossSite: true }`,
      )
    }
    byName.set(listed.plain, listed).set(listed.twin, listed)
    return listed
  })
  return { types, preferred: types[0] as ListedType, plainNames: types.map(({ plain }) => plain), byName }
}

export function compileTerms(options: NegotiationOptions): Terms {
  const isName = typeof options.vendor === 'string' && VENDOR.test(options.vendor)
  check(isName, 'vendor', 'a name of letters, digits, ".", "_" and "-", such as "acme"', options.vendor)
  checkChoice(options.unknownParameters, 'unknownParameters', ['refuse', 'ignore'])
  const vendor = options.vendor.toLowerCase()
  const { release, major } = readVersion(options.version)
  return {
    vendor,
    vendorPattern: new RegExp(`(?:^|[/\\s])vnd\\.${vendor.replaceAll('.', '\\.')}(?![\\w.-])`, 'i'),
    release,
    current: major,
    versions: major === 0 ? [0] : [major, major - 1],
    consumes: compileTypeList(options, 'consumes'),
    produces: compileTypeList(options, 'produces'),
    charsets: compileCharsets(options.charsets),
    ignoreUnknownParameters: options.unknownParameters === 'ignore',
  }
}

/** Checks the last major of something. Once that major is out of the window, the thing is dead code. */
export function checkUntil(until: number | undefined, name: string, { versions }: Terms): void {
  if (until === undefined) return
  check(Number.isInteger(until), name, 'a major', until)
  if (until < Math.min(...versions)) {
    throw optionError(name, `is version ${until}, which is no longer served. Delete what it stands on`)
  }
}
