import { dateHeaders } from '../deprecation/lifecycle.js'
import { type Category, formatWarnings } from '../deprecation/warning-header.js'
import type { RefusalCode } from '../negotiation/catalogue.js'
import type { Settings } from '../policy/settings.js'
import { excerpt } from '../text/quote.js'
import { type HookRequest, infoOf, pathOf } from './request.js'

export interface Warning {
  readonly category: Category
  readonly code?: RefusalCode
}

export type ResponseHeaders = Readonly<Record<string, string | readonly string[]>>
export type HeaderLookup = (name: string) => string | number | readonly string[] | null | undefined

const VARY_ONLY: ResponseHeaders = Object.freeze({ vary: 'Accept' })
const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'QUERY']

const patternOf = ({ options }: Settings, request: HookRequest) => options.pattern ?? request.pattern?.()

/** The route as a warning names it. */
export function routeForClient(settings: Settings, request: HookRequest): string {
  return excerpt(`${request.method} ${patternOf(settings, request) ?? pathOf(request.url)}`)
}

/** The route as logs and counts name it: never the client's own text, which has no bound. */
export function routeForOperator(settings: Settings, request: HookRequest): string {
  const method = METHODS.includes(request.method) ? request.method : '(other)'
  return excerpt(`${method} ${patternOf(settings, request) ?? '(unknown)'}`)
}

export function logWarnings(
  settings: Settings,
  request: HookRequest,
  version: number,
  warnings: Iterable<readonly [string, Warning]>,
): void {
  const { telemetry } = settings
  const logger = telemetry.logger ?? request.logger
  if (!logger) return
  const route = routeForOperator(settings, request)
  const client = telemetry.clientOf(infoOf(request, version))
  for (const [text, warning] of warnings)
    telemetry.logWarning(logger, { ...warning, route, version, client }, text)
}

const valuesOf = (header: ReturnType<HeaderLookup>) => [header ?? []].flat().map(String)

function varyWithAccept(existing: ReturnType<HeaderLookup>): string {
  const vary = valuesOf(existing).join(', ')
  if (vary.split(',').some((name) => ['*', 'accept'].includes(name.trim().toLowerCase()))) return vary
  return vary.trim() === '' ? 'Accept' : `${vary}, Accept`
}

/** The headers to set on a response, merged with those that it has. */
export function noticeHeaders(
  { deprecated, previousMajor, agent, limits }: Settings,
  compatible: boolean,
  warnings: ReadonlyMap<string, Warning> | undefined,
  existing: HeaderLookup,
): ResponseHeaders {
  const vary = existing('vary')
  const major = compatible ? previousMajor : undefined
  if (!vary && !warnings && !deprecated && !major) return VARY_ONLY

  const schedules = [deprecated, major].filter((schedule) => schedule !== undefined)
  const headers: Record<string, string | string[]> = { vary: varyWithAccept(vary) }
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
  return headers
}
