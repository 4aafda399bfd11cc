import { type Change, type Edits, EVERY_ENTRY, withHeld } from '../../versioning/declare/edits.js'
import type { Direction } from '../../versioning/run/plan.js'
import type { Place } from '../document/place.js'
import type { JsonType, Schema } from '../schema/model.js'
import {
  type Declaration,
  type Difference,
  type Note,
  type Site,
  schemaSite,
  verdictOf,
} from './difference.js'
import type { Filled } from './fillings.js'
import { Side, type Union } from './side.js'

/** Two descriptions of one value, and how to read them. */
export interface ComparisonInput {
  readonly old: readonly Schema[]
  readonly now: readonly Schema[]
  /** A webhook's request goes the way of a response. */
  readonly direction: Direction
  readonly site: Site
  /** For a difference that no schema has a place for. */
  readonly place: Place
  /** The changes that an outer declaration makes to this value. */
  readonly edits?: readonly Edits[] | undefined
  /** Within a union: the types of the sender's value that are still in question. */
  readonly only?: readonly JsonType[] | undefined
  /** The unions that other comparisons answer for. */
  readonly settled?: readonly Union[] | undefined
  /** The value travels as text, where a number is also a string. */
  readonly isText?: boolean | undefined
  /** The value travels as XML, where the keyword `xml` has a meaning. */
  readonly isXml?: boolean | undefined
  /** No conversion reaches the value, as none reaches a path or a cookie. */
  readonly isUnconvertible?: boolean | undefined
  /** The `defaults` that takes the place of null. */
  readonly nullFilledBy?: Change | undefined
  /** Asks what would differ if the value's own function were not there. */
  readonly ignoresFunction?: boolean | undefined
}

/** What comparisons need of the whole that they belong to. */
export interface ComparisonContext {
  /** The one comparison for a question. It is worked out later. */
  comparisonFor(input: ComparisonInput): Comparison
  /** A comparison and the nearest that it leads to, worked out now. */
  explore(comparison: Comparison, limit?: number): Comparison[]
  /** The one made-up schema for some ingredients, so that cycles through it end. */
  intern(ingredients: readonly (object | string)[], make: () => Schema): Schema
  editsOf(schema: Schema): readonly Edits[]
  /** Whether it is certain, without a comparison, that nothing differs. */
  isSame(input: Pick<ComparisonInput, 'old' | 'now' | 'edits'>): boolean
  /** The name under which a schema's changes are declared. */
  declaredNameOf(schema: Schema): string | undefined
  /** The changes of each schema, by that name. */
  readonly declaredSchemas: ReadonlyMap<string, Edits>
  /** The old document's named schemas. */
  readonly oldSchemas: ReadonlyMap<string, Schema>
}

/** The differences at one value. Comparisons lead to one another as the schemas do, also in circles. */
export class Comparison {
  readonly context: ComparisonContext
  readonly input: ComparisonInput
  readonly old: Side
  readonly now: Side
  readonly edits: readonly Edits[]
  readonly differences: Difference[] = []
  readonly children = new Set<Comparison>()
  /** The declarations that matched a difference here. One of a status goes by a name. */
  readonly used = new Set<Change | string>()

  constructor(context: ComparisonContext, input: ComparisonInput) {
    this.context = context
    this.input = input
    this.old = new Side(input.old)
    this.now = new Side(input.now)
    const own = this.now.parts.flatMap((part) => context.editsOf(part))
    this.edits = input.isUnconvertible ? [] : withHeld([...(input.edits ?? []), ...own])
  }

  get isRequest(): boolean {
    return this.input.direction === 'request'
  }
  /** The side that writes the value. All that it allows must fit the `reader`. */
  get writer(): Side {
    return this.isRequest ? this.old : this.now
  }
  get reader(): Side {
    return this.isRequest ? this.now : this.old
  }

  /** The changes within a field, by its current name. */
  editsWithin(name: string): Edits[] {
    return this.edits.flatMap(({ inner }) => inner.get(name) ?? inner.get(EVERY_ENTRY) ?? [])
  }

  /** What takes the place of a field that both versions have, where the writer leaves it out. */
  fillingFor(name: string): Filled | undefined {
    const { direction } = this.input
    const candidates = this.edits.flatMap(({ defaults, added }) => [
      ...defaults.map((edit) => ({ ...edit, filling: edit[direction] })),
      ...(this.isRequest ? added : []),
    ])
    return candidates.find((edit) => edit.name === name && edit.filling !== undefined)
  }

  /** Where a keyword of these parts belongs: to a schema that both sides name, else to what holds the value. */
  at(old: Schema | undefined, now: Schema | undefined): { site: Site; place: Place } {
    const shared = [this.now.nameOver(now), this.old.nameOver(old)].find(
      (name) => this.old.has(name) && this.now.has(name),
    )
    const named = this.now.parts.find(({ name }) => name !== undefined && name === shared)
    return {
      site: shared === undefined ? this.input.site : schemaSite(shared),
      place: (now ?? named ?? this.now.schemas.at(-1) ?? this.input).place,
    }
  }

  atKeyword(keyword: keyof Schema): { site: Site; place: Place } {
    return this.at(this.old.partWith(keyword), this.now.partWith(keyword))
  }

  /** Where the fields and items of these parts belong: to the current name of their schema, if it has one. */
  holder(old: Schema | undefined, now: Schema | undefined): Site {
    const oldName = this.old.nameOver(old)
    const kept = this.now.has(oldName) ? oldName : oldName && this.now.partWith('name')?.name
    const name = now ? this.now.nameOver(now) : kept
    // Where one schema took another's place, neither changed: the field that holds them did.
    const isOwn = name !== undefined && (this.old.has(name) || !this.context.oldSchemas.has(name))
    return isOwn ? schemaSite(name) : this.input.site
  }

  note(note: Note): void {
    const { direction, isUnconvertible } = this.input
    // With an id of its own, accepting it here does not hide it where a declaration is needed.
    const isPassedBy = isUnconvertible && this.now.parts.some((part) => this.context.editsOf(part).length > 0)
    const unmendable = isUnconvertible && {
      declaration: undefined,
      needsFunction: false,
      hint: 'No declaration converts a path, a cookie, or the parameters of a webhook.',
      detail: isPassedBy ? [note.detail ?? [], 'unconverted'].flat().join(':') : note.detail,
    }
    this.differences.push({ ...note, ...unmendable, direction, verdict: verdictOf(note.effect, direction) })
  }

  #amend(isMeant: (difference: Difference) => boolean, more: string, changes: Partial<Difference>): void {
    const unmended = { declaration: undefined, hint: undefined, needsFunction: false }
    for (const [at, difference] of this.differences.entries()) {
      if (!isMeant(difference)) continue
      const says = difference.says.endsWith(more) ? difference.says : difference.says + more
      this.differences[at] = { ...difference, ...unmended, says, ...changes }
    }
  }

  /** Makes some differences unclear. `reason` goes on from what each says. */
  doubt(isInDoubt: (difference: Difference) => boolean, reason: string): void {
    this.#amend(isInDoubt, `, ${reason}`, { verdict: 'unclear' })
  }

  /** Gives some breaks a likely cause that lies outside this value. A guess changes no id and no verdict. */
  suggest(
    isCaused: (difference: Difference) => boolean,
    cause: string,
    declaration: Declaration | undefined,
  ): void {
    const isBreak = (difference: Difference) => difference.verdict === 'breaking' && isCaused(difference)
    this.#amend(isBreak, `; ${cause}`, { declaration, advice: undefined })
  }

  /** A comparison in the same direction, which counts for nothing until it is among the `children`. */
  detached(input: Pick<ComparisonInput, 'old' | 'now' | 'site'> & Partial<ComparisonInput>): Comparison {
    const { direction, place, isUnconvertible, isXml } = this.input
    return this.context.comparisonFor({
      direction,
      isUnconvertible,
      isXml,
      place: this.now.schemas.at(-1)?.place ?? place,
      ...input,
    })
  }

  compareWithin(input: Parameters<Comparison['detached']>[0]): void {
    if (!this.context.isSame(input)) this.children.add(this.detached(input))
  }
}
