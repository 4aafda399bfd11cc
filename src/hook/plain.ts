import { JSON_LABEL } from '../body/encode.js'
import type { Outcome } from '../negotiation/outcome.js'
import { scheduleOf } from '../policy/by-version.js'
import type { Settings } from '../policy/settings.js'
import type { SentRequest } from './request/sent-request.js'

// Most requests are plain: they ask for the current version as JSON, on a route that has nothing to tell them.
// The app gets such a request as it was sent, and its answer gains only `Vary`. So it skips all that converts.

/** The outcome is cached by the request's headers, so this only reads what was decided before. */
function needsNothing(settings: Settings, outcome: Outcome): boolean {
  const { agreement, warnings, versionHeader, version } = outcome
  const isCurrentJson = !agreement.compatible && agreement.responseContentType === JSON_LABEL
  const isToldSomething =
    warnings.length > 0 || versionHeader || settings.deprecated || scheduleOf(settings, version)
  return isCurrentJson && !isToldSomething && !settings.chain.convertsCurrent
}

/** For a request that breaks no rule. */
export function isPlain(settings: Settings, outcome: Outcome, { hook }: SentRequest): boolean {
  const type = hook.header('content-type')
  const hasPlainType = type === undefined || type === 'application/json' || type === JSON_LABEL
  return hasPlainType && hook.header('if-match') === undefined && needsNothing(settings, outcome)
}
