import {
  adviseOfDefaultLimit,
  adviseOfRewriting,
  adviseOfUnconvertedAnswer,
  adviseOfUnconvertedBody,
} from '../advice.js'
import type { MountState } from '../mount-state.js'
import type { Admission } from '../request/admission.js'
import { routeForOperator } from '../route-name.js'
import { adviseOfUnusedKeys } from '../unused-keys.js'
import type { HeaderLookup } from './head.js'
import type { Warnings } from './warnings.js'

// What the operator learns of a request: its warnings in the log, its counts, and advice on the app's set-up.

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

// These are what frameworks label a string with.
const TEXT_LABEL = /^text\/(?:plain|html)/

export function adviseOfSetUp(
  { mounted, body }: MountState,
  admission: Admission,
  status: number,
  header: HeaderLookup,
): void {
  if (mounted.routes || mounted.settings.options.changes) adviseOfUnusedKeys(mounted, admission.sent.hook)
  if (status === 413 && body) adviseOfDefaultLimit(admission, body)
  if (status >= 300) return
  if (mounted.routes) adviseOfRewriting(admission, mounted)
  if (!admission.run) return
  if (body) adviseOfUnconvertedBody(admission, body)
  if (TEXT_LABEL.test(String(header('content-type')))) adviseOfUnconvertedAnswer(admission, status)
}
