import { type Encoded, JSON_LABEL } from '../../body/encode.js'
import { stringifyJson } from '../../body/json-codecs.js'
import { andThen, type MaybePromise } from '../../body/maybe-promise.js'
import { exchangeOf, type RequestExchange } from '../../hook/create-exchange.js'
import type { Negotiation } from '../../hook/negotiation.js'
import { missingRoute } from '../../hook/request/check-head.js'
import { RefusalError, refusalOf } from '../../negotiation/refusal.js'
import { check } from '../../options/checks.js'
import { compilePolicy, type Policy, settingsOf } from '../../policy/policy.js'
import { tableOf, type Versions } from '../../versioning/history/versions.js'
import { afterChoosing, versionsOf } from './versioned.js'

// What /node and /fetch have in common: with no framework around them, the handler's result is theirs to send.

export const BYTES_LABEL = 'application/octet-stream'

/** Bytes, and text under the handler's own type, go as they are. Anything else is a value. */
export function encodeReturned(
  exchange: RequestExchange,
  value: unknown,
  status: number,
  ownType?: string,
): Encoded {
  const contentType = ownType ?? BYTES_LABEL
  if (ArrayBuffer.isView(value))
    return { body: new Uint8Array(value.buffer, value.byteOffset, value.byteLength), contentType }
  if (value instanceof ArrayBuffer) return { body: new Uint8Array(value), contentType }
  if (typeof value === 'string' && ownType) return { body: value, contentType }
  if (!exchange.admission.run?.conversion.response) return exchange.encode(value, status, ownType)
  // It is converted on its way out, where a function may be async and a long list can go in parts.
  exchange.noteValue(value, ownType)
  return { body: stringifyJson(value), contentType: ownType ?? JSON_LABEL }
}

/** Turns a thrown RefusalError into the exchange's refusal, and logs any other error. */
export function noteFailure(exchange: RequestExchange, error: unknown): void {
  exchange.admission.isAnsweredByUs = true
  if (error instanceof RefusalError) exchange.refuse(refusalOf(error))
  else settingsOf(exchange.policy).telemetry.logError(error, 'compatible-with: the handler failed')
}

/** Takes a request through a mount whose handler is known. */
export function admitFor(exchange: RequestExchange, handler: object, parsed: unknown): MaybePromise<void> {
  const retry = () =>
    exchange.isRefusedUnderStep ? exchange.admitAgainFor(versionsOf(handler), { parsed }) : undefined
  return andThen(exchange.admit({ parsed }), retry)
}

/** Picks the handler for a request's version, and gives it to `serve`. Without one, the request has been refused. */
export function dispatch<Handler>(
  versions: Versions<Handler>,
  negotiation: Negotiation,
  serve: (handler: Handler | undefined, exchange: RequestExchange) => unknown,
): unknown {
  const exchange = exchangeOf(negotiation)
  const entry = exchange.choose(versions)
  if (!entry && !exchange.refusal) {
    const { settings, sent } = exchange.admission
    exchange.refuse(
      missingRoute(settings, sent, negotiation.version, tableOf(versions).lastVersion(settings.rules)),
    )
  }
  return afterChoosing(exchange, () => serve(exchange.refusal ? undefined : entry?.handler, exchange))
}

export function checkMount(policy: Policy, handler: object): void {
  const { rules } = compilePolicy(policy).settings
  check(typeof handler === 'function', 'handler', 'a function', handler)
  const versions = versionsOf(handler)
  if (versions) tableOf(versions).checkWindow(rules)
}
