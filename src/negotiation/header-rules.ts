import { checkChoice, optionError } from '../options/checks.js'
import { readVersions, type VersionList, type VersionsOption } from '../versioning/history/version-list.js'
import { VersionPath } from '../versioning/history/version-path.js'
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
import { compileVersionPlaces, type VersionPlace } from './version-places.js'

export interface NegotiationOptions<Name = number | string> {
  /** The name in `application/vnd.<vendor>+json`. */
  readonly vendor: string
  /** The server's version, as a semver string or a major. That major and the one before it are served. */
  readonly version: string | number
  /** The versions to serve in place of those two, the oldest first. `version` may then be left out. */
  readonly versions?: VersionsOption
  /** The types of request bodies. Default: `['application/json']`. */
  readonly consumes?: readonly (string | MediaTypeEntry)[]
  /** The types of responses, the preferred one first. Default: `['application/json']`. */
  readonly produces?: readonly (string | MediaTypeEntry)[]
  /** The charsets that a body may declare. Default: `['utf-8']`. */
  readonly charsets?: readonly string[]
  /** What to do with a Content-Type parameter that nobody declared. Default: `'refuse'`. */
  readonly unknownParameters?: 'refuse' | 'ignore'
  /** What a request that names no version gets. Default: the current version. */
  readonly defaultVersion?: DefaultVersion<Name>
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
  'versions',
] as const

/** What the server offers, worked out at start-up. */
export interface HeaderRules extends VendorNames {
  readonly release: string
  readonly current: number
  readonly history: VersionList
  readonly consumes: TypeList
  readonly produces: TypeList
  readonly charsets: ReadonlySet<string>
  readonly ignoreUnknownParameters: boolean
  readonly defaultVersion: DefaultVersion
  readonly versionFrom: VersionFrom
  readonly versionPath: VersionPath | undefined
  /** The places beside the media types in which a request may name its version. */
  readonly versionPlaces: readonly VersionPlace[]
}

export { MAJOR } from '../versioning/history/version-list.js'
export { VENDOR } from './version-options.js'

export const DEFAULT_TYPES = ['application/json']

export function compileHeaderRules(options: NegotiationOptions): HeaderRules {
  checkVendor(options.vendor, 'vendor')
  checkChoice(options.unknownParameters, 'unknownParameters', ['refuse', 'ignore'])
  const { release, history } = readVersions(options.version, options.versions)
  const current = history.current.number
  const { consumes = DEFAULT_TYPES, produces = DEFAULT_TYPES } = options
  const { defaultVersion = history.isListed ? history.current.name : current } = options
  checkDefaultVersion(defaultVersion, history)
  const versionFrom = compileVersionFrom(options.versionFrom)
  const names = compileVendor(options.vendor, versionFrom, history)
  const versionPath = versionFrom.path === undefined ? undefined : new VersionPath(versionFrom.path, history)
  return {
    ...names,
    release,
    current,
    history,
    consumes: compileConsumes(consumes, names),
    produces: compileProduces(produces, names),
    charsets: compileCharsets(options.charsets),
    ignoreUnknownParameters: options.unknownParameters === 'ignore',
    defaultVersion,
    versionFrom,
    versionPath,
    versionPlaces: compileVersionPlaces(versionFrom, versionPath),
  }
}

/** The numbers of the first and the last version that have something. */
export interface Span {
  readonly since: number
  readonly until: number
}

/** Reads `since` and `until`. Once the last version of something is off the list, the thing is dead code. */
export function readSpan(
  given: { readonly since?: unknown; readonly until?: unknown },
  prefix: string,
  { history }: HeaderRules,
): Span {
  const since = given.since === undefined ? -Infinity : history.numberOf(given.since, `${prefix}since`)
  const until = given.until === undefined ? Infinity : history.numberOf(given.until, `${prefix}until`)
  if (until < (history.all[0]?.number ?? 0)) {
    throw optionError(
      `${prefix}until`,
      `is version ${until}, which is no longer served. Delete what it stands on`,
    )
  }
  return { since, until }
}

/** For options that were written together. Those of two overlapping routes may well leave no version between them. */
export function checkSpan(given: Parameters<typeof readSpan>[0], rules: HeaderRules): void {
  const { since, until } = readSpan(given, '', rules)
  if (since > until) throw optionError('since', 'must not be after [until]')
}
