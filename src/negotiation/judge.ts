import { quote } from '../text/quote.js'
import type { Version } from '../versioning/history/version-list.js'
import { type Range, readAccept } from './accept.js'
import { acceptAdvice, withAdviceFor } from './advice.js'
import { plainAnswerHeaders } from './answer-headers.js'
import { REFUSAL_CODES } from './catalogue.js'
import { type BodyReading, type BodyType, readContentType } from './content-type.js'
import type { HeaderRules } from './header-rules.js'
import { intendedVersion, warnOfUnread } from './intended-version.js'
import type { ListedType } from './listed-type.js'
import type { Agreement, Outcome } from './outcome.js'
import { type Refusal, refuse } from './refusal.js'
import { chooseOffer, imposedOffer, labelOf, type Offer, plainOffer } from './response-format.js'
import { checkDefault, chooseVersion, defaultName, offeredRanges } from './version.js'
import type { Statement } from './version-spelling.js'

export type { Agreement, NegotiationResult, Outcome } from './outcome.js'

/** What bears on a request beside its two headers. */
export interface Circumstances {
  /** Replaces the format that Accept would choose, but not the version. */
  readonly forced?: ListedType | undefined
  readonly stated?: readonly Statement[]
  /** What a pin answered, in place of the policy's default. */
  readonly pinned?: string | undefined
}

const NONE: readonly never[] = Object.freeze([])

function agree(
  rules: HeaderRules,
  body: BodyType | undefined,
  offer: Offer,
  { number: version, name }: Version,
  isNamed: boolean,
): Agreement {
  const agreement: { -readonly [Key in keyof Agreement]: Agreement[Key] } = {
    ok: true,
    version,
    compatible: version !== rules.current,
    responseType: offer.listed.plain,
    responseParameters: Object.freeze(offer.parameters),
    responseContentType: labelOf(offer, isNamed ? name : undefined),
  }
  if (rules.history.isListed) agreement.versionName = name
  if (body?.listed) {
    agreement.requestType = body.listed.plain
    agreement.requestParameters = body.known
  }
  return Object.freeze(agreement)
}

/** The version that a request names, or means where it breaks a rule. */
function findNamed(
  rules: HeaderRules,
  accept: string,
  ranges: readonly Range[] | undefined,
  { body, lines }: BodyReading,
  stated: readonly Statement[],
  faults: Refusal[],
): number | undefined {
  const chosen = chooseVersion(rules, body, ranges, stated)
  if (typeof chosen === 'object') faults.push(chosen)
  else if (ranges && (body?.listed || lines.length === 0)) return chosen
  // Where Accept could be read, its own order of preference stands.
  const preferred = ranges && offeredRanges(rules, ranges)[0]?.version
  const named = typeof chosen === 'number' ? chosen : rules.history.find(preferred)?.number
  return intendedVersion(rules, preferred ? lines : [...lines, accept], stated, named)
}

/** Applies the rules to a request whose Content-Type has been read. */
export function judgeAccept(
  rules: HeaderRules,
  accept: string,
  reading: BodyReading,
  { forced, stated = NONE, pinned }: Circumstances,
): Outcome {
  const { body } = reading
  const faults = [...reading.faults]
  const ranges = readAccept(rules, accept, faults)
  const named = findNamed(rules, accept, ranges, reading, stated, faults)
  const isMisnamed = faults.some(({ code }) => code.startsWith('version_'))
  const defaulted = named === undefined && !isMisnamed
  const fallback = defaultName(rules, pinned)
  // A version that was named wrongly is fault enough, so the default then adds no other.
  const unserved = defaulted ? checkDefault(rules, body, fallback) : undefined
  if (unserved) faults.push(unserved)
  const { history } = rules
  const version = (named === undefined ? history.find(fallback) : history.at(named)) ?? history.current
  const { name } = version

  const offer = ranges && (forced ? imposedOffer(forced, ranges, name) : chooseOffer(rules, ranges, name))
  // A fault in the version already explains why its ranges match nothing.
  if (ranges && !offer && !isMisnamed) {
    const detail = `Accept ${quote(accept)} matches no format served here for version ${name}. ${acceptAdvice(rules)}`
    faults.push(refuse('not_acceptable', detail))
  }
  if (faults.length > 1) faults.sort((a, b) => REFUSAL_CODES.indexOf(a.code) - REFUSAL_CODES.indexOf(b.code))
  if (version !== history.current && !isMisnamed && !unserved)
    for (const [at, fault] of faults.entries()) faults[at] = withAdviceFor(name, fault, rules)
  const agreement = agree(
    rules,
    body,
    offer ?? plainOffer(rules.produces.preferred),
    version,
    named !== undefined,
  )
  return {
    result: faults[0] ?? agreement,
    faults,
    version: version.number,
    versionName: name,
    agreement,
    defaulted,
    warnings: warnOfUnread(rules, body, ranges ?? NONE, name),
    isFile: body?.listed?.isWildcard === true,
    versionHeader: rules.versionFrom.header,
    plainHeaders: plainAnswerHeaders(rules.versionFrom.header, name),
    pinnedBy: undefined,
  }
}

/** Applies the rules. `contentType` is undefined for a request without a body. */
export function judge(
  rules: HeaderRules,
  accept: string,
  contentType: string | readonly string[] | undefined,
  forced?: ListedType,
): Outcome {
  return judgeAccept(rules, accept, readContentType(rules, contentType), { forced })
}
