import { type Policy, settingsOf } from '../../policy/policy.js'

/**
 * The middleware of one framework, by policy. An outer mount looks ahead for an inner one, or it would refuse
 * a request before the route that takes it had a say.
 */
export class Mounts {
  readonly #policies = new WeakMap<object, Policy>()
  #count = 0

  add<Middleware extends object>(middleware: Middleware, policy: Policy): Middleware {
    settingsOf(policy)
    this.#policies.set(middleware, policy)
    this.#count++
    return middleware
  }

  /** The policy of the last mount on the request's way. `way` is not asked while there is only one mount. */
  innermost(mount: object, way: () => readonly object[]): Policy {
    const handlers = this.#count > 1 ? way() : []
    const last = handlers.includes(mount) && handlers.findLast((handler) => this.#policies.has(handler))
    return this.#policies.get(last || mount) as Policy
  }
}
