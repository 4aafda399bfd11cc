import type { JsonType } from '../schema/model.js'
import { partsOf } from '../schema/parts.js'
import { type Alternative, areWrittenAlike, withSameLabel } from './alternatives.js'
import type { Comparison } from './comparison.js'
import type { Side, Union } from './side.js'
import { sentTypes, takesType } from './types.js'

// Trials only choose the pairs. The chosen ones are then compared to any depth.
const TRIAL_SIZE = 40

/** Finds for each of the writer's alternatives, and each of its types, one that the reader takes it as. */
export class Matching {
  readonly #comparison: Comparison
  readonly #sent: readonly Alternative[]
  readonly #taken: readonly Alternative[]
  readonly #settled: readonly Union[]
  /** The reader's alternatives that have a namesake among the writer's. */
  readonly #named: ReadonlySet<Alternative>
  readonly matched = new Set<Alternative>()

  constructor(comparison: Comparison, sent: Alternative[], taken: Alternative[], settled: readonly Union[]) {
    this.#comparison = comparison
    this.#sent = sent
    this.#taken = taken
    this.#settled = settled
    this.#named = new Set(sent.flatMap((alternative) => withSameLabel(alternative, taken)))
  }

  #trial(
    sent: Side,
    taken: Side,
    only: readonly JsonType[],
    edits = this.#comparison.input.edits,
  ): Comparison {
    const { isRequest, input } = this.#comparison
    const [old, now] = isRequest ? [sent, taken] : [taken, sent]
    return this.#comparison.detached({
      ...input,
      old: old.schemas,
      now: now.schemas,
      only,
      edits,
      settled: this.#settled,
    })
  }

  #cost(sent: Alternative, taken: Alternative, type: JsonType): number {
    const near = this.#comparison.context.explore(this.#trial(sent.side, taken.side, [type]), TRIAL_SIZE)
    const weights = { breaking: 1, unclear: 0.01, allowed: 0.0001, covered: 0 }
    return near
      .flatMap(({ differences }) => differences)
      .reduce((sum, { verdict }) => sum + weights[verdict], 0)
  }

  #choose(sent: Alternative, type: JsonType, isStrict: boolean): Alternative | undefined {
    const sameLabelled = withSameLabel(sent, this.#taken)
    const takes = ({ side }: Alternative) => takesType(this.#comparison, side, type)
    // A named object is not taken for another that merely looks like it.
    const isOwn = type === 'object' && sent.branch !== undefined && sent.labels[0] !== undefined
    const open = this.#taken.filter((other) => takes(other) && !(isOwn && this.#named.has(other)))
    const candidates = sameLabelled.some(takes) ? sameLabelled.filter(takes) : open
    if (candidates.length === 1 && sameLabelled.some(takes)) return candidates[0]
    const twin = candidates.find((other) => areWrittenAlike(other, sent))
    if (twin) return twin
    const costs = candidates
      .map((other) => ({ other, cost: this.#cost(sent, other, type) }))
      .sort((a, b) => a.cost - b.cost)
    const isFree = (other: Alternative) =>
      sameLabelled.includes(other) || !(this.#named.has(other) || this.matched.has(other))
    const fitting = costs.find(({ cost, other }) => cost < 1 || (!isStrict && isFree(other)))
    return fitting?.other ?? (isStrict ? undefined : sameLabelled[0])
  }

  /** Returns the types that found none. */
  #place(sent: Alternative, types: readonly JsonType[], isStrict: boolean): JsonType[] {
    const chosen = types.map((type) => this.#choose(sent, type, isStrict))
    for (const taken of new Set(chosen)) {
      if (!taken) continue
      this.matched.add(taken)
      this.#comparison.children.add(
        this.#trial(
          sent.side,
          taken.side,
          types.filter((_, index) => chosen[index] === taken),
        ),
      )
    }
    return types.filter((_, index) => !chosen[index])
  }

  /** Returns the writer's alternatives that the reader does not take. Those that fit choose first. */
  run(): Alternative[] {
    const { reader, children, context, input, isRequest } = this.#comparison
    const left = this.#sent.map((sent) => {
      const types = sentTypes(this.#comparison, sent.side)
      if (!sent.side.values) return this.#place(sent, types, true)
      // Each listed value may fit another branch, after the changes of the one that has its name.
      const namesakes = isRequest ? withSameLabel(sent, this.#taken) : []
      const edits = partsOf(namesakes.flatMap(({ branch }) => branch ?? [])).flatMap((part) =>
        context.editsOf(part),
      )
      children.add(this.#trial(sent.side, reader, types, [...(input.edits ?? []), ...edits]))
      for (const taken of this.#taken) if (taken.side.values) this.matched.add(taken)
      return []
    })
    return this.#sent.filter((sent, index) => this.#place(sent, left[index] ?? [], false).length > 0)
  }
}
