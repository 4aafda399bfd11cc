import { describeDeprecation } from '../../deprecation/lifecycle.js'
import { describeChangedRoute } from '../../policy/by-version.js'
import type { Admission, Warning } from '../request/admission.js'
import { routeForClient, routeForOperator } from '../route-name.js'

export type Warnings = ReadonlyMap<string, Warning>

const COMPATIBLE: Warning = { category: 'compatible_api' }

/** Those of the rules, the conversion, the app and the route, in that order. */
export function warningsOf(admission: Admission, apps: Warnings | undefined): Warnings | undefined {
  const { settings, run, negotiation } = admission
  if (!run && !apps && !settings.isRemoved && !settings.deprecated) return admission.warnings
  const warnings = new Map(admission.warnings)
  const changed = (isRemoved: boolean, last?: number) =>
    describeChangedRoute(settings, negotiation.version, routeForClient(admission), isRemoved, last)
  if (run) {
    const { conversion, routeCode } = run
    const { warning = changed(routeCode?.isRemoved === true, routeCode?.choice.keptFor) } = conversion
    if (warning !== false) warnings.set(warning, COMPATIBLE)
    for (const text of run.warnings ?? []) warnings.set(text, COMPATIBLE)
  }
  for (const [text, warning] of apps ?? []) warnings.set(text, warning)
  const hasRoute = admission.refusal?.code !== 'route_removed'
  if (settings.isRemoved && negotiation.compatible && hasRoute) warnings.set(changed(true), COMPATIBLE)
  if (settings.deprecated && hasRoute)
    warnings.set(describeDeprecation(routeForClient(admission), settings.deprecated), { category: 'api' })
  return warnings.size > 0 ? warnings : undefined
}

export function logWarnings(admission: Admission, warnings: Warnings): void {
  const { settings, sent, outcome } = admission
  const { telemetry } = settings
  const logger = telemetry.logger ?? sent.hook.logger
  if (!logger) return
  const route = routeForOperator(admission)
  const client = telemetry.clientOf(sent.infoUnder(outcome))
  for (const [text, warning] of warnings)
    telemetry.logWarning(logger, { route, version: outcome.version, client, ...warning }, text)
}

/** For `usage()` and the meter. */
export function count(admission: Admission): void {
  const { settings, sent, outcome, refusal, warnings, run } = admission
  const { telemetry } = settings
  if (!telemetry.countsRequests) return
  for (const { code } of warnings?.values() ?? []) if (code) telemetry.countRefusal(code, 'report')
  if (refusal) return void telemetry.countRefusal(refusal.code, 'enforce')
  telemetry.countRequest(sent.infoUnder(outcome), routeForOperator(admission), {
    defaulted: outcome.defaulted && settings.options.defaultVersion !== undefined,
    changes: run?.changes,
  })
}
