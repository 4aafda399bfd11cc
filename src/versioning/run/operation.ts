import { mergeEdits } from '../declare/edits.js'
import type { ErrorEdits } from '../declare/read-changes.js'
import type { OperationEdits } from '../declare/read-operation.js'
import type { RequestPlans } from '../layout.js'
import type { Match } from './operation-table.js'
import type { Direction, Plan } from './plan.js'
import { type EditsPlanner, planOfEdits } from './plan-edits.js'
import type { Scope } from './run.js'

/** What the operations of one step share. */
export interface StepParts {
  readonly errors: ErrorEdits | undefined
  readonly planners: Readonly<Record<Direction | 'patch', EditsPlanner>>
}

/** All that one step knows of an operation. Its requests and its answers are compiled from this. */
export interface Operation {
  readonly match: Match
  readonly edits: OperationEdits
  readonly step: StepParts
  readonly scope: Scope
  readonly requestPlans: RequestPlans | undefined
  readonly queryPlan: Plan | undefined
}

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

export function operationOf(match: Match, step: StepParts, scope: Scope): Operation {
  const edits = editsOf(match)
  const planner = step.planners[edits.route?.method === 'PATCH' ? 'patch' : 'request']
  const plan = edits.request && planner.planOf([edits.request.edits])
  const requestPlans =
    match.documented?.request(edits.request) ?? (plan && { planFor: () => plan, hasPointers: true })
  return { match, edits, step, scope, requestPlans, queryPlan: planOfEdits(edits.query, 'request') }
}
