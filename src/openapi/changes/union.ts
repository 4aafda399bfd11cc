import { isPlainObject } from '../../body/plain-data.js'
import { RefusalError } from '../../negotiation/refusal.js'
import type { Direction, Plan } from '../../versioning/plan.js'
import { OpenApiError } from '../document/place.js'
import type { JsonType, Schema } from '../schema/model.js'
import { partsOf } from '../schema/parts.js'
import { branchFor, type Choice } from './choices.js'
import { agreeOn, differingFields } from './compare-plans.js'
import { BROKEN_RULE, confusions, distance } from './likeness.js'
import { jsonTypeOf, lookOf } from './looks.js'
import type { Shape } from './shape.js'

interface Branch {
  readonly schema: Schema
  readonly shape: Shape
  readonly plan: Plan | undefined
}

/** How far into a value it may look. */
const MAX_DEPTH = 3

/** Decides which branch of a union a value is. */
export class Union {
  readonly branches: readonly (Plan | undefined)[]
  readonly #choice: Choice
  readonly #direction: Direction
  readonly #planOf: (...branches: Schema[]) => Plan | undefined
  readonly #all: readonly Branch[]
  /** For a value that is none of the branches. */
  readonly #rest: Plan | undefined
  /** The branches by the name and the value of their discriminator, as a message has them. */
  readonly #tags = new Map<string, Map<string, Branch>>()
  #depth = 1

  constructor(
    shape: Shape,
    choice: Choice,
    direction: Direction,
    planOf: (shape: Shape) => Plan | undefined,
  ) {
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
    for (const [tag, named] of choice.discriminator?.mapping ?? []) this.#addTag(tag, named)
  }

  #addTag(tag: string, named: Schema): void {
    const branch = this.#all.find(({ schema }) => schema === branchFor(this.#choice, named))
    if (!branch) return
    const name = this.#choice.discriminator?.propertyName as string
    const isOld = this.#direction === 'request'
    const renames = isOld ? branch.shape.edits.flatMap(({ renamed }) => renamed) : []
    const oldName = renames.find(({ from, to }) => from.length + to.length === 2 && to[0] === name)?.from[0]
    const values = isOld ? branch.shape.field(name).edits.flatMap((edits) => edits.values) : []
    for (const key of [oldName ?? name, name]) {
      const byTag = this.#tags.get(key) ?? new Map<string, Branch>()
      this.#tags.set(key, byTag)
      if (!byTag.has(tag)) byTag.set(tag, branch)
      for (const { old, current } of values) if (String(current[0]) === tag) byTag.set(String(old), branch)
    }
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
    const tagged = new Set([...this.#tags.values()].flatMap((byTag) => [...byTag.values()]))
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
          throw new OpenApiError(
            this.#choice.owner.place,
            `nothing tells ${this.#nameOf(b)} from ${this.#nameOf(a)} in a ${this.#direction}, and their changes differ. ` +
              'Give the union a discriminator, or one branch a required property that the other lacks, ' +
              'or declare a [converted] function for the field or the schema that holds the union',
          )
        }
      }
    }
  }

  #byTag(value: Record<string, unknown>): Branch | undefined {
    for (const [name, byTag] of this.#tags) {
      const branch = typeof value[name] === 'object' ? undefined : byTag.get(String(value[name]))
      if (branch) return branch
    }
    return this.#all.find(({ schema }) => schema === this.#choice.discriminator?.defaultMapping)
  }

  choose(value: unknown): Plan | undefined {
    const fields = isPlainObject(value) ? value : undefined
    const tagged = fields && this.#byTag(fields)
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
    if (also.length > 0) return this.#planOf(...[best, ...also].map(({ schema }) => schema))

    const differs = ({ plan }: Branch) => {
      if (agreeOn(type, best.plan, plan) || value === null || (Array.isArray(value) && value.length === 0))
        return false
      return (
        !fields || (differingFields(best.plan, plan)?.some((name) => Object.hasOwn(fields, name)) ?? true)
      )
    }
    const rival = ranked.find((other) => other.far === best.far && differs(other))
    if (!rival) return best.plan
    const doubt = `could be ${this.#nameOf(best)} or ${this.#nameOf(rival)}`
    if (this.#direction === 'response')
      throw new OpenApiError(
        this.#choice.owner.place,
        `a value in the response ${doubt}, so it cannot be converted`,
      )
    throw new RefusalError(
      'body_invalid',
      `A value in the body ${doubt}. Send the fields that tell them apart.`,
    )
  }
}
