import type { Direction, Plan } from '../../../versioning/run/plan.js'
import { Branching } from '../../../versioning/run/plan.js'
import type { Choice } from '../choices.js'
import type { Shape } from '../shape.js'
import { Alternatives } from './alternatives.js'

/**
 * Chooses the plan for a value that has one union, or several at once. Each is decided by itself, and a
 * combination of branches is planned only when a value has it, since there are too many to plan ahead.
 */
export class Union extends Branching {
  readonly choices: readonly Choice[]
  readonly #shape: Shape
  readonly #direction: Direction
  readonly #planOf: (shape: Shape) => Plan | undefined

  constructor(
    shape: Shape,
    choices: readonly Choice[],
    direction: Direction,
    planOf: (shape: Shape) => Plan | undefined,
  ) {
    super()
    this.choices = choices
    this.#shape = shape
    this.#direction = direction
    this.#planOf = planOf
  }

  /** They are kept with the shapes, so that they are forgotten with them. */
  get alternatives(): readonly Alternatives[] {
    const { derived } = this.#shape.shapes
    const known = derived.get(this) as Alternatives[] | undefined
    if (known) return known
    const all = this.#shape.choices
    const alternatives = this.choices.map((choice) => {
      const alone = this.#shape.decided(
        all.filter(({ id }) => id !== choice.id),
        [],
      )
      return new Alternatives(alone, choice, this.#direction, this.#planOf)
    })
    derived.set(this, alternatives)
    return alternatives
  }

  get branches(): readonly (Plan | undefined)[] {
    return this.alternatives.flatMap(({ plans }) => plans)
  }

  choose(value: unknown): Plan | undefined {
    this.#shape.shapes.trim()
    const { alternatives } = this
    const only = alternatives.length === 1 ? alternatives[0] : undefined
    const chosen = only ? only.branchesOf(value) : alternatives.flatMap((one) => one.branchesOf(value))
    if (only && chosen.length <= 1) return chosen[0] ? chosen[0].plan : only.rest
    return this.#planOf(
      this.#shape.decided(
        this.#shape.choices,
        chosen.map(({ schema }) => schema),
      ),
    )
  }
}
