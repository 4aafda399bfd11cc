import type { Change, FieldNames, Link, Rename } from '../declare/edits.js'
import type { Converter, Filling, Scalar, ValueType } from '../declare/field-changes.js'
import type { Path } from '../declare/field-path.js'

/** A request goes up to the newer version, and a response down to the older one. */
export type Direction = 'request' | 'response'

/** Thrown by a fused plan at a value that its steps must convert in turn, as where two fields could get one name. */
export const CANNOT_FUSE = new Error('The steps must run in turn')

/** What becomes of one field. */
export interface FieldPlan {
  /** Its name afterwards. Undefined drops it. */
  readonly name: string | undefined
  readonly plan?: Plan | undefined
  readonly change?: Change
  /** Present for a rename: the refusal of a request that has both names. */
  readonly conflict?: string
  /** A rename or a filling wants this name too. */
  readonly isContested?: boolean
}

/** A field that is set where the result lacks it. */
export interface Fill {
  readonly name: string
  readonly filling: Filling | undefined
  /** The path that `filling` copies, if it does. */
  readonly from?: Path | undefined
  /** A default takes the place of null too. */
  readonly replacesNull?: boolean
  readonly change: Change
}

export interface WholeFunction {
  readonly convert: Converter
  /** The function for the other direction. */
  readonly inverse?: Converter | undefined
  readonly isForItems?: boolean | undefined
  readonly change: Change
}

export interface Retype {
  readonly from: ValueType
  readonly to: ValueType
  readonly change: Change
}

/** A choice between plans that depends on the value. Only a document makes one. */
export abstract class Branching {
  abstract readonly branches: readonly (Plan | undefined)[]

  abstract choose(value: unknown): Plan | undefined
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
  /** Renames that take a field into or out of another, as this direction sees them. The deepest is first. */
  readonly moves: Rename[] = []
  readonly fillings: Fill[] = []
  /** The fields that stay when all that they hold is moved out. */
  kept: ReadonlySet<string> | undefined
  /** For a field that `fields` lacks: an entry of a map. */
  entry: ((name: string) => Plan | undefined) | undefined
  items: Plan | undefined
  /** For the first items of a list, in place of `items`. */
  tuple: readonly (Plan | undefined)[] | undefined
  values: Map<unknown, { readonly value: Scalar; readonly change: Change }> | undefined
  retype: Retype | undefined
  /** For a text that names fields, or is a link. */
  text: FieldNames | Link | undefined
  /** Takes the place of all that is planned within the value. */
  converter: WholeFunction | undefined
  /** Each takes the place of all the rest: one of some plans, or all of them in turn. */
  union: Branching | undefined
  sequence: readonly Plan[] | undefined
  /** Whether it stands for the plans of several steps, and so may throw CANNOT_FUSE. */
  isFused = false
  /** Whether the two versions differ in the fields that they show of this object. */
  hides = false
  /** In a request's plan, the fields that only the newer version has. */
  readonly newFields: string[] = []
  /** The old values that stand for several current ones, or share one with another old value. */
  looseValues: ReadonlySet<string> | undefined

  itemAt(index: number): Plan | undefined {
    return this.tuple && index < this.tuple.length ? this.tuple[index] : this.items
  }

  /** Whether it does something to the value as a whole, and not only to its fields or items. */
  get changesValue(): boolean {
    return !!(this.values ?? this.retype ?? this.text ?? this.converter ?? this.union ?? this.sequence)
  }

  get isIdle(): boolean {
    const hasFields = this.fields.size + this.moves.length > 0 || this.hides || !!this.entry
    return !(hasFields || this.items || this.tuple || this.changesValue)
  }
}

/** A plan, and all that it is known to lead to. The plans of a map's entries are found only by their names. */
export function* plansWithin(start: Plan | undefined): Generator<Plan> {
  const all = new Set(start && [start])
  for (const plan of all) {
    yield plan
    const { inner, items, tuple = [], sequence = [], union } = plan
    for (const next of [...inner.values(), items, ...tuple, ...sequence, ...(union?.branches ?? [])])
      if (next) all.add(next)
  }
}

export const planAt = (plan: Plan | undefined, path: Path) =>
  path.reduce((outer, step) => outer?.inner.get(step), plan)

/** Whether a request's field of this name is one that only the newer version has, and no old field of that name. */
export const isNewField = ({ newFields, fields, moves }: Plan, name: string) =>
  newFields.includes(name) && !fields.get(name)?.change && !moves.some(({ from }) => from[0] === name)
