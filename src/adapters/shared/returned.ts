import type { Encoded } from '../../body/encode.js'
import type { RequestExchange } from '../../hook/exchange.js'
import { RefusalError, refusalOf } from '../../negotiation/refusal.js'
import { check } from '../../options/checks.js'
import { type Policy, settingsOf } from '../../policy/policy.js'
import { type Versions, VersionTable } from '../../versioning/versions.js'

// What /node and /fetch have in common: with no framework around them, the handler's result is theirs to send.

export const SERVER_ERROR = {
  status: 500,
  headers: { 'content-type': 'application/problem+json' },
  body: '{"status":500,"title":"Internal Server Error"}',
}

/** Bytes, and text under the handler's own type, go as they are. Anything else is a value. */
export function encodeReturned(
  exchange: RequestExchange,
  value: unknown,
  status: number,
  ownType?: string,
): Encoded {
  if (value instanceof Uint8Array) return { body: value, contentType: ownType ?? 'application/octet-stream' }
  if (typeof value === 'string' && ownType) return { body: value, contentType: ownType }
  return exchange.encode(value, status, ownType)
}

/** Turns a thrown RefusalError into the exchange's refusal, and logs any other error. */
export function noteFailure(exchange: RequestExchange, error: unknown): void {
  if (error instanceof RefusalError) exchange.refuse(refusalOf(error))
  else exchange.settings.telemetry.logError(error, 'compatible-with: the handler failed')
}

const tables = new WeakMap<object, VersionTable<unknown>>()

/** Builds a `versioned` handler that {@link checkMount} can look into. */
export function dispatcher<Handler extends object>(
  versions: Versions<Handler>,
  build: (choose: (exchange: RequestExchange) => Handler | undefined) => Handler,
): Handler {
  const table = new VersionTable(versions)
  const dispatch = build((exchange) => {
    const entry = exchange.select(table)
    if (!entry && !exchange.refusal) exchange.refuseAsRemoved()
    return entry?.handler
  })
  tables.set(dispatch, table)
  return dispatch
}

export function checkMount(policy: Policy, handler: object): void {
  const { terms } = settingsOf(policy)
  check(typeof handler === 'function', 'handler', 'a function', handler)
  tables.get(handler)?.checkWindow(terms)
}
