import type { Settings } from '../policy/settings.js'
import { excerpt } from '../text/quote.js'
import { type HookRequest, pathOf } from './request.js'

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'QUERY']

const patternOf = ({ options, prefix }: Settings, request: HookRequest) =>
  options.pattern ?? request.pattern?.() ?? prefix

/** The route as a warning names it. */
export function routeForClient(settings: Settings, request: HookRequest): string {
  return excerpt(`${request.method} ${patternOf(settings, request) ?? pathOf(request.url)}`)
}

/** The route as logs and counts name it: never the client's own text, which has no bound. */
export function routeForOperator(settings: Settings, request: HookRequest): string {
  const method = METHODS.includes(request.method) ? request.method : '(other)'
  return excerpt(`${method} ${patternOf(settings, request) ?? '(unknown)'}`)
}
