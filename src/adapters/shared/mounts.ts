import { compilePolicy, type Policy } from '../../policy/policy.js'

const policies = new WeakMap<object, Policy>()
let count = 0

/** Checks a policy, and lets whoever comes across its middleware tell that it is a mount. */
export function addMount<Middleware extends object>(middleware: Middleware, policy: Policy): Middleware {
  compilePolicy(policy)
  policies.set(middleware, policy)
  count++
  return middleware
}

export const isMount = (handler: object) => policies.has(handler)

export const policyOfMount = (handler: object) => policies.get(handler) as Policy

/** False in most processes, where no request then has to look for an inner mount. */
export const hasSeveralMounts = () => count > 1

/** For a move that the app's router would not see as it sees a current client's request. */
export function cannotMove(reason: string): TypeError {
  return new TypeError(`compatible-with: a request cannot be given its current route, because ${reason}`)
}

export const SKIPS_MIDDLEWARE =
  'middleware or a route for that path stands ahead of compatibleWith(). Mount it earlier'
export const IS_ROUTED =
  'the mount is inside a route or below another path. Mount it on the app, or use inFrontOf()'
