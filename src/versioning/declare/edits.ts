import type { Converters, Filling, Scalar } from './field-changes.js'
import type { Path } from './field-path.js'

/** One declaration, as a client that relies on it is told of it. */
export interface Change {
  /** Its place in the declaration, such as `Book.renamed.name`. */
  readonly id: string
  /** Warnings are sent in this order, whatever the order of the body. */
  readonly rank: number
  /** Such as `Field [name]`. */
  readonly subject: string
  warning(current: number): string
}

export interface Rename {
  /** Both start at the object that the rename belongs to. */
  readonly from: Path
  readonly to: Path
  readonly change: Change
  /** The refusal of a request that has both names. */
  readonly conflict: string
}

export interface Presence {
  readonly name: string
  readonly filling: Filling | undefined
  readonly change: Change
}

export interface ValueEdit {
  readonly old: Scalar
  readonly current: readonly Scalar[]
  readonly change: Change
}

/** The declared changes to one value, in both directions. */
export class Edits {
  readonly renamed: Rename[] = []
  readonly removed: Presence[] = []
  readonly added: Presence[] = []
  readonly values: ValueEdit[] = []
  converted?: Converters & { readonly change: Change }
  /** The changes within its fields, by their current names. */
  readonly inner = new Map<string, Edits>()

  at([step, ...rest]: Path): Edits {
    if (step === undefined) return this
    const edits = this.inner.get(step) ?? new Edits()
    this.inner.set(step, edits)
    return edits.at(rest)
  }
}
