import { isPlainObject } from '../../../body/plain-data.js'
import { RefusalError } from '../../../negotiation/refusal.js'
import { list } from '../../../text/quote.js'
import type { Direction, Plan } from '../../../versioning/run/plan.js'
import { OpenApiError } from '../../document/place.js'
import type { JsonType } from '../../schema/model.js'
import { partsOf } from '../../schema/parts.js'
import type { Choice } from '../choices.js'
import type { Shape } from '../shape.js'
import { agreeOn, differingFields } from './compare-plans.js'
import { BROKEN_RULE, confusions, distance } from './distance.js'
import { formOf, jsonTypeOf } from './form.js'
import { type Branch, distinctBranches, Tags } from './tags.js'

/** How many levels of a value are read to tell its branch. */
const MAX_DEPTH = 3

/** The branches of one union, and the way to tell which of them a value is. */
export class Alternatives {
  readonly branches: readonly Branch[]
  /** The plan for a value that is none of the branches. */
  readonly rest: Plan | undefined
  readonly #choice: Choice
  readonly #direction: Direction
  readonly #tags: Tags
  readonly #byType = new Map<JsonType, readonly Branch[]>()
  #separation: { depth: number; alike?: readonly [Branch, Branch] } | undefined

  constructor(
    shape: Shape,
    choice: Choice,
    direction: Direction,
    planOf: (shape: Shape) => Plan | undefined,
  ) {
    this.#choice = choice
    this.#direction = direction
    this.branches = choice.branches.map((schema) => {
      const decided = shape.decided([choice], [schema])
      return { schema, shape: decided, plan: planOf(decided) }
    })
    this.rest = planOf(shape.decided([choice], []))
    this.#tags = new Tags(choice, this.branches, direction)
  }

  /** The plans that an object or a list can get. */
  get plans(): (Plan | undefined)[] {
    const possible = this.branches.filter(({ shape, plan }) => plan || shape.isContainer)
    return [
      ...possible.map(({ plan }) => plan),
      ...(this.#choice.keyword === 'discriminator' ? [this.rest] : []),
    ]
  }

  #nameOf({ schema }: Branch): string {
    const name = partsOf(schema).find((part) => part.name !== undefined)?.name
    return name === undefined ? `branch ${this.#choice.branches.indexOf(schema) + 1}` : `[${name}]`
  }

  /** Whether mixing up two branches, in a value of this type, could change the outcome. */
  #matters(type: JsonType, a: Branch, b: Branch): boolean {
    if (agreeOn(type, a.plan, b.plan)) return false
    const hasField = ({ shape }: Branch, name: string) =>
      shape.variants
        .map((variant) => formOf(variant, this.#direction))
        .some((form) => form.isMap || form.fields.has(name))
    const names = type === 'object' ? differingFields(a.plan, b.plan) : undefined
    return names?.some((name) => hasField(a, name) && hasField(b, name)) ?? true
  }

  /** The pairs of branches that have different plans, and that no tag tells apart. */
  *#rivals(): Generator<readonly [Branch, Branch]> {
    if (this.#choice.keyword === 'discriminator') return
    const { tagged } = this.#tags
    if (tagged.size === this.branches.length) return
    const distinct = distinctBranches(this.branches, this.#direction)
    const branches = this.branches.filter((branch) => !distinct.has(branch))
    const earlier: Branch[] = []
    const earlierChanged: Branch[] = []
    for (const branch of branches) {
      const isChanged = branch.plan !== this.rest
      for (const other of isChanged ? earlier : earlierChanged)
        if (other.plan !== branch.plan && !(tagged.has(other) && tagged.has(branch))) yield [other, branch]
      earlier.push(branch)
      if (isChanged) earlierChanged.push(branch)
    }
  }

  /** How deep a value must be read, and the first two branches for which no depth is enough. */
  #separate(): { depth: number; alike?: readonly [Branch, Branch] } {
    let depth = 1
    for (const [a, b] of this.#rivals()) {
      const areConfused = () =>
        [...confusions(a.shape, b.shape, this.#direction, depth)].some((type) => this.#matters(type, a, b))
      while (areConfused()) if (++depth > MAX_DEPTH) return { depth: MAX_DEPTH, alike: [a, b] }
    }
    return { depth }
  }

  /** Throws unless the branches can be told apart. */
  check(): void {
    this.#separation ??= this.#separate()
    if (!this.#separation.alike) return
    const [a, b] = this.#separation.alike
    const fields = new Set(differingFields(a.plan, b.plan))
    throw new OpenApiError(
      this.#choice.owner.place,
      `nothing tells ${this.#nameOf(a)} from ${this.#nameOf(b)} in a ${this.#direction}, and their changes differ${fields.size > 0 ? ` in ${list(fields)}` : ''}. ` +
        'Give the union a discriminator, or one branch a required property that the other lacks, ' +
        'or declare a [converted] function for the field or the schema that holds the union',
    )
  }

  #ambiguous(branches: readonly Branch[]): Error {
    const doubt = `could be ${branches.map((branch) => this.#nameOf(branch)).join(' or ')}`
    if (this.#direction === 'request')
      return new RefusalError(
        'body_invalid',
        `A value in the body ${doubt}. Send the fields that tell them apart.`,
      )
    return new OpenApiError(
      this.#choice.owner.place,
      `a value in the response ${doubt}, so it cannot be converted`,
    )
  }

  #admitting(type: JsonType): readonly Branch[] {
    const admits = (variant: Shape) => formOf(variant, this.#direction).types?.has(type) ?? true
    const branches =
      this.#byType.get(type) ?? this.branches.filter(({ shape }) => shape.variants.some(admits))
    this.#byType.set(type, branches)
    return branches
  }

  /** The branches that a value is: one, none, or several of an `anyOf`. Throws where that cannot be told. */
  branchesOf(value: unknown): readonly Branch[] {
    const fields = isPlainObject(value) ? value : undefined
    const tagged = fields && this.#tags.branchOf(fields)
    if (tagged) return [tagged]
    if (this.#choice.keyword === 'discriminator') return []
    const type = jsonTypeOf(value)
    const fitting = this.#admitting(type)
    if (fitting.every(({ plan }) => plan === fitting[0]?.plan)) return fitting.slice(0, 1)

    this.#separation ??= this.#separate()
    const { depth } = this.#separation
    const ranked = fitting
      .map((branch) => ({ ...branch, distance: distance(value, branch.shape, this.#direction, depth) }))
      .sort((a, b) => a.distance - b.distance)
    const best = ranked[0] as (typeof ranked)[number]
    if (fields && this.#choice.keyword === 'anyOf') {
      // An object may be several branches at once, each with fields of its own.
      const declares = ({ shape }: Branch, name: string) => formOf(shape, this.#direction).fields.has(name)
      const unexplained = Object.keys(fields).filter((name) => !declares(best, name))
      const also = ranked.filter(
        (other) => other.distance < BROKEN_RULE && unexplained.some((name) => declares(other, name)),
      )
      if (also.length > 0) return [best, ...also]
    }

    const isEmpty = value === null || (Array.isArray(value) && value.length === 0)
    const differs = ({ plan }: Branch) => {
      if (isEmpty || agreeOn(type, best.plan, plan)) return false
      return (
        !fields || (differingFields(best.plan, plan)?.some((name) => Object.hasOwn(fields, name)) ?? true)
      )
    }
    const rival = ranked.find((other) => other.distance === best.distance && differs(other))
    if (rival) throw this.#ambiguous([best, rival])
    return [best]
  }
}
