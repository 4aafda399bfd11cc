import { readContentType } from './content-type.js'
import type { HeaderRules } from './header-rules.js'
import { type Circumstances, judgeAccept } from './judge.js'
import type { ListedType } from './listed-type.js'
import type { Outcome } from './outcome.js'
import type { OutcomeCache } from './outcome-cache.js'
import { askPin, type PinAnswer } from './pin.js'
import type { UnversionedRequest } from './version-options.js'
import type { Statement } from './version-spelling.js'

/** The rest of a request. One object stands for one request, however often that is judged. */
export interface VersionSource extends UnversionedRequest {
  /** The query string, without its "?". */
  readonly search: string
}

type ContentType = string | readonly string[] | undefined

function readStated({ versionFrom: { header, query } }: HeaderRules, request: VersionSource): Statement[] {
  const lines = header === undefined ? undefined : request.header(header.toLowerCase())
  // The constructor drops one leading "?", which must not be the client's.
  const values = query === undefined ? [] : new URLSearchParams(`?${request.search}`).getAll(query)
  return [
    ...(lines?.split(',') ?? []).map((line) => ({ source: `Header [${header}]`, version: line.trim() })),
    ...values.map((version) => ({ source: `Query parameter [${query}]`, version })),
  ]
}

/** Names circumstances that many requests share. Those with a client's own text in them have no name. */
function keyOf(
  { versions }: HeaderRules,
  { forced, stated = [], pinned }: Circumstances,
): string | undefined {
  const [first] = stated
  const version = first?.version ?? String(pinned)
  const isUsual =
    versions.some((major) => String(major) === version) && stated.every((other) => other.version === version)
  return isUsual && !forced ? `${first?.source} ${version}` : undefined
}

function judgeUnder(
  outcomes: OutcomeCache,
  accept: string,
  contentType: ContentType,
  given: Circumstances,
): Outcome {
  const { rules } = outcomes
  if (!given.forced && !given.stated?.length && given.pinned === undefined)
    return outcomes.get(accept, contentType)
  const key = keyOf(rules, given)
  if (key) return outcomes.under(key, given).get(accept, contentType)
  return judgeAccept(rules, accept, readContentType(rules, contentType), given)
}

/**
 * The outcome on a whole request: its two headers, its other ways to name a version, and its default.
 * It is a promise only while a pin has not answered. `forced` replaces the format that Accept would choose.
 */
export function outcomeFor(
  outcomes: OutcomeCache,
  accept: string,
  contentType: ContentType,
  request: VersionSource,
  forced?: ListedType,
): Outcome | Promise<Outcome> {
  const { rules } = outcomes
  const { versionFrom, defaultVersion } = rules
  const outcome =
    forced || versionFrom.header || versionFrom.query
      ? judgeUnder(outcomes, accept, contentType, { forced, stated: readStated(rules, request) })
      : outcomes.get(accept, contentType)
  if (typeof defaultVersion !== 'function' || !outcome.defaulted) return outcome

  // Only the major reaches the cache, so nothing of one account is kept for another.
  const settle = ({ pinned, refusal, headers }: PinAnswer): Outcome => {
    const base = { ...judgeUnder(outcomes, accept, contentType, { forced, pinned }), pinnedBy: headers }
    return refusal ? { ...base, result: base.faults[0] ?? refusal, faults: [...base.faults, refusal] } : base
  }
  const answer = askPin(defaultVersion, request)
  return answer instanceof Promise ? answer.then(settle) : settle(answer)
}
