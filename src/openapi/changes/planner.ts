import { type Edits, reachedFrom } from '../../versioning/declare/edits.js'
import { type Direction, Plan } from '../../versioning/run/plan.js'
import { applyEdits, EditsPlanner } from '../../versioning/run/plan-edits.js'
import { OpenApiError } from '../document/place.js'
import type { Choice } from './choices.js'
import { Dependents, holdsJson } from './dependents.js'
import { embeddedJson } from './packed.js'
import type { Shape, Shapes } from './shape.js'
import { Union } from './unions/union.js'

/** A union within unions occurs in many combinations. Past this many, it is judged by the values that come. */
const MAX_CHECKS = 8

const changesWholeValue = ({ values, converted, retyped, link, fieldNames }: Edits) =>
  values.length > 0 || [converted, retyped, link, fieldNames].some(Boolean)

/** Plans the conversion of any schema in one direction. Each shape is planned once. */
export class Planner {
  readonly shapes: Shapes
  readonly #direction: Direction
  readonly #dependents: Dependents
  readonly #plans = new WeakMap<Shape, Plan | undefined>()
  /** Plans that were handed out before they were whole. */
  readonly #shared = new WeakSet<Plan>()
  /** The unions that `planFor` has yet to check. Undefined while a request is served. */
  #unchecked: Union[] | undefined
  readonly #editsPlanner: EditsPlanner
  readonly #active = new Map<Edits, boolean>()
  readonly #checks = new Map<object, number>()

  constructor(shapes: Shapes, direction: Direction) {
    this.shapes = shapes
    this.#direction = direction
    this.#editsPlanner = new EditsPlanner(direction)
    const changed = [...shapes.editsBySchema].filter(([, edits]) => this.#isActive(edits))
    this.#dependents = new Dependents(changed.map(([schema]) => schema))
  }

  /** Whether some changes may alter a value. A schema that they hold may have a changed one in the document. */
  #isActive = (edits: Edits): boolean => {
    if (!this.#active.has(edits)) {
      const holdsSchema = [...reachedFrom([edits])].some(({ holds }) => holds.size > 0)
      this.#active.set(edits, holdsSchema || this.#editsPlanner.planOf([edits]) !== undefined)
    }
    return this.#active.get(edits) === true
  }

  /** Whether a value of this shape may change. It is cheaper than planning. */
  mayChange(shape: Shape): boolean {
    return shape.edits.some(this.#isActive) || shape.parts.some(this.#dependents.has)
  }

  /** Undefined where nothing can change. Throws for a union that cannot be decided. */
  planFor(shape: Shape): Plan | undefined {
    this.#unchecked = []
    try {
      const plan = this.#planOf(shape)
      for (const union of this.#unchecked) this.#check(union)
      return plan
    } finally {
      this.#unchecked = undefined
    }
  }

  #check(union: Union): void {
    const isDue = ({ id }: Choice) => (this.#checks.get(id) ?? 0) < MAX_CHECKS
    if (!union.choices.some(isDue)) return
    for (const { id } of union.choices) this.#checks.set(id, (this.#checks.get(id) ?? 0) + 1)
    for (const alternatives of union.alternatives) alternatives.check()
  }

  #planOf = (shape: Shape): Plan | undefined => {
    if (this.#plans.has(shape)) {
      const known = this.#plans.get(shape)
      if (known) this.#shared.add(known)
      return known
    }
    if (!this.mayChange(shape)) return undefined
    const direction = this.#direction
    const isRetyped = shape.edits.some(({ retyped }) => retyped)
    // Either version may have the list, so the plan is that of an item, and stands for a list of them too.
    const item = isRetyped && shape.written.some((part) => part.items) ? shape.item() : shape
    if (item !== shape) return this.#planOf(item)
    const converting = shape.edits.find(({ converted }) => converted?.[direction])
    const choices = converting
      ? []
      : shape.choices.filter(({ branches }) => branches.some(this.#dependents.has))
    const only = choices.length === 1 && this.#onlyBranch(shape, choices[0] as Choice)
    if (only) return this.#planOf(only)

    const plan = new Plan()
    this.#plans.set(shape, plan)
    if (choices.length > 0) {
      const union = new Union(shape, choices, direction, this.#planOf)
      plan.union = union
      this.#unchecked?.push(union)
    } else {
      if (!converting) this.#planWithin(plan, shape)
      applyEdits(plan, shape.edits, direction)
      // The function of a schema that a list is said to hold is for each of its items.
      const isHeld =
        converting && !shape.written.some((part) => this.shapes.editsBySchema.get(part) === converting)
      if (isRetyped || isHeld) plan.items = plan
    }
    if (plan.isIdle && !this.#shared.has(plan)) this.#plans.set(shape, undefined)
    return this.#plans.get(shape)
  }

  /** A plan for an object does nothing to null or a string, so "a Book or null" needs no decision. */
  #onlyBranch(shape: Shape, choice: Choice): Shape | undefined {
    const others = choice.branches.filter((branch) => !this.#dependents.has(branch))
    const [changed, ...more] = choice.branches.filter(this.#dependents.has)
    if (!changed || more.length > 0 || choice.keyword === 'discriminator') return undefined
    // A schema that a value is only said to hold may also stand for a list of it.
    if (!shape.written.includes(choice.owner)) return undefined
    const only = shape.decided([choice], [changed])
    const isWhole = only.variants.some(({ edits }) => edits.some(changesWholeValue))
    const isHarmless = (other: Shape) =>
      isWhole ? [...other.types].every((type) => type === 'null') : !other.isContainer
    return others.every((other) => isHarmless(shape.decided([choice], [other]))) ? only : undefined
  }

  #planWithin(plan: Plan, shape: Shape): void {
    for (const part of shape.parts) {
      const conditional = [part.then, part.else, part.contains, ...(part.dependentSchemas?.values() ?? [])]
      const changed = conditional.find((schema) => schema && this.#dependents.has(schema))
      const isKey = part.propertyNames && this.#dependents.has(part.propertyNames)
      if (!changed && !isKey) continue
      const problem = changed
        ? 'a changed schema is used under a condition, which is not evaluated. Write it as a oneOf'
        : "a changed schema gives a map's keys, which are not converted. List them as properties"
      throw new OpenApiError(
        part.place,
        `${problem}, or declare a [converted] function for the field or the schema that holds it`,
      )
    }
    const edited = shape.edits.flatMap(({ inner }) => [...inner.keys()])
    for (const name of new Set([...shape.properties.keys(), ...edited])) {
      const within = this.#planOf(shape.field(name))
      if (within) plan.inner.set(name, within)
    }
    const entries = shape.entries
      .map(({ shape, matches }) => ({ matches, within: this.#planOf(shape) }))
      .filter(({ within }) => within)
    if (entries.length > 0) {
      plan.entry = (name) =>
        shape.properties.has(name) ? undefined : entries.find(({ matches }) => matches(name))?.within
    }
    if (shape.types.has('array')) {
      const length = Math.max(0, ...shape.parts.map((part) => part.prefixItems?.length ?? 0))
      plan.items = this.#planOf(shape.item())
      if (length > 0) plan.tuple = Array.from({ length }, (_, index) => this.#planOf(shape.item(index)))
    }
    const embedded = shape.parts.find(holdsJson)?.contentSchema
    const ofEmbedded = embedded && this.#planOf(this.shapes.of([embedded]))
    if (ofEmbedded) plan.converter = embeddedJson(ofEmbedded, this.#direction)
    plan.kept = this.#keptParents(shape)
  }

  /** The parents of moved fields that both versions have. */
  #keptParents(shape: Shape): Set<string> {
    if (this.#direction === 'request') return new Set(shape.properties.keys())
    const targets = shape.edits.flatMap(({ renamed }) => renamed.map(({ to }) => to))
    const holdsMore = (parent: string) => {
      const { properties, edits } = shape.field(parent)
      const added = edits.flatMap((within) => within.added.map(({ name }) => name))
      return [...properties.keys()].some(
        (name) =>
          !added.includes(name) && !targets.some(([first, second]) => first === parent && second === name),
      )
    }
    return new Set(
      targets.flatMap(([parent = '', ...rest]) => (rest.length > 0 && holdsMore(parent) ? parent : [])),
    )
  }
}
