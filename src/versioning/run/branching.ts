import type { Plan, PlanChoice } from './plan.js'

/** A choice between plans that depends on the value. Only a document makes one. */
export abstract class Branching implements PlanChoice {
  abstract readonly branches: readonly (Plan | undefined)[]

  abstract choose(value: unknown): Plan | undefined
}
