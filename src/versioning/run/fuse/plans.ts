import type { Change } from '../../declare/edits.js'
import { type Path, startsWith } from '../../declare/field-path.js'
import { remember } from '../../remember.js'
import { type FieldPlan, Plan } from '../plan.js'

// Ten steps that each rename a field should cost what one step with ten renames does. So consecutive plans
// become one, which gives up at a value that it would convert otherwise than they do.

/** Whether a plan only renames, moves, drops and fills in fields, with no two renames to one name. */
function actsOnFieldsOnly(plan: Plan): boolean {
  const newNames = [...plan.fields.values()].flatMap(({ name, conflict }) => (conflict && name) || [])
  return !plan.changesValue && !plan.tuple && new Set(newNames).size === newNames.length
}

/** Whether the second plan does no more than rename the fields that the first fills in. */
function keepsFillings(first: Plan, second: Plan): boolean {
  return first.fillings.every(({ name }) => {
    const field = second.fields.get(name)
    if (!field) return true
    return field.conflict && !field.plan && !second.fillings.some((other) => other.name === field.name)
  })
}

/** The fields that a plan does anything to, but for a change of depth, by their names before and after. */
const namesIn = ({ fields, fillings, kept = new Set() }: Plan) => [
  ...fields.keys(),
  ...[...fields.values(), ...fillings].map(({ name }) => name),
  ...kept,
]

const overlap = (a: Path, b: Path) => startsWith(a, b) || startsWith(b, a)

/** Whether the changes of depth can be made at once: each concerns fields that nothing else does. */
function movesAreApart(first: Plan, second: Plan): boolean {
  const taken = new Set([...namesIn(first), ...namesIn(second)])
  if ([...first.moves, ...second.moves].some(({ from, to }) => taken.has(from[0]) || taken.has(to[0])))
    return false
  return first.moves.every((a) =>
    second.moves.every((b) => {
      const follows = a.to[0] === b.from[0] || a.from[0] === b.to[0]
      const meets = a.to[0] === b.to[0] && (a.to.length !== b.to.length || overlap(a.to, b.to))
      return !follows && !meets && !overlap(a.from, b.from)
    }),
  )
}

const canMerge = (first: Plan, second: Plan) =>
  [first, second].every(actsOnFieldsOnly) && keepsFillings(first, second) && movesAreApart(first, second)

const both = (first: Change | undefined, second: Change | undefined) =>
  first && second ? { ...first, also: [...(first.also ?? []), second] } : (first ?? second)

class Fusion {
  readonly #known = new Map<Plan, Map<Plan, Plan>>()

  of(first: Plan | undefined, second: Plan | undefined): Plan | undefined {
    if (!first || !second) return first ?? second
    const bySecond = remember(this.#known, first, () => new Map())
    const known = bySecond.get(second)
    if (known) return known
    // Plans refer to one another in circles, so this one must be known before it is filled.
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
    plan.moves.push(...first.moves, ...second.moves)
    plan.moves.sort((a, b) => b.from.length - a.from.length)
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

/** One plan that does what `first` and then `second` do. It has a `sequence` wherever they stay apart. */
export const fusePlans = (first: Plan | undefined, second: Plan | undefined) => new Fusion().of(first, second)
