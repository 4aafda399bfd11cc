import { RefusalError } from '../../negotiation/refusal.js'
import type { ConversionContext, ResponseConversion } from '../conversion.js'
import type { Change } from '../declare/edits.js'
import { responseByPlan } from './by-plan.js'
import { type FieldPlan, Plan, plansWithin } from './plan.js'
import { convertBody, JSON_PATCH } from './request/json-patch.js'
import { withEnvelopeAdvice } from './response/advice.js'
import { report } from './run.js'
import { NAME_CLASH } from './value/convert.js'

// Ten steps that each rename a field should cost what one step with ten renames does. So consecutive plans
// become one, which gives up at the first name that two fields could end up with.

/** Whether a plan only renames, drops and fills in fields, with no two renames to one name. */
function isFlat(plan: Plan): boolean {
  const newNames = [...plan.fields.values()].flatMap(({ name, conflict }) => (conflict && name) || [])
  const hasDefaults = plan.fillings.some(({ replacesNull }) => replacesNull)
  if (plan.changesValue || plan.tuple || hasDefaults) return false
  return plan.moves.length === 0 && new Set(newNames).size === newNames.length
}

function canMerge(first: Plan, second: Plan): boolean {
  const onlyRenames = (field: FieldPlan | undefined) => !field || (field.conflict && !field.plan)
  const keepsFillings = first.fillings.every(({ name }) => {
    const field = second.fields.get(name)
    return onlyRenames(field) && !second.fillings.some((other) => other.name === field?.name)
  })
  return isFlat(first) && isFlat(second) && keepsFillings
}

const both = (first: Change | undefined, second: Change | undefined) =>
  first && second ? { ...first, also: [...(first.also ?? []), second] } : (first ?? second)

class Fusion {
  readonly #known = new Map<Plan, Map<Plan, Plan>>()

  /** One plan that does what `first` and then `second` do. */
  of(first: Plan | undefined, second: Plan | undefined): Plan | undefined {
    if (!first || !second) return first ?? second
    const bySecond = this.#known.get(first) ?? new Map<Plan, Plan>()
    this.#known.set(first, bySecond)
    const known = bySecond.get(second)
    if (known) return known
    const plan = new Plan()
    bySecond.set(second, plan)
    if (canMerge(first, second)) this.#merge(plan, first, second)
    else plan.sequence = [first, second]
    return plan
  }

  #merge(plan: Plan, first: Plan, second: Plan): void {
    plan.isFused = true
    for (const name of new Set([...first.fields.keys(), ...second.fields.keys()])) {
      const field = this.#field(first.fields.get(name) ?? { name }, second)
      plan.fields.set(name, field)
      if (field.plan) plan.inner.set(name, field.plan)
    }
    for (const fill of first.fillings) {
      const { name = fill.name, change } = second.fields.get(fill.name) ?? {}
      plan.fillings.push({ ...fill, name, change: both(fill.change, change) as Change })
    }
    plan.fillings.push(...second.fillings)
    plan.items = this.of(first.items, second.items)
  }

  #field(before: FieldPlan, second: Plan): FieldPlan {
    const after = before.name === undefined ? undefined : second.fields.get(before.name)
    if (!after) return before
    // What the first plan does within a field may be refused or warned of, though the second drops the field.
    const losesWork = after.name === undefined && before.plan !== undefined
    return {
      name: after.name,
      plan: this.of(before.plan, after.plan),
      change: both(before.change, after.change),
      conflict: before.conflict ?? after.conflict,
      isContested: before.isContested || after.isContested || losesWork,
    }
  }
}

/** One pass that does what two do in turn. Undefined where they cannot be fused. */
export function fuseResponses(
  newer: ResponseConversion,
  older: ResponseConversion,
): ResponseConversion | undefined {
  const plan = newer.plan && older.plan && new Fusion().of(newer.plan, older.plan)
  if (!plan || plan.sequence) return undefined
  const { value, json, convertsItems } = responseByPlan(plan)
  const fused: ResponseConversion = {
    plan,
    convertsItems,
    value(data, context) {
      try {
        return value(data, context)
      } catch (error) {
        if (error !== NAME_CLASH) throw error
        return older.value(newer.value(data, context), context)
      }
    },
    json(text, context) {
      try {
        return json?.(text, context)
      } catch (error) {
        if (error !== NAME_CLASH) throw error
        return undefined
      }
    },
  }
  return newer.advises || older.advises ? withEnvelopeAdvice(fused, plan) : fused
}

function changesIn({ fields, moves, fillings, values, retype }: Plan): (Change | undefined)[] {
  const edits = [...fields.values(), ...moves, ...fillings, ...(values?.values() ?? []), retype]
  return edits.map((edit) => edit?.change)
}

/** It gives undefined, and has told nobody of anything, where the steps must run in turn after all. */
export type FusedRequest = (body: unknown, contextAt: (index: number) => ConversionContext) => unknown

/** One pass for the `requestPlan`s of consecutive steps, oldest first. Each change is told to its own step's context. */
export function fuseRequests(plans: readonly Plan[]): FusedRequest | undefined {
  const plan = plans.reduce<Plan | undefined>((first, second) => new Fusion().of(first, second), undefined)
  if (!plan || plan.sequence || new Set(plans).size < plans.length) return undefined
  // A fused change is a copy of its first part, and shares the function that words its warning.
  const stepOf = new Map<Change['warning'] | undefined, number>()
  for (const [index, each] of plans.entries()) {
    for (const change of [...plansWithin(each)].flatMap(changesIn)) stepOf.set(change?.warning, index)
  }
  const indexOf = (change: Change) => stepOf.get(change.warning) ?? 0

  return (body, contextAt) => {
    const context = contextAt(0)
    if (context.requestType === JSON_PATCH) return undefined
    const used = new Set<Change>()
    let result: unknown
    try {
      result = convertBody(body, plan, context.requestType, { direction: 'request', context, used })
    } catch (error) {
      // A refusal must be worded by the step that it comes from.
      if (error === NAME_CLASH || error instanceof RefusalError) return undefined
      throw error
    }
    const changes = [...used].flatMap((change) => [change, ...(change.also ?? [])])
    for (const change of changes.sort((a, b) => indexOf(a) - indexOf(b) || a.rank - b.rank))
      report(change, contextAt(indexOf(change)))
    return result
  }
}
