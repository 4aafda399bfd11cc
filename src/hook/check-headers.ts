import type { ListedType } from '../negotiation/listed-type.js'
import type { Outcome } from '../negotiation/outcome.js'
import { type Refusal, refusalOf, refuse } from '../negotiation/refusal.js'
import { outcomeFor } from '../negotiation/request-outcome.js'
import { synchronous } from '../options/checks.js'
import { describeMissingRoute } from '../policy/by-version.js'
import { type Compiled, settingsOf } from '../policy/policy.js'
import type { Settings } from '../policy/settings.js'
import { requestedFormat } from '../query/format-parameter.js'
import { ANY_ROUTER } from '../routes/spelling.js'
import type { SentRequest } from './request.js'
import { routeForClient } from './route-name.js'

/** The outcome of the checks on a request's route and headers. */
export interface CheckedHeaders {
  /** Those of the request's route, where it has its own. */
  readonly settings: Settings
  readonly outcome: Outcome
  readonly faults: readonly Refusal[]
}

/** A promise only while the option `defaultVersion` has not answered. */
type Checked = CheckedHeaders | Promise<CheckedHeaders>

export function removedRoute(settings: Settings, { hook }: SentRequest): Refusal {
  const removal = describeMissingRoute(settings, settings.rules.current, routeForClient(settings, hook))
  return refuse('route_removed', [removal, ...(settings.deprecated?.advice ?? [])].join(' '))
}

function checkPresence({ options }: Settings, hasBody: boolean): Refusal | undefined {
  if (options.body === 'required' && !hasBody) {
    return refuse('body_required', 'The request has no body, but this route needs one. Send a body.')
  }
  if (options.body === 'forbidden' && hasBody) {
    return refuse('body_forbidden', 'The request has a body, but this route takes none. Leave it out.')
  }
  return undefined
}

function routeSettings(
  { policy, settings, routes }: Compiled,
  sent: SentRequest,
  outcome: Outcome,
): Settings {
  const picked = settings.options.route?.(sent.infoUnder(outcome), policy)
  if (picked) return settingsOf(synchronous(picked, 'route'))
  if (!routes) return settings
  const request = {
    method: sent.method,
    path: sent.hook.path?.() ?? sent.path,
    version: outcome.version,
  }
  return routes.find(request, sent.hook.spellings?.() ?? ANY_ROUTER) ?? settings
}

function conclude(
  settings: Settings,
  outcome: Outcome,
  sent: SentRequest,
  hasBody: boolean,
  routeFault?: Refusal,
) {
  const { faults } = outcome
  const isGone = settings.isRemoved && outcome.version === settings.rules.current
  const fault = routeFault ?? (isGone ? removedRoute(settings, sent) : checkPresence(settings, hasBody))
  if (!fault) return { settings, outcome, faults }
  // Asking for a better Content-Type is no help where the method or the body itself is wrong,
  // but a route looks removed to a client whose version could not be read.
  const isFirst = fault.code === 'method_not_allowed' || fault.code === 'body_forbidden'
  return { settings, outcome, faults: isFirst ? [fault, ...faults] : [...faults, fault] }
}

function judge(settings: Settings, sent: SentRequest, hasBody: boolean, format?: ListedType) {
  const contentType = hasBody ? (sent.hook.header('content-type') ?? '') : undefined
  return outcomeFor(settings.outcomes, sent.header('accept') ?? '', contentType, sent, format)
}

/** Finds the route for the major of `guess`, and judges the request under it. `isFirst`: the guess is the mount's. */
function checkRoute(
  mounted: Compiled,
  sent: SentRequest,
  hasBody: boolean,
  guess: Outcome,
  isFirst: boolean,
): Checked {
  let { settings } = mounted
  let format: ListedType | undefined
  let fault: Refusal | undefined
  try {
    settings = routeSettings(mounted, sent, guess)
    const { formatParameter } = settings.options
    format = formatParameter && requestedFormat(formatParameter, sent.search, settings.rules)
  } catch (error) {
    fault = refusalOf(error)
  }
  if (isFirst && !format && settings.outcomes === mounted.settings.outcomes) {
    return conclude(settings, guess, sent, hasBody, fault)
  }
  // A route's own `defaultVersion` or `versionFrom` can give another major, in which it has other options.
  const settle = (outcome: Outcome) =>
    isFirst && mounted.routes && outcome.version !== guess.version
      ? checkRoute(mounted, sent, hasBody, outcome, false)
      : conclude(settings, outcome, sent, hasBody, fault)
  const outcome = judge(settings, sent, hasBody, format)
  return outcome instanceof Promise ? outcome.then(settle) : settle(outcome)
}

export function checkHeaders(mounted: Compiled, sent: SentRequest, hasBody: boolean): Checked {
  const outcome = judge(mounted.settings, sent, hasBody)
  return outcome instanceof Promise
    ? outcome.then((settled) => checkRoute(mounted, sent, hasBody, settled, true))
    : checkRoute(mounted, sent, hasBody, outcome, true)
}
