import { isToken } from '../media-type/grammar.js'
import { check, checkKeys, checkStrings, checkType } from '../options/checks.js'
import type { VersionList } from '../versioning/history/version-list.js'
import type { PathOption } from '../versioning/history/version-path.js'

/** A request that names no version, as a pin sees it. */
export interface UnversionedRequest {
  readonly method: string
  /** As it was sent: still percent-encoded, and without the query string. */
  readonly path: string
  /** Each header that is read here is added to `Vary`. */
  header(name: string): string | undefined
}

/** A version, or `'required'`. */
type Pinned<Name> = Name | 'required' | null | undefined

/** Looks up the version of an account or a key. No answer means the current version. */
export type Pin<Name = number | string> = (
  request: UnversionedRequest,
) => Pinned<Name> | PromiseLike<Pinned<Name>>

/** A served version, `'required'` for a refusal, or a pin. */
export type DefaultVersion<Name = number | string> = Name | 'required' | Pin<Name>

export interface VersionFrom {
  /** A request header that holds a version, such as `Api-Version`. Responses carry it too. */
  readonly header?: string
  /** A query parameter that holds a version, such as `api-version`. */
  readonly query?: string
  /** A path prefix that holds a version, such as `/api/v{version}`. The app sees `/api`, or what `app` says. */
  readonly path?: PathOption
  /** Reads `application/vnd.<vendor>.v7+json`. */
  readonly subtype?: boolean
  /** Other names that stand for the vendor. */
  readonly vendors?: readonly string[]
}

export const VENDOR = /^[a-z0-9][\w.-]*$/i

// The version is echoed in the header, which would overwrite these.
const TAKEN_HEADERS = /^(?:accept|vary|warning|cache-control|content-(?:type|length|encoding))$/i

export function checkVendor(vendor: unknown, name: string): void {
  const isName = typeof vendor === 'string' && VENDOR.test(vendor)
  check(isName, name, 'a name of letters, digits, ".", "_" and "-", such as "acme"', vendor)
}

export function checkDefaultVersion(option: DefaultVersion, history: VersionList): void {
  if (typeof option === 'function' || option === 'required') return
  const isName = typeof option === 'number' || (typeof option === 'string' && history.isListed)
  const version = isName ? history.find(option) : undefined
  if (version && version.end !== -Infinity) return
  const served = `${history.areMajors ? 'majors' : 'versions'} ${history.describeServed()}`
  check(false, 'defaultVersion', `one of the served ${served}, "required" or a function`, option)
}

export function compileVersionFrom(option: VersionFrom = {}): VersionFrom {
  checkKeys(option, 'versionFrom', ['header', 'query', 'path', 'subtype', 'vendors'])
  const { header, query, path, subtype, vendors = [] } = option
  const isHeader = typeof header === 'string' && isToken(header) && !TAKEN_HEADERS.test(header)
  check(
    header === undefined || isHeader,
    'versionFrom.header',
    'a header of its own, such as "Api-Version"',
    header,
  )
  const isParameter = typeof query === 'string' && query !== ''
  check(query === undefined || isParameter, 'versionFrom.query', 'a name such as "api-version"', query)
  checkType(subtype, 'versionFrom.subtype', 'boolean')
  checkStrings(vendors, 'versionFrom.vendors')
  for (const [index, vendor] of vendors.entries()) checkVendor(vendor, `versionFrom.vendors[${index}]`)
  return { header, query, path, subtype, vendors }
}
