import type { Policy } from '../../policy/policy.js'
import { type MountState, type OuterMount, stateUnder } from '../mount-state.js'
import type { Admission } from '../request/admission.js'
import { RequestBody } from '../request/request-body.js'
import { InnerRequestBody } from './inner-body.js'

// Only an app that mounts twice has a mount set aside for another.

/** Takes back what the outer mount has shown the app, and gives the state of the inner one. */
export function enterMount(state: MountState, policy: Policy, isInnerGuessed: boolean): MountState {
  state.admission?.view.setHidden(true)
  return stateUnder(policy, { state, isInnerGuessed })
}

/** The other way round. */
export function leaveMount(inner: MountState): MountState {
  if (!inner.outer) return inner
  const { state } = inner.outer
  inner.admission?.view.setHidden(true)
  state.admission?.view.setHidden(false)
  return state
}

/** Whether an answer shows that a guessed mount was never reached. A refusal on the way to it does not. */
export const wasGuessWrong = ({ isInnerGuessed }: OuterMount, status: number) =>
  isInnerGuessed && (status < 400 || status === 404)

export function innerBodyOf({ state: { body, admission } }: OuterMount, inner: Admission): RequestBody {
  return body?.origin && admission ? new InnerRequestBody(inner, body, admission) : new RequestBody(inner)
}
