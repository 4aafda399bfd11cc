import {
  type Change,
  type Default,
  type Edit,
  type Edits,
  EVERY_ENTRY,
  type Rename,
  reachedFrom,
  withHeld,
} from '../declare/edits.js'
import type { Scalar } from '../declare/field-changes.js'
import type { Path } from '../declare/field-path.js'
import { type Direction, type Fill, Plan } from './plan.js'

function rename(plan: Plan, edit: Rename, from: Path, to: Path): void {
  const { fields, inner } = plan
  const [name = '', newName = ''] = [from[0], to[0]]
  if (from.length + to.length > 2) plan.moves.push({ ...edit, from, to })
  else if (!fields.get(name)?.change) {
    const within = inner.get(edit.to[0] as string)
    fields.set(name, { name: newName, plan: within, change: edit.change, conflict: edit.conflict })
    // Whoever sends the new name sends the new form, too.
    const isNewName = to === edit.to && !fields.get(newName)?.change
    if (isNewName && (within?.converter || within?.retype)) fields.delete(newName)
  }
}

function drop(plan: Plan, { name, change }: Fill): void {
  plan.hides = true
  plan.fields.set(name, { name: undefined, change })
}

function fill(plan: Plan, edit: Fill): void {
  plan.hides = true
  if (edit.filling !== undefined) plan.fillings.push(edit)
}

function fillNew(plan: Plan, edit: Fill): void {
  plan.newFields.push(edit.name)
  fill(plan, edit)
}

function fillDefault(plan: Plan, edit: Default, direction: Direction): void {
  const name = direction === 'request' ? edit.name : (plan.fields.get(edit.name)?.name ?? edit.name)
  const filling = edit.isMoved ? undefined : edit[direction]
  fill(plan, { name, filling, replacesNull: true, change: edit.change })
  if (filling !== undefined && !plan.fields.has(edit.name)) plan.fields.set(name, { name })
}

function mapValue(plan: Plan, key: unknown, value: Scalar, change: Change): void {
  plan.values ??= new Map()
  plan.values.set(key, { value, change })
}

/** Each kind of change, beside its inverse. */
function applyEdit(plan: Plan, edit: Edit, direction: Direction): void {
  const isUp = direction === 'request'
  switch (edit.kind) {
    case 'renamed':
      if (isUp) rename(plan, edit, edit.from, edit.to)
      else rename(plan, edit, edit.to, edit.from)
      break
    case 'removed':
      if (isUp) drop(plan, edit)
      else fill(plan, edit)
      break
    case 'added':
      if (isUp) fillNew(plan, edit)
      else drop(plan, edit)
      break
    case 'defaults':
      fillDefault(plan, edit, direction)
      break
    case 'values':
      if (isUp) mapValue(plan, String(edit.old), edit.current[0] as Scalar, edit.change)
      // Where several old values became one, a response gets the first of them.
      else
        for (const value of edit.current)
          if (!plan.values?.has(value)) mapValue(plan, value, edit.old, edit.change)
      break
    case 'retyped':
      if (isUp) plan.retype ??= { from: edit.was, to: edit.now, change: edit.change }
      else plan.retype ??= { from: edit.now, to: edit.was, change: edit.change }
      break
    case 'converted': {
      const convert = edit[direction]
      const inverse = isUp ? edit.response : edit.request
      if (convert) plan.converter ??= { convert, inverse, change: edit.change, isForItems: edit.isForItems }
      break
    }
    case 'fieldNames':
      plan.text ??= edit
      break
    case 'links':
      if (!isUp) plan.text ??= edit
      break
  }
}

function looseValuesOf(all: readonly Edits[]): Set<string> | undefined {
  const values = all.flatMap((edits) => edits.values)
  const loose = values.filter(
    (edit) =>
      edit.current.length > 1 ||
      values.some((other) => other !== edit && other.current.includes(edit.current[0] as Scalar)),
  )
  return loose.length > 0 ? new Set(loose.map(({ old }) => String(old))) : undefined
}

/** Writes declared changes into a plan whose `inner` is known. */
export function applyEdits(plan: Plan, all: readonly Edits[], direction: Direction): void {
  const { fields, inner } = plan
  for (const [name, within] of inner) {
    if (name === EVERY_ENTRY) plan.entry = () => within
    else fields.set(name, { name, plan: within })
  }
  // A default goes by the name that a rename gives its field, so the renames come first.
  const edits = all
    .flatMap(({ own }) => own)
    .sort((a, b) => Number(b.kind === 'renamed') - Number(a.kind === 'renamed'))
  for (const edit of edits) applyEdit(plan, edit, direction)
  plan.moves.sort((a, b) => b.from.length - a.from.length)
  plan.looseValues = looseValuesOf(all)

  const newNames = [...fields.values()].flatMap(({ name, conflict }) => (conflict && name) || [])
  const filledNames = plan.fillings.flatMap(({ name, replacesNull }) => (replacesNull ? [] : name))
  for (const name of [...newNames, ...filledNames]) {
    if (!fields.get(name)?.change) fields.set(name, { ...fields.get(name), name, isContested: true })
  }
}

/** Whether an edit alters a value in this direction. */
function acts(edit: Edit, direction: Direction, isForPatch: boolean): boolean {
  // A patch may not touch a new field, although nothing converts that.
  if (isForPatch && edit.kind === 'added') return true
  const plan = new Plan()
  applyEdit(plan, edit, direction)
  return plan.fields.size + plan.moves.length + plan.fillings.length > 0 || plan.changesValue
}

/** Plans values of which only the changes are known. A list stands for each of its items. */
export class EditsPlanner {
  readonly #direction: Direction
  readonly #isForPatch: boolean
  readonly #plans = new Map<string, Plan | undefined>()
  readonly #ids = new Map<Edits, number>()

  constructor(direction: Direction, { isForPatch = false } = {}) {
    this.#direction = direction
    this.#isForPatch = isForPatch
  }

  #idOf(edits: Edits): number {
    if (!this.#ids.has(edits)) this.#ids.set(edits, this.#ids.size)
    return this.#ids.get(edits) as number
  }

  /** Undefined where nothing can change. A schema has the same plan wherever it occurs. */
  planOf(given: readonly Edits[]): Plan | undefined {
    const all = withHeld(given).filter(({ own, inner }) => own.length + inner.size > 0)
    const key = all.map((edits) => this.#idOf(edits)).join()
    if (this.#plans.has(key)) return this.#plans.get(key)
    const isActive = [...reachedFrom(all)].some(({ own }) =>
      own.some((edit) => acts(edit, this.#direction, this.#isForPatch)),
    )
    const plan = isActive ? new Plan() : undefined
    this.#plans.set(key, plan)
    if (!plan) return undefined

    for (const name of new Set(all.flatMap(({ inner }) => [...inner.keys()]))) {
      const within = this.planOf(
        all.flatMap(({ inner }) => [inner.get(name) ?? [], inner.get(EVERY_ENTRY) ?? []].flat()),
      )
      if (within) plan.inner.set(name, within)
    }
    applyEdits(plan, all, this.#direction)
    plan.items = plan
    return plan
  }
}

export const planOfEdits = (edits: Edits, direction: Direction) => new EditsPlanner(direction).planOf([edits])
