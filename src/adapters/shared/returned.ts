import type { Encoded } from '../../body/encode.js'
import { exchangeOf } from '../../hook/create-exchange.js'
import type { Exchange } from '../../hook/exchange.js'
import type { Negotiation } from '../../hook/negotiation.js'
import { RefusalError, refusalOf } from '../../negotiation/refusal.js'
import { check } from '../../options/checks.js'
import { compilePolicy, type Policy, settingsOf } from '../../policy/policy.js'
import { tableOf, type Versions } from '../../versioning/history/versions.js'
import { addVersioned, versionsOf } from './versioned.js'

// What /node and /fetch have in common: with no framework around them, the handler's result is theirs to send.

export const BYTES_LABEL = 'application/octet-stream'

/** Bytes, and text under the handler's own type, go as they are. Anything else is a value. */
export function encodeReturned(
  exchange: Exchange,
  value: unknown,
  status: number,
  ownType?: string,
): Encoded {
  const contentType = ownType ?? BYTES_LABEL
  if (ArrayBuffer.isView(value))
    return { body: new Uint8Array(value.buffer, value.byteOffset, value.byteLength), contentType }
  if (value instanceof ArrayBuffer) return { body: new Uint8Array(value), contentType }
  if (typeof value === 'string' && ownType) return { body: value, contentType }
  return exchange.encode(value, status, ownType)
}

/** Turns a thrown RefusalError into the exchange's refusal, and logs any other error. */
export function noteFailure(exchange: Exchange, error: unknown): void {
  if (error instanceof RefusalError) exchange.refuse(refusalOf(error))
  else settingsOf(exchange.policy).telemetry.logError(error, 'compatible-with: the handler failed')
}

/** Builds a `versioned` handler that {@link checkMount} can look into. `choose` leaves a refusal or gives a handler. */
export function dispatcher<Handler extends object>(
  versions: Versions<Handler>,
  build: (choose: (negotiation: Negotiation) => Handler | undefined) => Handler,
): Handler {
  const dispatch = build((negotiation) => {
    const exchange = exchangeOf(negotiation)
    const entry = exchange.choose(versions)
    if (!entry && !exchange.refusal) exchange.refuse()
    return entry?.handler
  })
  return addVersioned(dispatch, versions)
}

export function checkMount(policy: Policy, handler: object): void {
  const { rules } = compilePolicy(policy).settings
  check(typeof handler === 'function', 'handler', 'a function', handler)
  const versions = versionsOf(handler)
  if (versions) tableOf(versions).checkWindow(rules)
}
