import { codecFor } from '../body/codec.js'
import type { Compiled } from '../policy/policy.js'
import { ANY_ROUTER } from '../routes/spelling.js'
import type { Incoming } from './incoming.js'
import type { HeaderLookup } from './notices.js'
import { pathOf } from './request.js'
import type { RequestBody } from './request-body.js'
import { routeForOperator } from './route-name.js'

// Set-ups in which the app gets around a translation. They show only as it answers, and the operator must know.

function advise({ settings, sent }: Incoming, describe: (route: string) => string): void {
  settings.telemetry.advise(describe(routeForOperator(settings, sent.hook)), sent.hook.logger)
}

export function adviseOfMissedConversion(
  incoming: Incoming,
  body: RequestBody | undefined,
  status: number,
  header: HeaderLookup,
): void {
  const { settings, negotiation, migrating } = incoming
  const { requestType = '', responseType } = negotiation
  if (
    body?.hasMissedConversion &&
    (codecFor(settings.codecs, requestType)?.decode || requestType.includes('form'))
  ) {
    advise(
      incoming,
      (route) =>
        `A body for [${route}] reached the app unconverted, because the app read it as text or bytes.`,
    )
  }
  // These are what frameworks label a string with.
  const isText = /^text\/(?:plain|html)/.test(header('content-type')?.toString() ?? '')
  if (isText && !responseType.startsWith('text/') && migrating?.conversion.response?.(status, responseType)) {
    advise(
      incoming,
      (route) => `An answer of [${route}] was not migrated, because it is not labelled as JSON.`,
    )
  }
}

export function adviseOfRewriting(incoming: Incoming, { routes }: Compiled): void {
  const { hook, method, path } = incoming.sent
  const last = hook.lastTarget?.()
  if (!last || (last.method === method && pathOf(last.url) === path)) return
  const request = { method: last.method, path: pathOf(last.url), version: incoming.negotiation.version }
  try {
    const settings = routes?.find(request, hook.spellings?.() ?? ANY_ROUTER)
    if (!settings || settings === incoming.settings) return
  } catch {
    // Its route would have refused it.
  }
  advise(
    incoming,
    (route) =>
      `A request came to [${route}] without that route's options, because it was rewritten after compatibleWith(). Rewrite ahead of the mount.`,
  )
}
