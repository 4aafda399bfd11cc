import { dateHeaders, describeDeprecation } from '../deprecation/lifecycle.js'
import { formatWarnings } from '../deprecation/warning-header.js'
import { answerHeaders } from '../negotiation/answer-headers.js'
import { describeChangedRoute } from '../policy/by-version.js'
import type { Incoming, Warning } from './incoming.js'
import { routeForClient, routeForOperator } from './route-name.js'

export type ResponseHeaders = Readonly<Record<string, string | readonly string[]>>
export type HeaderLookup = (name: string) => string | number | readonly string[] | null | undefined
export type Warnings = ReadonlyMap<string, Warning>

const COMPATIBLE: Warning = { category: 'compatible_api' }

/** Those of the rules, the migration, the app and the route, in that order. */
export function warningsOf(incoming: Incoming, apps: Warnings | undefined): Warnings | undefined {
  const { settings, migrating, negotiation, sent } = incoming
  if (!migrating && !apps && !settings.isRemoved && !settings.deprecated) return incoming.warnings
  const warnings = new Map(incoming.warnings)
  const route = () => routeForClient(settings, sent.hook)
  const changed = (isRemoved: boolean) =>
    describeChangedRoute(settings, negotiation.version, route(), isRemoved)
  if (migrating) {
    const { warning = changed(migrating.origin === 'removed route') } = migrating.conversion
    if (warning !== false) warnings.set(warning, COMPATIBLE)
    for (const text of migrating.warnings) warnings.set(text, COMPATIBLE)
  }
  for (const [text, warning] of apps ?? []) warnings.set(text, warning)
  if (settings.isRemoved && negotiation.compatible) warnings.set(changed(true), COMPATIBLE)
  if (settings.deprecated && incoming.refusal?.code !== 'route_removed')
    warnings.set(describeDeprecation(route(), settings.deprecated), { category: 'api' })
  return warnings.size > 0 ? warnings : undefined
}

export function logWarnings({ settings, sent, outcome }: Incoming, warnings: Warnings): void {
  const { telemetry } = settings
  const logger = telemetry.logger ?? sent.hook.logger
  if (!logger) return
  const route = routeForOperator(settings, sent.hook)
  const client = telemetry.clientOf(sent.infoUnder(outcome))
  for (const [text, warning] of warnings)
    telemetry.logWarning(logger, { route, version: outcome.version, client, ...warning }, text)
}

export function count({ settings, sent, outcome, refusal, warnings, migrating }: Incoming): void {
  const { telemetry } = settings
  if (!telemetry.countsRequests) return
  for (const { code } of warnings?.values() ?? []) if (code) telemetry.countRefusal(code, 'report')
  if (refusal) return void telemetry.countRefusal(refusal.code, 'enforce')
  telemetry.countRequest(sent.infoUnder(outcome), routeForOperator(settings, sent.hook), {
    defaulted: outcome.defaulted && settings.options.defaultVersion !== undefined,
    changes: migrating?.changes,
  })
}

const valuesOf = (header: ReturnType<HeaderLookup>) => [header ?? []].flat().map(String)

/** A script of another origin can read only the headers that are listed for it. */
function exposing(names: readonly string[], existing: HeaderLookup): string {
  const listed = valuesOf(existing('access-control-expose-headers'))
    .join(',')
    .split(',')
    .map((name) => name.trim())
  const missing = names.filter((name) => !listed.some((other) => other.toLowerCase() === name.toLowerCase()))
  return [...listed.filter(Boolean), ...missing].join(', ')
}

/** The headers to set on a response, merged with those that it has. */
export function noticeHeaders(
  { settings, outcome }: Incoming,
  warnings: Warnings | undefined,
  existing: HeaderLookup,
): ResponseHeaders {
  const { deprecated, agent, limits } = settings
  const major = outcome.agreement.compatible ? settings.previousMajor : undefined
  const base = answerHeaders(outcome, existing)
  if (!warnings && !deprecated && !major && !outcome.versionHeader) return base

  const schedules = [deprecated, major].filter((schedule) => schedule !== undefined)
  // On Node 20, adding a key to a spread copy takes ten times as long.
  const headers: Record<string, string | string[]> = Object.assign({}, base)
  for (const [name, value] of Object.entries(dateHeaders(schedules))) {
    if (!existing(name)) headers[name] = value
  }
  const additions = {
    warning: formatWarnings(warnings?.keys() ?? [], agent, limits),
    link: schedules.flatMap(({ link }) => link || []),
  }
  for (const [name, values] of Object.entries(additions)) {
    if (values.length > 0) headers[name] = [...new Set([...valuesOf(existing(name)), ...values])]
  }
  if (existing('access-control-allow-origin')) {
    const names = [
      'Warning',
      'Deprecation',
      'Sunset',
      'Link',
      ...(outcome.versionHeader ? [outcome.versionHeader] : []),
    ]
    headers['access-control-expose-headers'] = exposing(names, existing)
  }
  return headers
}
