import { describeDeprecation } from '../../deprecation/lifecycle.js'
import { describeChangedRoute } from '../../policy/by-version.js'
import type { Admission, Warning } from '../request/admission.js'
import { routeForClient } from '../route-name.js'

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
