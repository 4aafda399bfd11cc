import type { Converters, Filling, Scalar, ValueType } from './field-changes.js'
import type { Path } from './field-path.js'

/** One declaration, as a client that relies on it is told of it. */
export interface Change {
  /** Its place in the declaration, such as `Book.renamed.name`. */
  readonly id: string
  /** Warnings are sent in this order, whatever the order of the body. */
  readonly rank: number
  /** Such as `Field [title]`. */
  readonly subject: string
  /** The subject by the name that an old client knows, where that is another. */
  readonly oldSubject?: string
  /** For a rename, the subject by its new name. */
  readonly newSubject?: string
  /** Further changes that are warned of and counted with this one, where several steps run as one. */
  readonly also?: readonly Change[]
  warning(newer: number | string): string
}

export interface Rename {
  readonly kind: 'renamed'
  /** Both start at the object that the rename belongs to. */
  readonly from: Path
  readonly to: Path
  readonly change: Change
  /** The refusal of a request that has both names. */
  readonly conflict: string
  /** The default of a field that changes its depth. */
  fallback?: Default
}

/** A field that only one of the two versions has. */
export interface Presence {
  readonly kind: 'removed' | 'added'
  readonly name: string
  /** For `from`, a function that copies the value. */
  readonly filling: Filling | undefined
  /** The path of `from`, starting at the object that has the field. */
  readonly from?: Path | undefined
  readonly change: Change
}

export interface Default {
  readonly kind: 'defaults'
  /** The field's current name. */
  readonly name: string
  readonly request: Filling | undefined
  readonly response: Filling | undefined
  /** Whether a rename has it as its `fallback`, and applies it. */
  readonly isMoved: boolean
  readonly change: Change
}

export interface ValueEdit {
  readonly kind: 'values'
  readonly old: Scalar
  readonly current: readonly Scalar[]
  readonly change: Change
}

export interface Retyping {
  readonly kind: 'retyped'
  readonly was: ValueType
  readonly now: ValueType
  readonly change: Change
}

export interface Functions extends Converters {
  readonly kind: 'converted'
  /** A named schema's functions are for one record, so a list stands for each of its items. */
  readonly isForItems?: boolean
  readonly change: Change
}

/** The value names fields of a schema. */
export interface FieldNames {
  readonly kind: 'fieldNames'
  readonly schema: string
  readonly change: Change
}

/** The value is a URL of this API. */
export interface Link {
  readonly kind: 'links'
  readonly change: Change
}

/** Every kind of change to a value. `run/plan.ts` says what each does, in both directions. */
export type Edit = Rename | Presence | Default | ValueEdit | Retyping | Functions | FieldNames | Link

/** The step of a path that stands for every entry of a map. */
export const EVERY_ENTRY = '*'

/** The declared changes to one value, in both directions. */
export class Edits {
  readonly renamed: Rename[] = []
  readonly removed: Presence[] = []
  readonly added: Presence[] = []
  readonly defaults: Default[] = []
  readonly values: ValueEdit[] = []
  retyped?: Retyping
  converted?: Functions
  fieldNames?: FieldNames
  link?: Link
  /** The named schemas that `holds` or `schema` says the value is, with their changes. */
  readonly holds = new Map<string, Edits>()
  /** The changes within its fields, by their current names. */
  readonly inner = new Map<string, Edits>()

  at([step, ...rest]: Path): Edits {
    if (step === undefined) return this
    const edits = this.inner.get(step) ?? new Edits()
    this.inner.set(step, edits)
    return edits.at(rest)
  }

  /** The changes to the value itself, without those within its fields, in the order in which they are planned. */
  get own(): Edit[] {
    const single = [this.retyped, this.converted, this.fieldNames, this.link].filter((edit) => !!edit)
    return [...this.renamed, ...this.removed, ...this.added, ...this.defaults, ...this.values, ...single]
  }
}

/** Some edits, and those of the schemas that they hold, each once. */
export function withHeld(given: Iterable<Edits>): Edits[] {
  const all = new Set(given)
  for (const edits of all) for (const held of edits.holds.values()) all.add(held)
  return [...all]
}

/** A copy of several edits as one. Where two say the same of a value, the first goes first. */
export function mergeEdits(all: readonly Edits[], merged = new Edits()): Edits {
  for (const edits of all) {
    merged.renamed.push(...edits.renamed)
    merged.removed.push(...edits.removed)
    merged.added.push(...edits.added)
    merged.defaults.push(...edits.defaults)
    merged.values.push(...edits.values)
    merged.retyped ??= edits.retyped
    merged.converted ??= edits.converted
    merged.fieldNames ??= edits.fieldNames
    merged.link ??= edits.link
    for (const [name, held] of edits.holds) merged.holds.set(name, held)
    for (const [name, within] of edits.inner) mergeEdits([within], merged.at([name]))
  }
  return merged
}

/** Some edits, and all that lie within them or are held by them. */
export function reachedFrom(start: Iterable<Edits>): Set<Edits> {
  const all = new Set(start)
  for (const edits of all)
    for (const next of [...edits.holds.values(), ...edits.inner.values()]) all.add(next)
  return all
}
