import { RefusalError } from '../../../negotiation/refusal.js'
import type { ContextAt } from '../../context.js'
import type { Change } from '../../declare/edits.js'
import { CANNOT_FUSE, type Plan, plansWithin } from '../plan.js'
import { JSON_PATCH, patchKindOf } from '../request/json-patch.js'
import { report } from '../run.js'
import { convertValue } from '../value/convert.js'
import { fusePlans } from './plans.js'

function changesIn({ fields, moves, fillings, values, retype }: Plan): (Change | undefined)[] {
  const edits = [...fields.values(), ...moves, ...fillings, ...(values?.values() ?? []), retype]
  return edits.map((edit) => edit?.change)
}

/** It gives undefined, and has told nobody of anything, where the steps must run in turn after all. */
export type FusedRequest = (body: unknown, contextAt: ContextAt) => unknown

/** One pass for the `requestPlan`s of consecutive steps, oldest first. Each change is told to its own step's context. */
export function fuseRequests(plans: readonly Plan[]): FusedRequest | undefined {
  const plan = plans.reduce<Plan | undefined>(fusePlans, undefined)
  if (!plan || plan.sequence || new Set(plans).size < plans.length) return undefined
  // A fused change is a copy of its first part, and shares the function that words its warning.
  const stepOf = new Map<Change['warning'] | undefined, number>()
  for (const [index, each] of plans.entries()) {
    for (const change of [...plansWithin(each)].flatMap(changesIn)) stepOf.set(change?.warning, index)
  }
  const indexOf = (change: Change) => stepOf.get(change.warning) ?? 0

  return (body, contextAt) => {
    const context = contextAt(0)
    // Each step has its own view of what a patch may touch.
    if (context.requestType === JSON_PATCH || patchKindOf(context.requestType, context.sent?.method))
      return undefined
    const used = new Set<Change>()
    let result: unknown
    try {
      result = convertValue(body, plan, { direction: 'request', context, used })
    } catch (error) {
      // A refusal must be worded by the step that it comes from.
      if (error === CANNOT_FUSE || error instanceof RefusalError) return undefined
      throw error
    }
    const changes = [...used].flatMap((change) => [change, ...(change.also ?? [])])
    for (const change of changes.sort((a, b) => indexOf(a) - indexOf(b) || a.rank - b.rank))
      report(change, contextAt(indexOf(change)))
    return result
  }
}
