import type { VersionList } from '../versioning/history/version-list.js'
import type { VersionFrom } from './version-options.js'

export interface VendorNames {
  readonly vendor: string
  /** Finds this vendor's subtype under any of its names, also in a range too malformed to parse. */
  readonly vendorPattern: RegExp
  /** Finds a version in this vendor's subtype, whether or not it is spelled in a way that is read. */
  readonly versionedSubtype: RegExp
}

/** A type of this vendor, taken apart. */
export interface VendorType {
  /** The type that it is the twin of. Absent where it names no format, as in `application/vnd.acme`. */
  readonly plain: string | undefined
  /** The name as it was spelled, with the version if that is in the subtype: `acme.v7`. */
  readonly name: string
  /** The text after `.v`, not yet checked. */
  readonly version: string | undefined
}

/** What may follow `.v`. It starts with a digit or is listed, so that `vnd.acme.video` stays another type. */
function subtypeVersions(history: VersionList | undefined): string {
  if (!history || history.areMajors) return '\\d[\\d.]*'
  const words = history.all
    .filter(({ name }) => !/^\d/.test(name))
    .map(({ name }) => name.replaceAll('.', '\\.'))
  return ['\\d[\\w.-]*', ...words].join('|')
}

export function compileVendor(
  vendor: string,
  { vendors = [], subtype }: VersionFrom,
  history?: VersionList,
): VendorNames {
  const names = `(?:${[vendor, ...vendors].join('|').replaceAll('.', '\\.')})`
  const version = subtype ? `(?:\\.v(${subtypeVersions(history)}))?` : ''
  return {
    vendor: vendor.toLowerCase(),
    vendorPattern: new RegExp(`(?:^|[/\\s])vnd\\.(${names}${version})(?![\\w.-])`, 'i'),
    versionedSubtype: new RegExp(
      `/vnd\\.${names}(?:[._-]?|[._+-](?:[^;]*[._+-])?(?=v))(?:v|version[._-]?)?(\\d+)(?![a-z\\d])`,
      'i',
    ),
  }
}

/** Returns undefined unless the lower-case `type/subtype` is this vendor's. */
export function readVendorType({ vendorPattern }: VendorNames, essence: string): VendorType | undefined {
  const match = vendorPattern.exec(essence)
  if (match?.[0][0] !== '/') return undefined
  const end = match.index + match[0].length
  const hasFormat = essence[end] === '+' && end + 1 < essence.length
  return {
    plain: hasFormat ? essence.slice(0, match.index + 1) + essence.slice(end + 1) : undefined,
    name: match[1] as string,
    version: match[2],
  }
}
