import { list, quote } from '../text/quote.js'
import { isGone, type Version } from '../versioning/history/version-list.js'
import type { Range } from './accept.js'
import { takesVersion, versionAdvice, versionedAccept, versionedHeaders, withVersion } from './advice.js'
import type { BodyType } from './content-type.js'
import type { HeaderRules } from './header-rules.js'
import { type Refusal, refuse } from './refusal.js'
import { checkSpelling, type Statement } from './version-spelling.js'

function isServed({ history }: HeaderRules, name: string | undefined): boolean {
  const version = history.find(name)
  return version !== undefined && !isGone(version)
}

const namesVersion = ({ vendor, q, version }: Range) => vendor !== undefined && q > 0 && version !== undefined

/** The ranges that name a served version, the preferred one first. */
export function offeredRanges(rules: HeaderRules, ranges: readonly Range[]): Range[] {
  const offered = ranges.filter((range) => namesVersion(range) && isServed(rules, range.version))
  return offered.length > 1 ? offered.sort((a, b) => b.q - a.q) : offered
}

function describeEnd({ end }: Version): string {
  return Number.isFinite(end) ? `has been gone since ${new Date(end).toISOString().slice(0, 10)}` : 'is gone'
}

/** The refusal of versions that are not served: 410 if one of them once was. */
function unserved(
  { history }: HeaderRules,
  source: string,
  names: readonly string[],
  example?: string,
): Refusal {
  const gone = names.map((name) => history.find(name)).find((version) => version !== undefined)
  const served = `${history.describeServed()}. Send one of those${example ? `, as in ${example}` : ''}.`
  if (gone) {
    const detail = `${source} asks for version [${gone.name}], which ${describeEnd(gone)}. This server serves ${served}`
    return refuse('version_gone', detail)
  }
  const detail = `${source} asks for version ${quote(names.join(', '))}, but this server serves ${served}`
  return refuse('version_unsupported', detail)
}

/** Rule 10. */
function checkWindow(
  rules: HeaderRules,
  body: BodyType | undefined,
  ranges: readonly Range[],
  stated: readonly Statement[],
): Refusal | undefined {
  const current = rules.history.current.name
  if (body?.version !== undefined && !isServed(rules, body.version)) {
    const listed = body.listed ?? rules.consumes.preferred
    const example = takesVersion(listed)
      ? withVersion(listed, current)
      : versionedHeaders(rules, listed, current)
    return unserved(rules, 'Content-Type', [body.version], example)
  }
  const named = ranges.filter(namesVersion)
  if (named.length > 0 && !named.some(({ version }) => isServed(rules, version))) {
    const versions = [...new Set(named.map(({ version }) => version as string))]
    return unserved(rules, 'Accept', versions, versionedAccept(rules, current))
  }
  const outside = stated.find(({ version }) => !isServed(rules, version))
  return outside && unserved(rules, outside.source, [outside.version])
}

const versionsOf = (offered: readonly Range[]) =>
  list(new Set(offered.map(({ version }) => version as string)))

/** Rule 11, where only the types name a version: one that is named for the answer says nothing of the body. */
function checkTypesAgree(
  rules: HeaderRules,
  body: BodyType | undefined,
  offered: readonly Range[],
): Refusal | undefined {
  if (!body?.listed) return undefined
  const agrees =
    body.version === undefined
      ? offered.length === 0 || !body.listed.versioned
      : offered.some((range) => range.version === body.version)
  if (agrees) return undefined
  const version = body.version ?? (offered[0]?.version as string)
  return refuse(
    'version_mismatch',
    `Content-Type names ${body.version === undefined ? 'no version' : `version [${body.version}]`} ` +
      `but Accept names ${offered.length === 0 ? 'no version' : `version ${versionsOf(offered)}`}. ` +
      `Name the ${takesVersion(body.listed) ? 'same version in both' : 'version in Accept alone'}, ` +
      `as in ${versionedHeaders(rules, body.listed, version)}.`,
  )
}

/** Rule 11, where a header, the query or the path names a version: it holds for the whole request. */
function checkStatedAgree(
  body: BodyType | undefined,
  offered: readonly Range[],
  stated: readonly Statement[],
): Refusal | undefined {
  const { source, version } = stated[0] as Statement
  const mismatch = (other: string, named: string) =>
    refuse(
      'version_mismatch',
      `${source} names version [${version}] but ${other} names version ${named}. Name the same version everywhere, or name it once.`,
    )
  const other = stated.find((statement) => statement.version !== version)
  if (other) return mismatch(other.source, `[${other.version}]`)
  if (body?.version !== undefined && body.version !== version)
    return mismatch('Content-Type', `[${body.version}]`)
  const agrees = offered.length === 0 || offered.some((range) => range.version === version)
  return agrees ? undefined : mismatch('Accept', versionsOf(offered))
}

/** Rules 9 to 11. Returns the version that the request names, if any, or the first rule that it breaks. */
export function chooseVersion(
  rules: HeaderRules,
  body: BodyType | undefined,
  ranges: readonly Range[] | undefined,
  stated: readonly Statement[],
): number | Refusal | undefined {
  const fault =
    checkSpelling(rules, body, ranges ?? [], stated) ?? checkWindow(rules, body, ranges ?? [], stated)
  if (fault) return fault
  const offered = offeredRanges(rules, ranges ?? [])
  const mismatch =
    stated.length > 0
      ? checkStatedAgree(body, offered, stated)
      : ranges && checkTypesAgree(rules, body, offered)
  const version = stated[0]?.version ?? body?.version ?? offered[0]?.version
  return mismatch ?? rules.history.find(version)?.number
}

/** The name that `defaultVersion`, or its pin, gives a request that names none. */
export function defaultName({ defaultVersion, history }: HeaderRules, pinned: string | undefined): string {
  return pinned ?? (typeof defaultVersion === 'function' ? history.current.name : String(defaultVersion))
}

/** Rule 8: why a request that names no version is not served in its default, if it is not. */
export function checkDefault(
  rules: HeaderRules,
  body: BodyType | undefined,
  name: string,
): Refusal | undefined {
  if (isServed(rules, name)) return undefined
  const advice = versionAdvice(rules, body?.listed)
  if (name === 'required') return refuse('version_required', `The request names no version. ${advice}`)
  const gone = rules.history.find(name)
  const detail = `The request names no version and is pinned to version [${name}], which ${gone ? describeEnd(gone) : 'is not served'}. ${advice}`
  return refuse(gone ? 'version_gone' : 'version_unsupported', detail)
}
