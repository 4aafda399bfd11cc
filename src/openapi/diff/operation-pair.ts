import type { Edits } from '../../versioning/declare/edits.js'
import type { Direction } from '../../versioning/run/plan.js'
import { Comparison, type ComparisonContext } from '../compare/comparison.js'
import type { Site } from '../compare/difference.js'
import type { Operation } from '../document/model.js'
import { fromPointer, type Place } from '../document/place.js'

/** One operation in both documents, and the comparisons that start from it. */
export class OperationPair {
  readonly old: Operation
  readonly now: Operation
  /** `GET /books`, or `webhook POST bookAdded`. */
  readonly label: string
  /** The server sends the request, and the client answers. */
  readonly isReversed: boolean
  readonly roots: Comparison[] = []
  readonly #context: ComparisonContext

  constructor(
    context: ComparisonContext,
    old: Operation,
    now: Operation,
    label: string,
    isReversed: boolean,
  ) {
    this.#context = context
    this.old = old
    this.now = now
    this.label = label
    this.isReversed = isReversed
  }

  /** `section` is where the operation's changes declare what is there. */
  site(suffix: string, section?: string): Site {
    const declaredAt = section && !this.isReversed ? ['operations', this.now.key, section] : undefined
    return { label: `${this.label} ${suffix}`.trim(), declaredAt, path: [] }
  }

  /** A comparison of no schemas, to note differences on and to lead on from. */
  root(message: Direction, edits?: Edits, isUnconvertible = false): Comparison {
    const direction = (message === 'request') === this.isReversed ? 'response' : 'request'
    const input = {
      old: [],
      now: [],
      direction,
      site: this.site(''),
      place: this.now.place,
      isUnconvertible,
    } as const
    const root = new Comparison(this.#context, { ...input, edits: edits && [edits] })
    this.roots.push(root)
    return root
  }
}

/** What operations share through `components` goes by its name there, so that it is reported once. */
export function sharedLabel({ pointer }: Place): string | undefined {
  const [first, kind, name] = fromPointer(pointer)
  return first === 'components' && kind !== 'pathItems' ? `${kind}.${name}` : undefined
}
