import { andThen, isPromise, type MaybePromise } from '../../body/maybe-promise.js'
import type { ListedType } from '../../negotiation/listed-type.js'
import type { Outcome } from '../../negotiation/outcome.js'
import { type Refusal, RefusalError, refusalOf, refuse } from '../../negotiation/refusal.js'
import { outcomeFor } from '../../negotiation/request-outcome.js'
import { synchronous } from '../../options/checks.js'
import { describeMissingRoute, lacksRoute } from '../../policy/by-version.js'
import { type Compiled, settingsOf } from '../../policy/policy.js'
import type { Settings } from '../../policy/settings.js'
import { requestedFormat } from '../../query/format-parameter.js'
import { excerpt } from '../../text/quote.js'
import type { Move, Target } from '../../versioning/conversion.js'
import { routeForClient } from '../route-name.js'
import { headerOf } from './hook-request.js'
import type { SentRequest } from './sent-request.js'

/** What the checks on a request's route and headers have found. */
export interface CheckedHead {
  /** Those of the request's route, where it has its own. */
  readonly settings: Settings
  readonly outcome: Outcome
  readonly faults: readonly Refusal[]
}

type Judged = Omit<CheckedHead, 'faults'> & { readonly sent: SentRequest }

/** `last` is the last version that has the route, where the option `until` does not say. */
export function missingRoute(settings: Settings, sent: SentRequest, version: number, last?: number): Refusal {
  const detail = describeMissingRoute(settings, version, routeForClient({ settings, sent }), last)
  return refuse('route_removed', [detail, ...(settings.deprecated?.advice ?? [])].join(' '))
}

export function checkPresence({ options }: Settings, hasBody: boolean | undefined): Refusal | undefined {
  if (options.body === 'required' && !hasBody) {
    return refuse('body_required', 'The request has no body, but this route needs one. Send a body.')
  }
  if (options.body === 'forbidden' && hasBody) {
    return refuse('body_forbidden', 'The request has a body, but this route takes none. Leave it out.')
  }
  return undefined
}

/** Applies the header rules. It returns a promise only while the option `defaultVersion` has not answered. */
export function judge(settings: Settings, sent: SentRequest, format?: ListedType): MaybePromise<Outcome> {
  const contentType = sent.hasBody ? (sent.hook.header('content-type') ?? '') : undefined
  return outcomeFor(settings.outcomes, headerOf(sent.hook, 'accept') ?? '', contentType, sent, format)
}

export function moveOf(settings: Settings, sent: SentRequest, { version }: Outcome): Move | undefined {
  return settings.chain.hasMoves ? sent.conversionUnder(settings, version)?.move : undefined
}

/** Routes are keyed by the method and path that the app sees. */
function routeSettings(
  mounted: Compiled,
  sent: SentRequest,
  outcome: Outcome,
  move: Move | undefined,
): Settings {
  const { policy, settings, routes } = mounted
  if (!routes && !settings.options.route) return settings
  const moved = move && (sent.movedTo ?? move.target(sent))
  const picked = settings.options.route?.(sent.infoUnder(outcome, moved), policy)
  if (picked) return settingsOf(synchronous(picked, 'route'))
  const { method, path } = moved ?? { method: sent.method, path: sent.hook.path?.() ?? sent.path }
  return routes?.find({ method, path, version: outcome.version }, sent.spellings) ?? settings
}

/** For a request whose route was looked up before a value had moved into its path. */
export function hasOtherSettings(mounted: Compiled, { sent, settings, outcome }: Judged): boolean {
  try {
    return routeSettings(mounted, sent, outcome, moveOf(mounted.settings, sent, outcome)) !== settings
  } catch {
    // The route refuses it.
    return true
  }
}

/** Refuses a value that names a fixed route with other changes than those that the request has been given. */
export function checkSameChanges(
  { sent, settings, outcome: { version } }: Judged,
  expected: Target,
  reached: Target,
): void {
  const changesAt = (target: Target) => settings.chain.find({ ...target, version, spellings: sent.spellings })
  if (changesAt(expected) === changesAt(reached)) return
  const route = excerpt(`${reached.method} ${reached.path}`)
  throw new RefusalError(
    'route_removed',
    `A value of this request names another route, [${route}]. Call that route itself.`,
  )
}

function withRouteFault(settings: Settings, outcome: Outcome, fault: Refusal | undefined): CheckedHead {
  const { faults } = outcome
  if (!fault) return { settings, outcome, faults }
  // Asking for a better Content-Type is no help where the method or the body itself is wrong,
  // but a route looks removed to a client whose version could not be read.
  const isFirst = fault.code === 'method_not_allowed' || fault.code === 'body_forbidden'
  return { settings, outcome, faults: isFirst ? [fault, ...faults] : [...faults, fault] }
}

/** Finds the route for the version of `guess`, and judges the request under it. `isMounts`: the guess is the mount's. */
function checkRoute(
  mounted: Compiled,
  sent: SentRequest,
  guess: Outcome,
  isMounts: boolean,
): MaybePromise<CheckedHead> {
  const move = moveOf(mounted.settings, sent, guess)
  let { settings } = mounted
  let format: ListedType | undefined
  let fault: Refusal | undefined
  try {
    settings = routeSettings(mounted, sent, guess, move)
    const { formatParameter } = settings.options
    format = formatParameter && requestedFormat(formatParameter, sent.search, settings.rules)
  } catch (error) {
    fault = refusalOf(error)
  }
  const conclude = (outcome: Outcome): MaybePromise<CheckedHead> => {
    // A route's own `defaultVersion` or `versionFrom` can give another version, in which it has other options.
    if (isMounts && mounted.routes && outcome.version !== guess.version)
      return checkRoute(mounted, sent, outcome, false)
    if (lacksRoute(settings, outcome.version)) fault ??= missingRoute(settings, sent, outcome.version)
    // A move can make a body or take one away, so its request is checked for one later.
    if (!move?.needsBody) fault ??= checkPresence(settings, sent.hasBody)
    return withRouteFault(settings, outcome, fault)
  }
  const isJudged = isMounts && !format && settings.outcomes === mounted.settings.outcomes
  return isJudged ? conclude(guess) : andThen(judge(settings, sent, format), conclude)
}

/** Finds the version, then the route in that version, and applies the route's header rules. */
export function checkHead(mounted: Compiled, sent: SentRequest): MaybePromise<CheckedHead> {
  const outcome = judge(mounted.settings, sent)
  if (isPromise(outcome)) return outcome.then((settled) => checkRoute(mounted, sent, settled, true))
  return checkRoute(mounted, sent, outcome, true)
}
