import { quote } from '../text/quote.js'
import type { Range } from './accept.js'
import { takesVersion, versionedAccept, versionedHeaders, withVersion } from './advice.js'
import type { BodyType } from './content-type.js'
import type { HeaderRules } from './header-rules.js'
import type { NamedType } from './named-type.js'
import { type Refusal, refuse } from './refusal.js'

/** A version that a request names outside its types. */
export interface Statement {
  /** As a message names it: `Header [Api-Version]`. */
  readonly source: string
  /** Not yet checked, but in the list's case. */
  readonly version: string
}

function checkName(
  { history }: HeaderRules,
  place: string,
  version: string | undefined,
): Refusal | undefined {
  if (version === undefined || history.isWellFormed(version)) return undefined
  const kind = history.areMajors ? 'a major version' : 'a version'
  const detail = `${place} ${quote(version)}, which is not ${kind}. Send one of ${history.describeServed()}.`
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
    checkName(rules, `${header} has compatible-with`, inParameter) ??
    checkName(rules, `${header} has the subtype version`, inSubtype)
  if (invalid || inParameter === undefined || inSubtype === undefined) return invalid
  if (inParameter.toLowerCase() === inSubtype) return undefined
  const detail = `${header} names version ${quote(inSubtype)} in its subtype but ${quote(inParameter)} in compatible-with. Leave one out.`
  return refuse('version_mismatch', detail)
}

function misplaced(header: string, essence: string, advice: string): Refusal {
  const detail = `${header} has compatible-with on ${quote(essence)}, but only a vendor type can name a version. Send ${advice}.`
  return refuse('version_invalid', detail)
}

const nearest = ({ history }: HeaderRules, version: string) => (history.find(version) ?? history.current).name

function checkBody(rules: HeaderRules, body: BodyType): Refusal | undefined {
  const { essence, listed, version } = body
  if (version === undefined) return undefined
  if (essence !== listed?.plain) return checkVendorType(rules, 'Content-Type', body)
  const name = nearest(rules, version)
  const advice = takesVersion(listed) ? withVersion(listed, name) : versionedHeaders(rules, listed, name)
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
  const name = nearest(rules, version)
  return misplaced('Accept', essence, produced ? withVersion(produced, name) : versionedAccept(rules, name))
}

/** Rule 9: each version is well formed, and in a place where one can stand. */
export function checkSpelling(
  rules: HeaderRules,
  body: BodyType | undefined,
  ranges: readonly Range[],
  stated: readonly Statement[],
): Refusal | undefined {
  let invalid = body && checkBody(rules, body)
  for (const range of ranges) invalid ??= checkRange(rules, range)
  for (const { source, version } of stated) invalid ??= checkName(rules, `${source} is`, version)
  return invalid
}
