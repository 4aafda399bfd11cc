import { type Compiled, compilePolicy, type Policy } from '../policy/policy.js'
import type { Admission } from './request/admission.js'
import type { RouteCode } from './request/conversion-run.js'
import type { RequestBody } from './request/request-body.js'

/** A mount that has been set aside for an inner one. */
export interface OuterMount {
  readonly state: MountState
  /** Whether the inner mount has only been found ahead, and has yet to run. */
  isInnerGuessed: boolean
}

/** What one mount has made of a request. */
export interface MountState {
  readonly policy: Policy
  /** What stands behind the policy, with its document once that has come. */
  mounted: Compiled
  isExcluded: boolean
  /** Undefined until the head has been checked. */
  admission: Admission | undefined
  body: RequestBody | undefined
  /** What `versioned` has for this request's version, once that has been chosen. */
  routeCode: RouteCode | undefined
  /** Set only while an inner mount has the request. */
  readonly outer: OuterMount | undefined
}

export function stateUnder(policy: Policy, outer?: OuterMount): MountState {
  const mounted = compilePolicy(policy)
  return {
    policy,
    mounted,
    isExcluded: false,
    admission: undefined,
    body: undefined,
    routeCode: undefined,
    outer,
  }
}
