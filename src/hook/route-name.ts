import type { Settings } from '../policy/settings.js'
import { excerpt } from '../text/quote.js'
import type { SentRequest } from './request/sent-request.js'

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'QUERY']

interface Routed {
  readonly settings: Settings
  readonly sent: SentRequest
}

/** Where the framework does not tell its route, the policy may know it. */
export function patternOf({ settings, sent }: Routed): string | undefined {
  const { options, chain, prefix } = settings
  return (
    options.pattern ??
    sent.hook.pattern?.() ??
    chain.patternAt(sent.movedTo ?? sent, sent.spellings) ??
    prefix
  )
}

/** The route as a warning names it. A client whose route has moved does not know the app's. */
export function routeForClient(routed: Routed): string {
  const { method, path, movedTo } = routed.sent
  const { versionPath } = routed.settings.rules
  const hasMoved =
    movedTo && (movedTo.method !== method || movedTo.path !== (versionPath?.toApp(path) ?? path))
  return excerpt(`${method} ${(hasMoved ? undefined : patternOf(routed)) ?? path}`)
}

/** The route as logs and counts name it: never the client's own text, which has no bound. */
export function routeForOperator(routed: Routed): string {
  const { method } = routed.sent.movedTo ?? routed.sent
  return excerpt(`${METHODS.includes(method) ? method : '(other)'} ${patternOf(routed) ?? '(unknown)'}`)
}
