import type { ListedType } from '../negotiation/listed-type.js'
import { type Refusal, refusalOf, refuse } from '../negotiation/refusal.js'
import { verdictFor } from '../negotiation/request-verdict.js'
import type { Verdict } from '../negotiation/verdict.js'
import { synchronous } from '../options/checks.js'
import { type Compiled, settingsOf } from '../policy/policy.js'
import type { Settings } from '../policy/settings.js'
import { requestedFormat } from '../query/format-parameter.js'
import { ANY_ROUTER } from '../routes/spelling.js'
import { describeRemoval } from '../versioning/wording.js'
import type { SentRequest } from './request.js'
import { routeForClient } from './route-name.js'

/** The outcome of the checks on a request's route and headers. */
export interface CheckedHeaders {
  /** Those of the request's route, where it has its own. */
  readonly settings: Settings
  readonly verdict: Verdict
  readonly faults: readonly Refusal[]
}

/** A promise only while the option `defaultVersion` has not answered. */
type Checked = CheckedHeaders | Promise<CheckedHeaders>

export function removedRoute(settings: Settings, { hook }: SentRequest): Refusal {
  const removal = describeRemoval(routeForClient(settings, hook), settings.terms.current)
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
  verdict: Verdict,
): Settings {
  const picked = settings.options.route?.(sent.infoUnder(verdict), policy)
  if (picked) return settingsOf(synchronous(picked, 'route'))
  if (!routes) return settings
  const request = {
    method: sent.method,
    path: sent.hook.path?.() ?? sent.path,
    isCurrent: !verdict.agreement.compatible,
  }
  return routes.find(request, sent.hook.spellings?.() ?? ANY_ROUTER) ?? settings
}

function conclude(
  settings: Settings,
  verdict: Verdict,
  sent: SentRequest,
  hasBody: boolean,
  routeFault?: Refusal,
) {
  const { faults } = verdict
  const isGone = settings.isRemoved && verdict.version === settings.terms.current
  const fault = routeFault ?? (isGone ? removedRoute(settings, sent) : checkPresence(settings, hasBody))
  if (!fault) return { settings, verdict, faults }
  // Asking for a better Content-Type is no help where the method or the body itself is wrong,
  // but a route looks removed to a client whose version could not be read.
  const isFirst = fault.code === 'method_not_allowed' || fault.code === 'body_forbidden'
  return { settings, verdict, faults: isFirst ? [fault, ...faults] : [...faults, fault] }
}

function judge(settings: Settings, sent: SentRequest, hasBody: boolean, format?: ListedType) {
  const contentType = hasBody ? (sent.hook.header('content-type') ?? '') : undefined
  return verdictFor(settings.verdicts, sent.header('accept') ?? '', contentType, sent, format)
}

/** Finds the route for the major of `guess`, and judges the request under it. `isFirst`: the guess is the mount's. */
function checkRoute(
  mounted: Compiled,
  sent: SentRequest,
  hasBody: boolean,
  guess: Verdict,
  isFirst: boolean,
): Checked {
  let { settings } = mounted
  let format: ListedType | undefined
  let fault: Refusal | undefined
  try {
    settings = routeSettings(mounted, sent, guess)
    const { formatParameter } = settings.options
    format = formatParameter && requestedFormat(formatParameter, sent.search, settings.terms)
  } catch (error) {
    fault = refusalOf(error)
  }
  if (isFirst && !format && settings.verdicts === mounted.settings.verdicts) {
    return conclude(settings, guess, sent, hasBody, fault)
  }
  // A route's own `defaultVersion` or `versionFrom` can give another major, in which it has other options.
  const settle = (verdict: Verdict) =>
    isFirst && mounted.routes && verdict.version !== guess.version
      ? checkRoute(mounted, sent, hasBody, verdict, false)
      : conclude(settings, verdict, sent, hasBody, fault)
  const verdict = judge(settings, sent, hasBody, format)
  return verdict instanceof Promise ? verdict.then(settle) : settle(verdict)
}

export function checkHead(mounted: Compiled, sent: SentRequest, hasBody: boolean): Checked {
  const verdict = judge(mounted.settings, sent, hasBody)
  return verdict instanceof Promise
    ? verdict.then((settled) => checkRoute(mounted, sent, hasBody, settled, true))
    : checkRoute(mounted, sent, hasBody, verdict, true)
}
