import parseSemver from 'semver/functions/parse.js'
import { check, checkChoice, optionError } from '../options/checks.js'
import { compileCharsets } from './charset.js'
import type { MediaTypeEntry } from './listed-type.js'
import { compileConsumes, compileProduces, type TypeList } from './type-list.js'
import { compileVendor, type VendorNames } from './vendor.js'
import {
  checkDefaultVersion,
  checkVendor,
  compileVersionFrom,
  type DefaultVersion,
  type VersionFrom,
} from './version-options.js'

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
  /** What a request that names no version gets. Default: the current major. */
  readonly defaultVersion?: DefaultVersion
  /** Further ways in which a request may name its version. */
  readonly versionFrom?: VersionFrom
}

export const NEGOTIATION_OPTIONS = [
  'vendor',
  'version',
  'consumes',
  'produces',
  'charsets',
  'unknownParameters',
  'defaultVersion',
  'versionFrom',
] as const

/** What the server offers, worked out at start-up. */
export interface HeaderRules extends VendorNames {
  readonly release: string
  readonly current: number
  /** The served majors, newest first. */
  readonly versions: readonly number[]
  readonly consumes: TypeList
  readonly produces: TypeList
  readonly charsets: ReadonlySet<string>
  readonly ignoreUnknownParameters: boolean
  readonly defaultVersion: DefaultVersion
  readonly versionFrom: VersionFrom
}

export { VENDOR } from './version-options.js'

export const MAJOR = /^(?:0|[1-9][0-9]*)$/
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

export function compileHeaderRules(options: NegotiationOptions): HeaderRules {
  checkVendor(options.vendor, 'vendor')
  checkChoice(options.unknownParameters, 'unknownParameters', ['refuse', 'ignore'])
  const { release, major } = readVersion(options.version)
  const { consumes = DEFAULT_TYPES, produces = DEFAULT_TYPES, defaultVersion = major } = options
  const versions = major === 0 ? [0] : [major, major - 1]
  checkDefaultVersion(defaultVersion, versions)
  const versionFrom = compileVersionFrom(options.versionFrom)
  const names = compileVendor(options.vendor, versionFrom)
  return {
    ...names,
    release,
    current: major,
    versions,
    consumes: compileConsumes(consumes, names),
    produces: compileProduces(produces, names),
    charsets: compileCharsets(options.charsets),
    ignoreUnknownParameters: options.unknownParameters === 'ignore',
    defaultVersion,
    versionFrom,
  }
}

/** Checks the last major of something. Once that major is out of the window, the thing is dead code. */
export function checkUntil(until: number | undefined, name: string, { versions }: HeaderRules): void {
  if (until === undefined) return
  check(Number.isInteger(until), name, 'a major', until)
  if (until < Math.min(...versions)) {
    throw optionError(name, `is version ${until}, which is no longer served. Delete what it stands on`)
  }
}
