import { isPlainObject } from '../../body/plain-data.js'
import { RefusalError } from '../../negotiation/refusal.js'
import { list } from '../../text/quote.js'
import { Branching } from '../../versioning/run/branching.js'
import type { Direction, Plan } from '../../versioning/run/plan.js'
import { OpenApiError } from '../document/place.js'
import type { JsonType, Schema } from '../schema/model.js'
import { partsOf } from '../schema/parts.js'
import type { Choice } from './choices.js'
import { agreeOn, differingFields } from './compare-plans.js'
import { BROKEN_RULE, confusions, distance } from './likeness.js'
import { jsonTypeOf, lookOf } from './looks.js'
import type { Shape } from './shape.js'
import { type Branch, Tags } from './tags.js'

/** How far into a value it may look. */
const MAX_DEPTH = 3
const MAX_COMBINATIONS = 256

/** Decides which branch of a union a value is. */
export class Union extends Branching {
  readonly branches: readonly (Plan | undefined)[]
  readonly #choice: Choice
  readonly #direction: Direction
  readonly #planOf: (...branches: Schema[]) => Plan | undefined
  readonly #all: readonly Branch[]
  /** For a value that is none of the branches. */
  readonly #rest: Plan | undefined
  readonly #tags: Tags
  readonly #combinations = new Map<string, Plan | undefined>()
  #depth = 1

  constructor(
    shape: Shape,
    choice: Choice,
    direction: Direction,
    planOf: (shape: Shape) => Plan | undefined,
  ) {
    super()
    this.#choice = choice
    this.#direction = direction
    this.#planOf = (...branches) => planOf(shape.decided(choice, ...branches))
    this.#all = choice.branches.map((schema) => ({
      schema,
      shape: shape.decided(choice, schema),
      plan: this.#planOf(schema),
    }))
    this.#rest = this.#planOf()
    const possible = this.#all.filter(
      ({ shape, plan }) => plan || shape.types.has('object') || shape.types.has('array'),
    )
    this.branches = [
      ...possible.map(({ plan }) => plan),
      ...(choice.keyword === 'discriminator' ? [this.#rest] : []),
    ]
    this.#tags = new Tags(choice, this.#all, direction)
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
        .map((variant) => lookOf(variant, this.#direction))
        .some((look) => look.isMap || look.fields.has(name))
    const names = type === 'object' ? differingFields(a.plan, b.plan) : undefined
    return names?.some((name) => hasField(a, name) && hasField(b, name)) ?? true
  }

  /** Throws unless the branches can be told apart. It is called once every plan is whole. */
  check(): void {
    const { tagged } = this.#tags
    for (const [index, a] of this.#all.entries()) {
      for (const b of this.#all.slice(0, index)) {
        if (a.plan === b.plan || (tagged.has(a) && tagged.has(b)) || this.#choice.keyword === 'discriminator')
          continue
        while (
          [...confusions(a.shape, b.shape, this.#direction, this.#depth)].some((type) =>
            this.#matters(type, a, b),
          )
        ) {
          if (++this.#depth <= MAX_DEPTH) continue
          const fields = new Set(differingFields(a.plan, b.plan))
          throw new OpenApiError(
            this.#choice.owner.place,
            `nothing tells ${this.#nameOf(b)} from ${this.#nameOf(a)} in a ${this.#direction}, and their changes differ${fields.size > 0 ? ` in ${list(fields)}` : ''}. ` +
              'Give the union a discriminator, or one branch a required property that the other lacks, ' +
              'or declare a [converted] function for the field or the schema that holds the union',
          )
        }
      }
    }
  }

  /** Combinations are too many to plan ahead. A client picks them, so their number is bounded. */
  #combined(branches: readonly Branch[]): Plan | undefined {
    const schemas = branches.filter(({ plan }) => plan !== this.#rest).map(({ schema }) => schema)
    const key = this.#choice.branches.map((schema) => Number(schemas.includes(schema))).join('')
    if (!this.#combinations.has(key)) {
      if (this.#combinations.size === MAX_COMBINATIONS) throw this.#doubt(branches)
      this.#combinations.set(key, this.#planOf(...schemas))
    }
    return this.#combinations.get(key)
  }

  #doubt(branches: readonly Branch[]): Error {
    const doubt = `could be ${branches.map((branch) => this.#nameOf(branch)).join(' or ')}`
    return this.#direction === 'response'
      ? new OpenApiError(
          this.#choice.owner.place,
          `a value in the response ${doubt}, so it cannot be converted`,
        )
      : new RefusalError(
          'body_invalid',
          `A value in the body ${doubt}. Send the fields that tell them apart.`,
        )
  }

  choose(value: unknown): Plan | undefined {
    const fields = isPlainObject(value) ? value : undefined
    const tagged = fields && this.#tags.branchOf(fields)
    if (tagged) return tagged.plan
    const type = jsonTypeOf(value)
    const fitting = this.#all.filter(({ shape }) =>
      shape.variants.some((variant) => lookOf(variant, this.#direction).types?.has(type) ?? true),
    )
    if (fitting.length === 0 || this.#choice.keyword === 'discriminator') return this.#rest
    if (fitting.every(({ plan }) => plan === fitting[0]?.plan)) return fitting[0]?.plan

    const ranked = fitting
      .map((branch) => ({ ...branch, far: distance(value, branch.shape, this.#direction, this.#depth) }))
      .sort((a, b) => a.far - b.far)
    const best = ranked[0] as Branch & { far: number }
    const declares = ({ shape }: Branch, name: string) => lookOf(shape, this.#direction).fields.has(name)
    // An object may be several branches of an anyOf at once, each with fields of its own.
    const also = ranked.filter(
      (other) =>
        this.#choice.keyword === 'anyOf' &&
        other.far < BROKEN_RULE &&
        Object.keys(fields ?? {}).some((name) => declares(other, name) && !declares(best, name)),
    )
    if (also.length > 0) return this.#combined([best, ...also])

    const differs = ({ plan }: Branch) => {
      if (agreeOn(type, best.plan, plan) || value === null || (Array.isArray(value) && value.length === 0))
        return false
      return (
        !fields || (differingFields(best.plan, plan)?.some((name) => Object.hasOwn(fields, name)) ?? true)
      )
    }
    const rival = ranked.find((other) => other.far === best.far && differs(other))
    if (rival) throw this.#doubt([best, rival])
    return best.plan
  }
}
