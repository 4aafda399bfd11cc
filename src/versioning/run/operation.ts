import { stringifyJson } from '../../body/json-codecs.js'
import { byStatus, type Conversion, type Move, type ResponseConversion } from '../conversion.js'
import { type Change, mergeEdits } from '../declare/edits.js'
import type { BodyEdits } from '../declare/read-body.js'
import type { ErrorEdits } from '../declare/read-changes.js'
import type { OperationEdits } from '../declare/read-operation.js'
import type { RequestPlans, ResponsePlans } from '../layout.js'
import { isSelfContained, responseByPlan } from './by-plan.js'
import { hasLines } from './envelope.js'
import type { Match } from './operation-table.js'
import { parameterConversions } from './parameters.js'
import type { Direction, Plan } from './plan.js'
import { type EditsPlanner, planOfEdits } from './plan-edits.js'
import { RequestBody } from './request/body.js'
import { RequestMove } from './request/move.js'
import { withEnvelopeAdvice } from './response/advice.js'
import { forEachLine, functionResponse, withEnvelopes } from './response/body.js'
import { ErrorRenamer, RequestNames } from './response/error-names.js'
import { report, runRequest, type Scope } from './run.js'

/** What the operations of one step share. */
export interface StepParts {
  readonly errors: ErrorEdits | undefined
  readonly planners: Readonly<Record<Direction, EditsPlanner>>
}

const EVENT_STREAM = 'text/event-stream'
/** An error in one of these has no fields to convert. */
const PROSE = /^text\/(html|plain)$|^$/

/** The edits of all the entries that apply to a request, as those of one operation. */
export function editsOf({ entries, old, documented }: Match): OperationEdits {
  const all = entries.map(({ operation }) => operation)
  const [first] = all
  const declared = {
    query: mergeEdits(all.map(({ query }) => query)),
    headers: mergeEdits(all.map(({ headers }) => headers)),
  }
  // Only an operation's own `was` has the parts of the path that its values move between.
  const moved = all.flatMap((operation) =>
    operation.moved.filter(
      ({ from, to }) => old?.operation === operation || (from.in !== 'path' && to.in !== 'path'),
    ),
  )
  return {
    key: first?.key ?? '',
    option: first?.option ?? '',
    route: entries[0]?.route ?? documented?.routes[0],
    was: first?.was ?? [],
    moved,
    ...(documented?.parameters(declared) ?? declared),
    request: all.find(({ request }) => request)?.request,
    response: all.find(({ response }) => response)?.response,
    statuses: new Map(all.toReversed().flatMap(({ statuses }) => [...statuses])),
  }
}

const FIELD_NAMES: Change = {
  id: 'errors.fieldNames',
  rank: 3,
  subject: 'An error',
  warning: (newer) => `The error names a field that has another name in version ${newer}.`,
}

/** Compiles what a step does to the requests of one operation, and to their answers. */
export class OperationCompiler {
  readonly #match: Match
  readonly #edits: OperationEdits
  readonly #step: StepParts
  readonly #scope: Scope
  readonly #requestPlans: RequestPlans | undefined
  readonly #documentedResponses: ResponsePlans | undefined
  readonly #query: Plan | undefined
  readonly #body: RequestBody

  constructor(match: Match, edits: OperationEdits, step: StepParts, scope: Scope) {
    this.#match = match
    this.#edits = edits
    this.#step = step
    this.#scope = scope
    const plan = this.#planOf(edits.request, 'request')
    this.#requestPlans =
      match.documented?.request(edits.request) ?? (plan && { planFor: () => plan, hasPointers: true })
    this.#documentedResponses = match.documented?.response(edits.response, step.errors)
    this.#query = planOfEdits(edits.query, 'request')
    this.#body = new RequestBody(edits.request, this.#requestPlans, edits.route?.method)
  }

  #planOf(body: BodyEdits | undefined, direction: Direction): Plan | undefined {
    return body && this.#step.planners[direction].planOf([body.edits])
  }

  compile(): Conversion {
    const { statuses } = this.#edits
    const errorStatuses = this.#step.errors?.statuses
    const changesStatus = statuses.size + (errorStatuses?.size ?? 0) > 0
    const parameters = parameterConversions(this.#edits, this.#scope)
    const { query } = parameters
    return {
      ...parameters,
      query:
        query &&
        ((search, context) => {
          this.#checkQuery(search)
          return query(search, context)
        }),
      ...this.#request(),
      response: this.#response(),
      status: changesStatus
        ? (status) => statuses.get(status) ?? errorStatuses?.get(status) ?? status
        : undefined,
    }
  }

  #checkQuery = (search: string): void => this.#match.documented?.checkQuery?.(search, this.#edits)

  #moveOf(startsBody: boolean): RequestMove {
    const { old, documented } = this.#match
    return new RequestMove({
      rerouting: old?.rerouting,
      moved: this.#edits.moved,
      query: this.#query,
      body: this.#body,
      bodyPlan: this.#requestPlans?.planFor(undefined),
      scope: this.#scope,
      checkQuery: this.#checkQuery,
      typeAt: (path) => documented?.typeAt?.(path),
      startsBody,
    })
  }

  /** The move for a request with no body, where the newer version has begun to need one. */
  moveWithoutBody(): Move | undefined {
    const needsOne = /^(POST|PUT)$/.test(this.#edits.route?.method ?? '') && this.#body.onlyAddsFields
    return needsOne ? this.#moveOf(true) : undefined
  }

  #request(): Pick<Conversion, 'move' | 'request' | 'requestPlan' | 'skipsRequest'> {
    const { old, documented } = this.#match
    const [plans, scope, body] = [this.#requestPlans, this.#scope, this.#body]
    const bodyPlan = plans?.planFor(undefined)
    const move = old || this.#edits.moved.length > 0 ? this.#moveOf(false) : undefined
    if (!plans && !body.actsOnWhole) return { move }
    const isPlanAlone = !body.actsOnWhole && !documented && !move && bodyPlan && isSelfContained(bodyPlan)
    return {
      move,
      request: (sent, context) => runRequest(context, (run) => body.all(sent, run), scope),
      requestPlan: isPlanAlone ? bodyPlan : undefined,
      skipsRequest: documented && !body.actsOnWhole ? (type) => !plans?.planFor(type) : undefined,
    }
  }

  #response(): Conversion['response'] {
    if (!this.#edits.response && !this.#step.errors && !this.#documentedResponses) return undefined
    const known = byStatus(() => new Map<Plan | undefined, Map<string, ResponseConversion | undefined>>())
    return (status, type) => {
      const declared = status < 400 ? this.#edits.response : this.#step.errors
      if (type === EVENT_STREAM && (status >= 400 || !declared)) return undefined
      const documented = this.#documentedResponses?.(status, type)
      if (status >= 400 && !documented && PROSE.test(type)) return undefined
      const framing = type === EVENT_STREAM ? 'events' : hasLines(type) ? 'lines' : 'whole'
      const byFraming = known(status).get(documented) ?? new Map<string, ResponseConversion | undefined>()
      known(status).set(documented, byFraming)
      if (!byFraming.has(framing)) byFraming.set(framing, this.#answer(status, declared, documented, framing))
      return byFraming.get(framing)
    }
  }

  #answer(
    status: number,
    declared: BodyEdits | undefined,
    documented: Plan | undefined,
    framing: string,
  ): ResponseConversion | undefined {
    const plan = documented ?? this.#planOf(declared, 'response')
    let inner = plan && responseByPlan(plan, this.#scope, status)
    if (!declared) return inner
    if (plan && inner && !documented && status < 400) inner = withEnvelopeAdvice(inner, plan)
    inner = functionResponse(declared, this.#scope, status) ?? inner
    if (status >= 400) inner = this.#withOldNames(inner, status)
    const whole = withEnvelopes(inner, declared, status >= 300 || framing === 'events')
    const isPerLine = framing === 'lines' && (whole !== inner || declared.edits.converted)
    return whole && isPerLine ? forEachLine(whole) : whole
  }

  #withOldNames(inner: ResponseConversion | undefined, status: number): ResponseConversion | undefined {
    const places = this.#step.errors?.fieldNames ?? []
    const { request, moved } = this.#edits
    const body = this.#requestPlans?.planFor(undefined)
    const hasNames = body || this.#query || moved.length > 0 || request?.wrapped || request?.unwrapped
    if (places.length === 0 || !hasNames) return inner
    const renamer = new ErrorRenamer(new RequestNames(this.#edits, body, this.#query), status)
    return {
      outline: inner?.outline,
      value(data, context) {
        const renamed = renamer.rename(data, places)
        if (stringifyJson(renamed) !== stringifyJson(data)) report(FIELD_NAMES, context)
        return inner ? inner.value(renamed, context) : renamed
      },
    }
  }
}
