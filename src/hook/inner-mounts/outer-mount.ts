import type { MountState } from '../mount-state.js'
import type { Admission } from '../request/admission.js'
import { RequestBody } from '../request/request-body.js'
import { InnerRequestBody } from './inner-body.js'

/** A mount that has been set aside for an inner one. Only an app that mounts twice has any. */
export class OuterMount {
  /** Whether the inner mount has only been found ahead, and has yet to run. */
  isInnerGuessed: boolean
  readonly #state: MountState

  constructor(state: MountState, isInnerGuessed: boolean) {
    this.#state = state
    this.isInnerGuessed = isInnerGuessed
    state.admission?.view.setHidden(true)
  }

  /** Takes back what the inner mount has shown the app, and gives the state to go on with. */
  resume(inner: MountState): MountState {
    inner.admission?.view.setHidden(true)
    this.#state.admission?.view.setHidden(false)
    return this.#state
  }

  /** Whether an answer shows that the guessed mount was never reached. A refusal on the way to it does not. */
  wasGuessWrong(status: number): boolean {
    return this.isInnerGuessed && (status < 400 || status === 404)
  }

  bodyFor(inner: Admission): RequestBody {
    const { body, admission } = this.#state
    return body?.origin && admission ? new InnerRequestBody(inner, body, admission) : new RequestBody(inner)
  }
}
