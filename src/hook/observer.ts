import type { Policy, PolicyOptions } from '../policy/options.js'

/** One request or answer, as it was on the client's side. */
export interface ObservedMessage {
  /** One pair for each line, with the name in lower case. */
  readonly headers: readonly (readonly [name: string, value: string])[]
  /** The bytes, still under their Content-Encoding. Undefined for a body past the limit, or one that broke off. */
  readonly body: Uint8Array | undefined
}

export interface ObservedExchange {
  /** `url` is absolute. */
  readonly request: ObservedMessage & { readonly method: string; readonly url: string }
  readonly response: ObservedMessage & { readonly status: number }
  /** The route's path pattern, if the framework or the policy has one. */
  readonly pattern: string | undefined
  /** The method that the app routed, which is another than the request's for a moved route. */
  readonly method?: string
}

/** Is told of every exchange, refusals too, before the client has the end of its answer. */
export interface Observer {
  /** The most that is kept of one body. */
  readonly maxBytes: number
  observe(exchange: ObservedExchange): void
}

// A symbol, so that it follows every `.with()` and is no option of the user's.
const OBSERVER = Symbol('observer')

type ObservedOptions = Partial<PolicyOptions> & { readonly [OBSERVER]?: Observer }

export function withObserver(policy: Policy, observer: Observer): Policy {
  const options: ObservedOptions = { [OBSERVER]: observer }
  return policy.with(options)
}

export const observerOf = (options: ObservedOptions): Observer | undefined => options[OBSERVER]
