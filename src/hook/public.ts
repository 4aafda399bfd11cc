import type { Encoded } from '../body/encode.js'
import type { Refusal } from '../negotiation/refusal.js'
import type { Policy } from '../policy/policy.js'
import { RequestExchange } from './exchange.js'
import type { Negotiation } from './negotiation.js'
import type { HeaderLookup, ResponseHeaders } from './notices.js'
import type { RenderedRefusal } from './render.js'
import type { HookRequest } from './request.js'

/** One request, from its checks to its response. */
export interface Exchange {
  /** Runs the checks and decodes the body. Returns a promise only if there is a body to wait for. */
  admit(): Promise<void> | undefined
  /** Set by `admit` if the request must not reach its handler. */
  readonly refusal: Refusal | undefined
  /** The response to send for `refusal`. */
  renderRefusal(): RenderedRefusal
  /** For the handler, once `admit` is done. */
  readonly negotiation: Negotiation
  /** Migrates and encodes a handler's value. `ownType` is a Content-Type that the handler set itself. */
  encode(value: unknown, status?: number, ownType?: string): Encoded
  /** Vary, Warning and the like, to be set on every response just before it goes. It also logs and counts. */
  responseHeaders(existing?: HeaderLookup): ResponseHeaders
}

/**
 * The framework-agnostic hook, for mounting a policy in a server that has no adapter.
 *
 * @example
 * const exchange = createExchange(policy, request)
 * await exchange.admit()
 * if (exchange.refusal) return send(exchange.renderRefusal(), exchange.responseHeaders())
 */
export function createExchange(policy: Policy, request: HookRequest): Exchange {
  return new RequestExchange(policy, request)
}
