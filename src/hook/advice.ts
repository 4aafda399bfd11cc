import { isForm } from '../body/form.js'
import { essenceOf } from '../media-type/parse.js'
import { readVendorType } from '../negotiation/vendor.js'
import type { Compiled } from '../policy/policy.js'
import type { Settings } from '../policy/settings.js'
import type { Admission } from './request/admission.js'
import type { RequestBody } from './request/request-body.js'
import type { SentRequest } from './request/sent-request.js'
import { pathOf } from './request/url.js'
import { routeForOperator } from './route-name.js'

// Set-ups in which the app gets around a translation. They show only as it runs, and the operator must know.

function advise(admission: Admission, describe: (route: string) => string): void {
  admission.settings.telemetry.advise(describe(routeForOperator(admission)), admission.sent.hook.logger)
}

export function adviseOfUnconvertedBody(admission: Admission, body: RequestBody): void {
  const isDocument = body.codec !== undefined || isForm(admission.negotiation.requestType)
  if (!isDocument || !body.hasMissedConversion) return
  advise(
    admission,
    (route) =>
      `A body for [${route}] reached the app unconverted, because the app read it as text or bytes. Set the option bytes: 'converted', or use inFrontOf().`,
  )
}

/** For an answer that has gone as the app wrote it, although a value would have been converted. */
export function adviseOfUnconvertedAnswer(admission: Admission, status: number): void {
  const { responseType } = admission.negotiation
  if (
    status >= 300 ||
    responseType.startsWith('text/') ||
    !admission.responseConversion(status, responseType)
  )
    return
  advise(
    admission,
    (route) => `An answer of [${route}] was not migrated, because it is not labelled as JSON.`,
  )
}

/** A body that is converted before the app's parser runs meets our default limit, and that parser may allow more. */
export function adviseOfDefaultLimit(admission: Admission, body: RequestBody): void {
  const { sent, settings, refusal } = admission
  const ownLimit = settings.options.limits?.bodyBytes ?? sent.hook.bodyOptions?.().bodyBytes
  if (!body.isReadFirst || body.yieldsToParser || refusal?.code !== 'body_too_large' || ownLimit) return
  advise(
    admission,
    (route) =>
      `A body for [${route}] was too large to be converted, and was refused. If the app takes such bodies, raise the option limits.bodyBytes.`,
  )
}

export function adviseOfUnknownRoute(admission: Admission): void {
  advise(
    admission,
    (route) =>
      `A request for [${route}] was refused before its path was known, although that route's own options take it. Give them in the option [routes] of the outermost policy.`,
  )
}

export function adviseOfRewriting(admission: Admission, { routes }: Compiled): void {
  const { sent, negotiation } = admission
  const last = sent.hook.lastTarget?.()
  const { method, path } = sent.movedTo ?? sent
  if (!last || (last.method === method && pathOf(last.url) === path)) return
  try {
    const request = { method: last.method, path: pathOf(last.url), version: negotiation.version }
    const settings = routes?.find(request, sent.spellings)
    if (!settings || settings === admission.settings) return
  } catch {
    // Its route would have refused it.
  }
  advise(
    admission,
    (route) =>
      `A request came to [${route}] without that route's options, because it was rewritten after compatibleWith(). Rewrite ahead of the mount.`,
  )
}

export function adviseOfExcludedVendorType({ rules, telemetry, options }: Settings, sent: SentRequest): void {
  const type = sent.header('content-type')
  if (!type || options.decode === false || !readVendorType(rules, essenceOf(type))) return
  telemetry.advise(
    "A body with our vendor type came to a path in [exclude], where the app's parser may pass over it. Have the client send a plain type there, or take the path out of [exclude].",
    sent.hook.logger,
  )
}
