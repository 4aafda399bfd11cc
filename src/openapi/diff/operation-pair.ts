import type { Conversion } from '../../versioning/conversion.js'
import type { Edits } from '../../versioning/declare/edits.js'
import type { ErrorEdits } from '../../versioning/declare/read-changes.js'
import type { OperationEdits, ParameterEdits } from '../../versioning/declare/read-operation.js'
import type { Direction } from '../../versioning/run/plan.js'
import { Comparison, type ComparisonContext } from '../compare/comparison.js'
import type { Site } from '../compare/difference.js'
import type { Operation } from '../document/model.js'
import type { Successor } from '../document/pairing.js'
import { fromPointer, type Place } from '../document/place.js'
import type { Declared } from './declared.js'

export interface PairedOperations {
  readonly old: Operation
  /** Absent for an operation that only one document has. That one is paired with itself. */
  readonly successor?: Successor | undefined
  /** What comes before the operation's key in its label. */
  readonly prefix: string
  /** The server sends the request, and the client answers. */
  readonly isReversed: boolean
}

/** One operation in both documents, and the comparisons that start from it. */
export class OperationPair {
  readonly old: Operation
  readonly now: Operation
  readonly successor: Successor | undefined
  /** `GET /books`, or `webhook POST bookAdded`. */
  readonly label: string
  readonly isReversed: boolean
  readonly edits: OperationEdits | undefined
  readonly errors: ErrorEdits | undefined
  /** What the server runs for a request of the old operation. */
  readonly conversion: Conversion | undefined
  /** What the server does to its parameters, where it can start. */
  readonly planned: ParameterEdits | undefined
  readonly roots: Comparison[] = []
  /** The one of the `roots` that leads to the request's body. */
  bodyRoot: Comparison | undefined
  readonly declared: Declared
  readonly #context: ComparisonContext

  constructor(
    context: ComparisonContext,
    declared: Declared,
    { old, successor, prefix, isReversed }: PairedOperations,
  ) {
    this.#context = context
    this.declared = declared
    this.old = old
    this.now = successor?.operation ?? old
    this.successor = successor
    this.label = prefix + this.now.key
    this.isReversed = isReversed
    const isServed = successor !== undefined && prefix === ''
    this.edits = isServed ? declared.editsOf(old, this.now) : undefined
    this.errors = isServed ? declared.errors : undefined
    this.planned = isServed ? declared.plannedParametersOf(old) : undefined
    this.conversion = isServed ? declared.conversionOf(old) : undefined
  }

  get isKept(): boolean {
    return this.successor !== undefined
  }
  get isMoved(): boolean {
    return this.successor?.by === 'was'
  }

  /** `section` is where the operation's changes declare what is there. */
  site(suffix: string, section?: string): Site {
    const key = this.declared.keyOf(this.now)
    const keys = section === 'errors' ? [section] : ['operations', key, section ?? '']
    return {
      label: `${this.label} ${suffix}`.trim(),
      declaredAt: section && !this.isReversed ? keys : undefined,
      path: [],
    }
  }

  /** A comparison of no schemas, to note differences on and to lead on from. */
  root(message: Direction, edits: readonly (Edits | undefined)[] = [], isUnconvertible = false): Comparison {
    const direction = (message === 'request') === this.isReversed ? 'response' : 'request'
    const root = new Comparison(this.#context, {
      old: [],
      now: [],
      direction,
      site: this.site(''),
      place: this.now.place,
      isUnconvertible,
      edits: edits.filter((own) => own !== undefined),
    })
    this.roots.push(root)
    return root
  }
}

/** What operations share through `components` goes by its name there, so that it is reported once. */
export function sharedLabel({ pointer }: Place): string | undefined {
  const [first, kind, name] = fromPointer(pointer)
  return first === 'components' && kind !== 'pathItems' ? `${kind}.${name}` : undefined
}
