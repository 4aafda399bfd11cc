import { list, quote } from '../text/quote.js'
import type { Range } from './accept.js'
import { takesVersion, versionedAccept, versionedHeaders, withVersion } from './advice.js'
import type { BodyType } from './content-type.js'
import type { NamedType } from './named-type.js'
import { type Refusal, refuse } from './refusal.js'
import { MAJOR, type Terms } from './terms.js'

/** A version that a request names outside its types. */
export interface Statement {
  /** As a message names it: `Header [Api-Version]`. */
  readonly source: string
  /** Not yet checked. */
  readonly version: string
}

function checkMajor(terms: Terms, place: string, version: string | undefined): Refusal | undefined {
  if (version === undefined || MAJOR.test(version)) return undefined
  const detail = `${place} ${quote(version)}, which is not a major version. Send one of ${list(terms.versions)}.`
  return refuse('version_invalid', detail)
}

function checkVendorType(
  terms: Terms,
  header: string,
  { vendor, parameters }: NamedType,
): Refusal | undefined {
  const inParameter = parameters['compatible-with']
  const inSubtype = vendor?.version
  const invalid =
    checkMajor(terms, `${header} has compatible-with`, inParameter) ??
    checkMajor(terms, `${header} has the subtype version`, inSubtype)
  if (invalid || inParameter === undefined || inSubtype === undefined || inParameter === inSubtype)
    return invalid
  const detail = `${header} names version ${quote(inSubtype)} in its subtype but ${quote(inParameter)} in compatible-with. Leave one out.`
  return refuse('version_mismatch', detail)
}

function misplaced(header: string, essence: string, advice: string): Refusal {
  const detail = `${header} has compatible-with on ${quote(essence)}, but only a vendor type can name a version. Send ${advice}.`
  return refuse('version_invalid', detail)
}

const nearest = ({ versions, current }: Terms, version: string) =>
  versions.find((major) => String(major) === version) ?? current

function checkBody(terms: Terms, body: BodyType): Refusal | undefined {
  const { essence, listed, version } = body
  if (version === undefined) return undefined
  if (essence !== listed?.plain) return checkVendorType(terms, 'Content-Type', body)
  const major = nearest(terms, version)
  const advice = takesVersion(listed) ? withVersion(listed, major) : versionedHeaders(terms, listed, major)
  return misplaced('Content-Type', essence, advice)
}

/** Other vendors may give the parameter their own meaning. */
function checkRange(terms: Terms, range: Range): Refusal | undefined {
  const { essence, version } = range
  if (version === undefined) return undefined
  if (range.vendor) return checkVendorType(terms, 'Accept', range)
  const produced = terms.produces.byName.get(essence)
  const isOurs = produced || range.isWildcard || terms.consumes.byName.has(essence)
  if (!isOurs) return undefined
  const major = nearest(terms, version)
  return misplaced('Accept', essence, produced ? withVersion(produced, major) : versionedAccept(terms, major))
}

/** Rule 9: each version is a major, in a place where one can stand. */
export function checkSpelling(
  terms: Terms,
  body: BodyType | undefined,
  ranges: readonly Range[],
  stated: readonly Statement[],
): Refusal | undefined {
  let invalid = body && checkBody(terms, body)
  for (const range of ranges) invalid ??= checkRange(terms, range)
  for (const { source, version } of stated) invalid ??= checkMajor(terms, `${source} is`, version)
  return invalid
}
