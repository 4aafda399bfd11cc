import type { BodyEdits } from '../../versioning/declare/read-body.js'
import type { ResponsePlans } from '../../versioning/layout.js'
import type { Plan } from '../../versioning/run/plan.js'
import { isErrorStatus, type Operation } from '../document/model.js'
import {
  EVENT_STREAM,
  isOpaque,
  listedFor,
  type PlansByType,
  plansOf,
  shapeOfBody,
  standInFor,
} from './bodies.js'
import type { Planner } from './planner.js'

export interface ResponseSetting {
  /** What is declared for a status below 400, and for any other. */
  readonly success: BodyEdits | undefined
  readonly errors: BodyEdits | undefined
  /** The plan for an error that the operation does not describe. */
  readonly otherErrors: Plan | undefined
}

export function responsePlans(
  operation: Operation,
  setting: ResponseSetting,
  planner: Planner,
): ResponsePlans | undefined {
  const successes = new Map<string, PlansByType>()
  const errors = new Map<string, PlansByType>()
  for (const [status, { content }] of operation.responses) {
    // A document calls CSV a string, but its columns are the fields of the handler's value.
    const described = [...content].filter(
      ([, { schema, itemSchema }]) => itemSchema || (schema && !isOpaque(schema)),
    )
    if (isErrorStatus(status, operation)) errors.set(status, plansOf(described, setting.errors, planner))
    else successes.set(status, plansOf(described, setting.success, planner))
  }
  const otherSuccesses =
    setting.success && planner.planFor(shapeOfBody(undefined, setting.success, planner.shapes))
  const listed = [...successes.values(), ...errors.values()].flatMap((plans) => [...plans.values()])
  if (![...listed, otherSuccesses, setting.otherErrors].some(Boolean)) return undefined
  // An app that answers 200 where its document says 201 still sends that body.
  const usualSuccess = [...successes].find(
    ([status, plans]) => !status.startsWith('3') && plans.size > 0,
  )?.[1]

  return (status, type) => {
    const [byStatus, otherwise] = status < 400 ? [successes, otherSuccesses] : [errors, setting.otherErrors]
    const own = byStatus.get(String(status)) ?? byStatus.get(`${Math.floor(status / 100)}XX`)
    const plans = own ?? (status < 300 ? usualSuccess : byStatus.get('default'))
    const key = plans && (listedFor(plans, type) ?? (type === EVENT_STREAM ? '' : standInFor(plans)))
    if (key) return plans.get(key)
    // An error page is prose, and has no fields.
    return status < 400 || /json|yaml|cbor|smile/.test(type) ? otherwise : undefined
  }
}
