import { isContainer } from '../../../body/guard.js'
import { andThen } from '../../../body/maybe-promise.js'
import { Edits } from '../../declare/edits.js'
import type { BodyEdits } from '../../declare/read-body.js'
import type { RequestPlans } from '../../layout.js'
import { hasLines, repoint, unwrapRequest, wrap } from '../envelope.js'
import { allOf, callForBody } from '../functions.js'
import { badInput, type Run } from '../run.js'
import { convertBody, JSON_PATCH, patchKindOf } from './json-patch.js'

/** The three stages of a request's body. Values move between the second and the third. */
export class RequestBody {
  readonly #declared: BodyEdits | undefined
  readonly #plans: RequestPlans | undefined
  /** The method that the app gets, where the operation has only one. */
  readonly #method: string | undefined

  constructor(declared: BodyEdits | undefined, plans: RequestPlans | undefined, method: string | undefined) {
    this.#declared = declared
    this.#plans = plans
    this.#method = method
  }

  /** Whether it does more than its plans do. */
  get actsOnWhole(): boolean {
    return !!(this.#declared?.wrapped ?? this.#declared?.unwrapped ?? this.#declared?.edits.converted)
  }

  /** Whether it can make something of an empty body. */
  get addsFields(): boolean {
    return !!(this.#declared?.edits.converted ?? this.#plans?.planFor(undefined)?.fillings.length)
  }

  /** Whether all that is declared is fields to fill in, so that the older version may well have taken no body. */
  get onlyAddsFields(): boolean {
    const plan = this.#plans?.planFor(undefined)
    if (!plan || !this.#declared || this.#declared.unwrapped || plan.fillings.length === 0) return false
    return plan.moves.length === 0 && ![...plan.fields.values()].some(({ change }) => change)
  }

  /** Whether the step makes something else of a body that is no object or list. */
  get #takesBareValue(): boolean {
    const { wrapped, edits } = this.#declared ?? {}
    return !!(wrapped ?? edits?.converted ?? this.#plans?.planFor(undefined)?.changesValue)
  }

  /** For a body that is in the newer shape already. Values still move within its envelope. */
  asConverted(): RequestBody {
    const wrapped = this.#declared?.wrapped
    return new RequestBody({ edits: new Edits(), wrapped, unwrapped: wrapped }, undefined, this.#method)
  }

  isJsonPatch(body: unknown, run: Run): body is unknown[] {
    return run.context.requestType === JSON_PATCH && Array.isArray(body)
  }

  unwrap(body: unknown, run: Run): unknown {
    const envelope = this.#declared?.unwrapped
    if (!envelope) return body
    run.used?.add(envelope.change)
    if (this.isJsonPatch(body, run)) return repoint(body, envelope.path, [], run)
    const inner = unwrapRequest(body, envelope, run)
    // The app's parser has seen only the envelope, and most refuse a body that is a bare value.
    if (isContainer(inner) || this.#takesBareValue) return inner
    throw badInput(`Field [${envelope.path.join('.')}]`, 'must be an object or a list', run.context)
  }

  patchKind({ context }: Run): Run['patch'] {
    return patchKindOf(context.requestType, this.#methodOf(context))
  }

  /** What either side takes for a patch must not overwrite what it does not name. */
  #methodOf({ sent }: Run['context']): string | undefined {
    return this.#method === 'PATCH' ? 'PATCH' : sent?.method
  }

  /** It returns a promise only where the user's function does. */
  convert(body: unknown, run: Run): unknown {
    const { requestType } = run.context
    const converted = this.#declared?.edits.converted
    if (converted?.request) {
      const patch = this.patchKind(run)
      return callForBody(converted.request, body, converted.change, {
        ...run,
        patch,
        functionContext: undefined,
      })
    }
    const plan = this.#plans?.planFor(requestType)
    const isDocument = requestType === JSON_PATCH && !this.#plans?.hasPointers
    if (!plan) return body
    return isDocument
      ? convertBody(body, plan, undefined, run, 'PUT')
      : convertBody(body, plan, requestType, run, this.#methodOf(run.context))
  }

  wrap(body: unknown, run: Run): unknown {
    const envelope = this.#declared?.wrapped
    if (!envelope || body === undefined) return body
    run.used?.add(envelope.change)
    return this.isJsonPatch(body, run) ? repoint(body, [], envelope.path, run) : wrap(body, envelope.path)
  }

  all(body: unknown, run: Run): unknown {
    const isPerLine = this.actsOnWhole && Array.isArray(body) && hasLines(run.context.requestType ?? '')
    if (!isPerLine) return this.#whole(body, run)
    return allOf(body.map((line) => this.#whole(line, run)))
  }

  #whole(body: unknown, run: Run): unknown {
    return andThen(this.convert(this.unwrap(body, run), run), (inner) => this.wrap(inner, run))
  }
}
