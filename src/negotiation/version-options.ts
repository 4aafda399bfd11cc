import { isToken } from '../media-type/grammar.js'
import { check, checkKeys, checkStrings, checkType } from '../options/checks.js'
import { list } from '../text/quote.js'

/** A request that names no version, as a pin sees it. */
export interface UnversionedRequest {
  readonly method: string
  /** As it was sent: still percent-encoded, and without the query string. */
  readonly path: string
  /** Each header that is read here is added to `Vary`. */
  header(name: string): string | undefined
}

type Pinned = number | 'required' | null | undefined

/** Looks up the major of an account or a key. No answer means the current major. */
export type Pin = (request: UnversionedRequest) => Pinned | PromiseLike<Pinned>

/** A served major, a refusal, or a pin. */
export type DefaultVersion = number | 'required' | Pin

export interface VersionFrom {
  /** A request header that holds a major, such as `Api-Version`. Responses carry it too. */
  readonly header?: string
  /** A query parameter that holds a major, such as `api-version`. */
  readonly query?: string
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

export function checkDefaultVersion(option: DefaultVersion, versions: readonly number[]): void {
  const valid = typeof option === 'function' || option === 'required' || versions.includes(option)
  check(
    valid,
    'defaultVersion',
    `one of the served majors ${list(versions)}, "required" or a function`,
    option,
  )
}

export function compileVersionFrom(option: VersionFrom = {}): VersionFrom {
  checkKeys(option, 'versionFrom', ['header', 'query', 'subtype', 'vendors'])
  const { header, query, subtype, vendors = [] } = option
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
  return { header, query, subtype, vendors }
}
