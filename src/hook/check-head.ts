import { type Agreement, judge } from '../negotiation/judge.js'
import { type Refusal, refusalOf, refuse } from '../negotiation/refusal.js'
import { synchronous } from '../options/checks.js'
import { compilePolicy, type Policy, settingsOf } from '../policy/policy.js'
import type { Settings } from '../policy/settings.js'
import { requestedFormat } from '../query/format-parameter.js'
import { ANY_ROUTER } from '../routes/spelling.js'
import { describeRemoval } from '../versioning/wording.js'
import { routeForClient } from './notices.js'
import { type HookRequest, headerOf, infoOf, pathOf, searchOf } from './request.js'

/** The outcome of the checks on a request's route and headers. */
export interface Head {
  /** Those of the route's own policy, if the option `route` picked one. */
  readonly settings: Settings
  /** Absent if the headers break a rule. */
  readonly agreement: Agreement | undefined
  readonly faults: readonly Refusal[]
}

export function removedRoute(settings: Settings, request: HookRequest): Refusal {
  const removal = describeRemoval(routeForClient(settings, request), settings.terms.current)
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

export function checkHead(policy: Policy, base: Settings, request: HookRequest, hasBody: boolean): Head {
  const accept = headerOf(request, 'accept') ?? ''
  const contentType = hasBody ? (request.header('content-type') ?? '') : undefined
  let settings = base
  let verdict = base.verdicts.get(accept, contentType)
  let routeFault: Refusal | undefined
  try {
    const picked = base.options.route?.(infoOf(request, verdict.version), policy)
    const route = {
      method: request.method,
      path: pathOf(request.url),
      isCurrent: verdict.version === base.terms.current,
    }
    const own = picked
      ? settingsOf(synchronous(picked, 'route'))
      : compilePolicy(policy).routes?.find(route, ANY_ROUTER)
    if (own) {
      settings = own
      verdict = settings.verdicts.get(accept, contentType)
    }
    const { formatParameter } = settings.options
    const forced = formatParameter && requestedFormat(formatParameter, searchOf(request.url), settings.terms)
    if (forced) verdict = judge(settings.terms, accept, contentType, forced)
  } catch (error) {
    routeFault = refusalOf(error)
  }

  const { result, faults } = verdict
  const agreement = result.ok ? result : undefined
  if (settings.isRemoved && verdict.version === settings.terms.current)
    routeFault ??= removedRoute(settings, request)
  const fault = routeFault ?? checkPresence(settings, hasBody)
  if (!fault) return { settings, agreement, faults }
  // Asking for a better Content-Type is no help where the method or the body itself is wrong,
  // but a route looks removed to a client whose version could not be read.
  const isFirst = fault.code === 'method_not_allowed' || fault.code === 'body_forbidden'
  return { settings, agreement, faults: isFirst ? [fault, ...faults] : [...faults, fault] }
}
