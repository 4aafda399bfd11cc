import { isSamePath, type Path, startsWith } from '../../declare/field-path.js'
import { type Branching, isNewField, type Plan, planAt } from '../plan.js'
import type { Run } from '../run.js'
import { isListType } from '../value/retype.js'

const MAX_STEPS = 100

/** An object on a pointer's way that has fillings: its path in the newer version, and the old steps below it. */
interface Holder {
  readonly plan: Plan
  readonly path: Path
  readonly steps: Path
}

/** Where a pointer leads in the newer version. A removed field has no path. */
export interface Destination {
  readonly path?: Path | undefined
  readonly plan?: Plan | undefined
  readonly holders: readonly Holder[]
  /** Whether the way leads through a field that only the newer version has. */
  readonly isNew?: boolean | undefined
}

function agree(a: Destination | undefined, b: Destination | undefined): boolean {
  if (!a || !b || a.plan !== b.plan || !a.isNew !== !b.isNew) return false
  return a.path && b.path ? isSamePath(a.path, b.path) : a.path === b.path
}

/** Follows one pointer through a plan. */
export class Follower {
  readonly #run: Run
  /** For each number of steps that are left, where they lead from a union. Unions within unions would multiply. */
  readonly #followed: Map<Branching, Destination | undefined>[] = []

  constructor(run: Run) {
    this.#run = run
  }

  /** Undefined where the answer depends on the stored document, or is more than one place. */
  follow(steps: Path, plan: Plan | undefined): Destination | undefined {
    const [step] = steps
    if (!plan || step === undefined) return { path: steps, plan, holders: [] }
    const changesForm = plan.retype && (isListType(plan.retype.from) || isListType(plan.retype.to))
    if (plan.converter || changesForm || steps.length > MAX_STEPS) return undefined
    if (plan.union) return this.#throughUnion(steps, plan.union)
    if (plan.moves.some(({ from }) => from.length > steps.length && startsWith(from, steps))) return undefined

    const { taken, path, within } = this.#firstStep(steps, step, plan)
    const holders = plan.fillings.length > 0 ? [{ plan, path: [], steps }] : []
    const rest = path && this.follow(steps.slice(taken), within)
    if (!path || !rest) return path ? undefined : { holders }
    const whole = rest.path && [...path, ...rest.path]
    // The newer version keeps a field in this object that the client knows from another place.
    if (whole && plan.moves.some(({ to }) => to.length > whole.length && startsWith(to, whole)))
      return undefined
    const below = rest.holders.map((holder) => ({ ...holder, path: [...path, ...holder.path] }))
    const isNew = rest.isNew || (taken === 1 && isNewField(plan, step))
    return { path: whole, plan: rest.plan, holders: [...holders, ...below], isNew }
  }

  #firstStep(
    steps: Path,
    step: string,
    plan: Plan,
  ): { taken: number; path?: Path; within?: Plan | undefined } {
    const move = plan.moves.find(({ from }) => startsWith(steps, from))
    const field = plan.fields.get(step)
    const change = move?.change ?? field?.change
    if (change) this.#run.used?.add(change)
    if (move) return { taken: move.from.length, path: move.to, within: planAt(plan, move.to) }
    if (field)
      return field.name === undefined ? { taken: 1 } : { taken: 1, path: [field.name], within: field.plan }
    const item = /^(\d+|-)$/.test(step) ? plan.itemAt(Number(step)) : undefined
    return { taken: 1, path: [step], within: item ?? plan.entry?.(step) }
  }

  #throughUnion(steps: Path, union: Branching): Destination | undefined {
    const known = this.#followed[steps.length] ?? new Map<Branching, Destination | undefined>()
    this.#followed[steps.length] = known
    if (known.has(union)) return known.get(union)
    const [first, ...others] = union.branches.map((branch) => this.follow(steps, branch))
    const isComputed = ({ plan }: Holder) =>
      plan.fillings.some(({ filling }) => typeof filling === 'function')
    const computes = (one: Destination | undefined) =>
      one?.holders
        .filter(isComputed)
        .map(({ plan }) => plan.fillings.map(({ change }) => change.id))
        .join()
    const isSettled = others.every((other) => agree(first, other) && computes(first) === computes(other))
    return known.set(union, isSettled ? first : undefined).get(union)
  }
}
