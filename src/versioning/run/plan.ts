import type { Change, Edits, Presence, Rename } from '../declare/edits.js'
import type { Converter, Scalar } from '../declare/field-changes.js'
import type { Branching } from './branching.js'

/** A request goes up to the current major, and a response down to the previous one. */
export type Direction = 'request' | 'response'

/** What becomes of one field. */
export interface FieldPlan {
  /** Its name afterwards. Undefined drops it. */
  readonly name: string | undefined
  readonly plan?: Plan | undefined
  readonly change?: Change
  readonly conflict?: string
  /** A rename or a filling wants this name too. */
  readonly isContested?: boolean
}

/**
 * The conversion of one value in one direction. Plans refer to one another, also in circles, and there is none
 * for what cannot change.
 */
export class Plan {
  /** By the name that a field comes with. */
  readonly fields = new Map<string, FieldPlan>()
  /** The plans within its fields, by their current names. */
  readonly inner = new Map<string, Plan>()
  /** Renames that take a field into or out of another, as this direction sees them. */
  readonly moves: Rename[] = []
  readonly fillings: Presence[] = []
  /** The fields that stay when all that they hold is moved out. */
  kept: ReadonlySet<string> | undefined
  /** For a field that `fields` lacks: an entry of a map. */
  entry: ((name: string) => Plan | undefined) | undefined
  items: Plan | undefined
  /** For the first items of a list, in place of `items`. */
  tuple: readonly (Plan | undefined)[] | undefined
  values: Map<unknown, { readonly value: Scalar; readonly change: Change }> | undefined
  /** Takes the place of all that is planned within the value. */
  converter: { readonly convert: Converter; readonly change: Change } | undefined
  /** Takes the place of all the rest. */
  union: Branching | undefined

  itemAt(index: number): Plan | undefined {
    return this.tuple && index < this.tuple.length ? this.tuple[index] : this.items
  }
}

function planValues(plan: Plan, { values, converted }: Edits, direction: Direction): void {
  const convert = converted?.[direction]
  if (convert) plan.converter ??= { convert, change: converted.change }
  for (const { old, current, change } of values) {
    plan.values ??= new Map()
    if (direction === 'request') plan.values.set(String(old), { value: current[0] as Scalar, change })
    // Where several old values became one, a response gets the first of them.
    else
      for (const value of current) if (!plan.values.has(value)) plan.values.set(value, { value: old, change })
  }
}

/** Writes declared changes into a plan whose `inner` is known. */
export function applyEdits(plan: Plan, all: readonly Edits[], direction: Direction): void {
  const { fields, inner } = plan
  const isUp = direction === 'request'
  const wanted: string[] = []
  for (const [name, within] of inner) fields.set(name, { name, plan: within })
  for (const edits of all) {
    planValues(plan, edits, direction)
    const fillings = edits[isUp ? 'added' : 'removed'].filter(({ filling }) => filling !== undefined)
    plan.fillings.push(...fillings)
    wanted.push(...fillings.map(({ name }) => name))
    for (const rename of edits.renamed) {
      const { change, conflict } = rename
      const [from, to] = isUp ? [rename.from, rename.to] : [rename.to, rename.from]
      const [name = '', newName = ''] = [from[0], to[0]]
      if (from.length + to.length > 2) plan.moves.push({ ...rename, from, to })
      else if (!fields.get(name)?.change) {
        fields.set(name, { name: newName, plan: inner.get(isUp ? newName : name), change, conflict })
        wanted.push(newName)
        // Whoever sends the new name sends the new form, too.
        if (isUp && !fields.get(newName)?.change && inner.get(newName)?.converter) fields.delete(newName)
      }
    }
  }
  for (const { name, change } of all.flatMap((edits) => edits[isUp ? 'removed' : 'added'])) {
    fields.set(name, { name: undefined, change })
  }
  for (const name of wanted) {
    if (!fields.get(name)?.change) fields.set(name, { ...fields.get(name), name, isContested: true })
  }
}

/** The plan for a value of which only the changes are known. A list stands for each of its items. */
export function planOfEdits(edits: Edits, direction: Direction): Plan | undefined {
  const plan = new Plan()
  for (const [name, within] of edits.inner) {
    const inner = planOfEdits(within, direction)
    if (inner) plan.inner.set(name, inner)
  }
  applyEdits(plan, [edits], direction)
  plan.items = plan
  return plan.fields.size + plan.moves.length > 0 || plan.values || plan.converter ? plan : undefined
}
