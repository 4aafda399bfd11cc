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

function judge(
  settings: Settings,
  sent: SentRequest,
  hasBody: boolean,
  format?: Parameters<typeof verdictFor>[4],
) {
  const contentType = hasBody ? (sent.hook.header('content-type') ?? '') : undefined
  return verdictFor(settings.verdicts, sent.header('accept') ?? '', contentType, sent, format)
}

function checkRoute(mounted: Compiled, sent: SentRequest, hasBody: boolean, first: Verdict) {
  let { settings } = mounted
  let format: ReturnType<typeof requestedFormat>
  let fault: Refusal | undefined
  try {
    settings = routeSettings(mounted, sent, first)
    const { formatParameter } = settings.options
    format = formatParameter && requestedFormat(formatParameter, sent.search, settings.terms)
  } catch (error) {
    fault = refusalOf(error)
  }
  const isSame = !format && settings.verdicts === mounted.settings.verdicts
  const verdict = isSame ? first : judge(settings, sent, hasBody, format)
  return verdict instanceof Promise
    ? verdict.then((settled) => conclude(settings, settled, sent, hasBody, fault))
    : conclude(settings, verdict, sent, hasBody, fault)
}

/** A promise only while the option `defaultVersion` has not answered. */
export function checkHead(
  mounted: Compiled,
  sent: SentRequest,
  hasBody: boolean,
): CheckedHeaders | Promise<CheckedHeaders> {
  const verdict = judge(mounted.settings, sent, hasBody)
  return verdict instanceof Promise
    ? verdict.then((settled) => checkRoute(mounted, sent, hasBody, settled))
    : checkRoute(mounted, sent, hasBody, verdict)
}
