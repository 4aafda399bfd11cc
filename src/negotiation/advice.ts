import { isUpload } from '../media-type/uploads.js'
import { list, quote } from '../text/quote.js'
import type { HeaderRules } from './header-rules.js'
import type { ListedType } from './listed-type.js'
import { type Refusal, refuse } from './refusal.js'

export const withVersion = ({ twin }: ListedType, version: string) =>
  quote(`${twin}; compatible-with=${version}`)

/** The parsers of uploads do not know a vendor type, so none is ever advised for one. */
export const takesVersion = ({ plain, versioned, isWildcard }: ListedType) =>
  versioned || !(isWildcard || isUpload(plain))

export function acceptAdvice({ produces, history }: HeaderRules, version = history.current.name): string {
  const example =
    produces.types.length > 0 ? `, or a vendor form such as ${withVersion(produces.preferred, version)}` : ''
  return `Send Accept as one of ${list(produces.plainNames)}${example}.`
}

export function contentTypeAdvice(
  { consumes, history }: HeaderRules,
  version = history.current.name,
): string {
  const listed = consumes.types.find(takesVersion)
  const example = listed ? `, or a vendor form such as ${withVersion(listed, version)}` : ''
  return `Send Content-Type as one of ${list(consumes.plainNames)}${example}.`
}

/** A header is read before the version is known. An old client that copied the newest one would change its version. */
export function withAdviceFor(version: string, fault: Refusal, rules: HeaderRules): Refusal {
  const advice = [acceptAdvice, contentTypeAdvice].find((each) => fault.detail.endsWith(each(rules)))
  if (!advice) return fault
  const cause = fault.detail.slice(0, -advice(rules).length)
  return refuse(fault.code, cause + advice(rules, version), fault.headers)
}

/** An Accept that names the version and is served. */
export function versionedAccept({ produces }: HeaderRules, version: string): string {
  const range = withVersion(produces.preferred, version)
  return produces.types.length > 0 ? range : `${range.slice(0, -1)}, */*]`
}

/** The headers with which a request that has this body, or none, names a version. */
export function versionedHeaders(rules: HeaderRules, body: ListedType | undefined, version: string): string {
  const accept = `Accept ${versionedAccept(rules, version)}`
  if (!body) return accept
  return `Content-Type ${takesVersion(body) ? withVersion(body, version) : quote(body.plain)} and ${accept}`
}

/** Every way to name a version here. */
export function versionAdvice(rules: HeaderRules, body: ListedType | undefined): string {
  const { history, versionFrom, versionPath } = rules
  const { header, query } = versionFrom
  const current = history.current.name
  const ways = [
    versionPath && `a path that starts with [${versionPath.prefixOf(current)}]`,
    header && `the header [${header}: ${current}]`,
    query && `the query parameter [${query}=${current}]`,
    versionedHeaders(rules, body, current),
  ]
  return `Name one of ${history.describeServed()}, as in ${ways.filter(Boolean).join(', or ')}.`
}
