import { isPromise } from '../body/maybe-promise.js'
import { readContentType } from './content-type.js'
import type { HeaderRules } from './header-rules.js'
import { type Circumstances, judgeAccept } from './judge.js'
import type { ListedType } from './listed-type.js'
import type { Outcome } from './outcome.js'
import type { OutcomeCache } from './outcome-cache.js'
import { askPin, type PinAnswer } from './pin.js'
import type { VersionSource } from './version-places.js'
import type { Statement } from './version-spelling.js'

export type { VersionSource }

type ContentType = string | readonly string[] | undefined

function readStated(
  { versionPlaces, history }: HeaderRules,
  request: VersionSource,
): Statement[] | undefined {
  let stated: Statement[] | undefined
  for (const { source, read } of versionPlaces) {
    for (const text of read(request)) {
      stated ??= []
      stated.push({ source, version: history.find(text)?.name ?? text })
    }
  }
  return stated
}

function judgeUnder(
  outcomes: OutcomeCache,
  accept: string,
  contentType: ContentType,
  given: Circumstances,
): Outcome {
  const { rules } = outcomes
  const { forced, stated, pinned } = given
  const first = stated?.[0]
  const version = first?.version ?? pinned
  if (!forced && version === undefined) return outcomes.get(accept, contentType)
  // Circumstances with a client's own text in them get no cache, because there is no end to them.
  const isUsual = rules.history.find(version) && !stated?.some((other) => other.version !== version)
  if (isUsual && !forced) return outcomes.under(first?.source, version as string).get(accept, contentType)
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
  const { defaultVersion } = rules
  const stated = readStated(rules, request)
  const outcome =
    forced || stated
      ? judgeUnder(outcomes, accept, contentType, { forced, stated })
      : outcomes.get(accept, contentType)
  if (typeof defaultVersion !== 'function' || !outcome.defaulted) return outcome

  // Only the version reaches the cache, so nothing of one account is kept for another.
  const settle = ({ pinned, refusal, headers }: PinAnswer): Outcome => {
    const base = { ...judgeUnder(outcomes, accept, contentType, { forced, pinned }), pinnedBy: headers }
    return refusal ? { ...base, result: base.faults[0] ?? refusal, faults: [...base.faults, refusal] } : base
  }
  const answer = askPin(defaultVersion, request, rules.history)
  return isPromise(answer) ? answer.then(settle) : settle(answer)
}
