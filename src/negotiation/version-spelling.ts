import { list, quote } from '../text/quote.js'
import type { Range } from './accept.js'
import { takesVersion, versionedAccept, versionedHeaders, withVersion } from './advice.js'
import type { BodyType } from './content-type.js'
import { type HeaderRules, MAJOR } from './header-rules.js'
import type { NamedType } from './named-type.js'
import { type Refusal, refuse } from './refusal.js'

/** A version that a request names outside its types. */
export interface Statement {
  /** As a message names it: `Header [Api-Version]`. */
  readonly source: string
  /** Not yet checked. */
  readonly version: string
}

function checkMajor(rules: HeaderRules, place: string, version: string | undefined): Refusal | undefined {
  if (version === undefined || MAJOR.test(version)) return undefined
  const detail = `${place} ${quote(version)}, which is not a major version. Send one of ${list(rules.versions)}.`
  return refuse('version_invalid', detail)
}

function checkVendorType(
  rules: HeaderRules,
  header: string,
  { vendor, parameters }: NamedType,
): Refusal | undefined {
  const inParameter = parameters['compatible-with']
  const inSubtype = vendor?.version
  const invalid =
    checkMajor(rules, `${header} has compatible-with`, inParameter) ??
    checkMajor(rules, `${header} has the subtype version`, inSubtype)
  if (invalid || inParameter === undefined || inSubtype === undefined || inParameter === inSubtype)
    return invalid
  const detail = `${header} names version ${quote(inSubtype)} in its subtype but ${quote(inParameter)} in compatible-with. Leave one out.`
  return refuse('version_mismatch', detail)
}

function misplaced(header: string, essence: string, advice: string): Refusal {
  const detail = `${header} has compatible-with on ${quote(essence)}, but only a vendor type can name a version. Send ${advice}.`
  return refuse('version_invalid', detail)
}

const nearest = ({ versions, current }: HeaderRules, version: string) =>
  versions.find((major) => String(major) === version) ?? current

function checkBody(rules: HeaderRules, body: BodyType): Refusal | undefined {
  const { essence, listed, version } = body
  if (version === undefined) return undefined
  if (essence !== listed?.plain) return checkVendorType(rules, 'Content-Type', body)
  const major = nearest(rules, version)
  const advice = takesVersion(listed) ? withVersion(listed, major) : versionedHeaders(rules, listed, major)
  return misplaced('Content-Type', essence, advice)
}

/** Other vendors may give the parameter their own meaning. */
function checkRange(rules: HeaderRules, range: Range): Refusal | undefined {
  const { essence, version } = range
  if (version === undefined) return undefined
  if (range.vendor) return checkVendorType(rules, 'Accept', range)
  const produced = rules.produces.byName.get(essence)
  const isOurs = produced || range.isWildcard || rules.consumes.byName.has(essence)
  if (!isOurs) return undefined
  const major = nearest(rules, version)
  return misplaced('Accept', essence, produced ? withVersion(produced, major) : versionedAccept(rules, major))
}

/** Rule 9: each version is a major, in a place where one can stand. */
export function checkSpelling(
  rules: HeaderRules,
  body: BodyType | undefined,
  ranges: readonly Range[],
  stated: readonly Statement[],
): Refusal | undefined {
  let invalid = body && checkBody(rules, body)
  for (const range of ranges) invalid ??= checkRange(rules, range)
  for (const { source, version } of stated) invalid ??= checkMajor(rules, `${source} is`, version)
  return invalid
}
