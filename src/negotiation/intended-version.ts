import { quote } from '../text/quote.js'
import type { Range } from './accept.js'
import { versionAdvice } from './advice.js'
import type { BodyType } from './content-type.js'
import { MAX_HEADER_LENGTH } from './header-limits.js'
import type { HeaderRules } from './header-rules.js'
import type { NamedType } from './named-type.js'
import { isProblem } from './type-list.js'
import type { Statement } from './version-spelling.js'

const VERSION_NAME = /^(?:v|ver|major|(?:[\w.-]*[_.-]|api)?version|compat[\w.-]*)$/
const LOOSE_PARAMETER = /compatible-with\s*=\s*["']?([\w.-]+)/i
const LEADING_MAJOR = /^v?(\d+)/i
const UNWANTED = /;\s*q=0(?:\.0*)?\s*(?:;|$)/i

function findInHeader(rules: HeaderRules, header: string): (string | undefined)[] {
  return header
    .slice(0, MAX_HEADER_LENGTH * 4)
    .split(',')
    .filter((item) => /compatible-with|vnd\./i.test(item))
    .filter((item) => (rules.vendorPattern.test(item) || !/\/vnd\./i.test(item)) && !UNWANTED.test(item))
    .flatMap((item) => [LOOSE_PARAMETER.exec(item)?.[1], rules.vendorPattern.exec(item)?.[2]])
}

/** The version that a text means although it is misspelled, as "v7" and "7.2" mean 7. */
function readLoosely({ history }: HeaderRules, text = ''): number | undefined {
  const name = history.areMajors ? Number(LEADING_MAJOR.exec(text)?.[1]) : text.replace(/^v/i, '')
  return (history.find(text) ?? history.find(name))?.number
}

/**
 * The listed version that a request means although it names it wrongly, for report mode. `texts` are the headers to
 * search. The oldest wins: a client that speaks of it at all was written for it.
 */
export function intendedVersion(
  rules: HeaderRules,
  texts: readonly string[],
  stated: readonly Statement[],
  named: number | undefined,
): number | undefined {
  const spelled = [
    ...texts.flatMap((text) => findInHeader(rules, text)),
    ...stated.map(({ version }) => version),
  ]
  const found = [named, ...spelled.map((text) => readLoosely(rules, text))].filter(
    (number) => number !== undefined,
  )
  return found.length > 0 ? Math.min(...found) : undefined
}

/** The part of a type that looks like a version of this API, and is not read as one. */
function findUnread(
  rules: HeaderRules,
  { essence, plain, vendor, version, parameters }: NamedType,
): string | undefined {
  const isListed = rules.produces.byName.has(plain) || rules.consumes.byName.has(plain)
  if (vendor && version !== undefined) return undefined
  if (!isListed && essence.includes('/vnd.') && rules.versionedSubtype.test(essence)) return essence
  if (!(vendor || isListed || isProblem(plain))) return undefined
  for (const name in parameters) {
    // Where the type is listed, `compatible-with` is refused and a declared parameter is the app's own.
    if (!VERSION_NAME.test(name) || (isListed && name === 'compatible-with')) continue
    if ([rules.produces, rules.consumes].some(({ byName }) => byName.get(plain)?.parameters.has(name)))
      continue
    return `${essence}; ${name}=${parameters[name]}`
  }
  return undefined
}

/** A warning for each header in which a version is spelled in a way that this server does not read. */
export function warnOfUnread(
  rules: HeaderRules,
  body: BodyType | undefined,
  ranges: readonly Range[],
  version: string,
): string[] {
  let inAccept: string | undefined
  for (const range of ranges) if (range.q > 0) inAccept ??= findUnread(rules, range)
  const inBody = body && findUnread(rules, body)
  if (!inAccept && !inBody) return []
  const advice = `is not read as a version here, so version ${version} applies. ${versionAdvice(rules, body?.listed)}`
  return [
    inBody && `Content-Type ${quote(inBody)} ${advice}`,
    inAccept && `Accept ${quote(inAccept)} ${advice}`,
  ].flatMap((text) => text || [])
}
