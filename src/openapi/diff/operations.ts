import type { OperationEdits } from '../changes/model.js'
import type { ComparisonContext } from '../compare/comparison.js'
import { type Note, show } from '../compare/difference.js'
import type { Operation } from '../document/model.js'
import { routeKeyOf } from '../document/urls.js'
import { compareSecurity } from './access.js'
import { compareBodies } from './bodies.js'
import { OperationPair } from './operation-pair.js'
import { compareParameters } from './parameters.js'
import { compareResponses } from './responses.js'

type Kind = 'operation' | 'webhook' | 'callback'

function note(
  pair: OperationPair,
  rule: string,
  effect: Note['effect'],
  says: string,
  advice?: string,
): void {
  pair.root('request').note({ rule, effect, says, advice, site: pair.site(''), place: pair.now.place })
}

const sunsetOf = ({ raw }: Operation) => new Date(String(raw['x-sunset'])).getTime()

const isUnstable = ({ raw }: Operation) => ['draft', 'alpha'].includes(String(raw['x-stability-level']))

/** Why its clients had no promise that an operation would stay. */
function excuseFor(operation: Operation): string | undefined {
  if (isUnstable(operation)) return ', but was not yet stable'
  return sunsetOf(operation) < Date.now() ? ' after its sunset' : undefined
}

/** Pairs the operations of two documents, and starts the comparisons of each pair. */
export class Pairing {
  readonly pairs: OperationPair[] = []
  readonly #context: ComparisonContext
  readonly #editsOf: (operation: Operation) => OperationEdits | undefined

  constructor(context: ComparisonContext, editsOf: (operation: Operation) => OperationEdits | undefined) {
    this.#context = context
    this.#editsOf = editsOf
  }

  #compare(pair: OperationPair): void {
    const { old, now } = pair
    const edits = this.#editsOf(now)
    if (now.deprecated && !old.deprecated) note(pair, 'deprecated', 'allowed', 'is now deprecated')
    if (sunsetOf(now) < sunsetOf(old))
      note(
        pair,
        'sunset-changed',
        'breaking',
        `now ends on ${show(now.raw['x-sunset'])}, before ${show(old.raw['x-sunset'])}`,
      )
    if (isUnstable(now) && !isUnstable(old))
      note(pair, 'stability-lowered', 'breaking', 'is no longer stable')
    if (!pair.isReversed) compareSecurity(pair, edits)
    compareParameters(pair, edits ?? {})
    compareBodies(pair)
    compareResponses(pair, edits)
    // A callback's name is never sent, so callbacks go by their method and expression.
    const [before = [], after = []] = [old, now].map(({ callbacks }) => [...callbacks.values()].flat())
    this.add('callback', before, after, `${pair.label} callback `, !pair.isReversed)
  }

  add(
    kind: Kind,
    old: readonly Operation[],
    now: readonly Operation[],
    prefix = '',
    isReversed = false,
  ): void {
    const open = (before: Operation, after: Operation) => {
      const pair = new OperationPair(this.#context, before, after, prefix + after.key, isReversed)
      this.pairs.push(pair)
      return pair
    }
    const byRoute = new Map(now.map((operation) => [routeKeyOf(operation), operation]))
    // Callbacks can share a key, and are then paired in order.
    const twins = (among: readonly Operation[], { key }: Operation) =>
      among.filter((other) => other.key === key)
    const successorOf = (operation: Operation) =>
      twins(now, operation)[twins(old, operation).indexOf(operation)] ?? byRoute.get(routeKeyOf(operation))
    const successors = new Map(old.map((operation) => [operation, successorOf(operation)]))
    const kept = new Set(successors.values())
    const come = now.filter((operation) => !kept.has(operation))
    for (const [operation, successor] of successors) {
      if (successor) {
        this.#compare(open(operation, successor))
        continue
      }
      const heir = come.find(
        ({ operationId }) => operationId !== undefined && operationId === operation.operationId,
      )
      const excuse = excuseFor(operation)
      note(
        open(operation, operation),
        `${kind}-removed`,
        excuse ? 'allowed' : 'breaking',
        `was removed${excuse ?? ''}`,
        heir && `Use ${show(heir.key)} instead.`,
      )
    }
    for (const operation of come) note(open(operation, operation), `${kind}-added`, 'allowed', 'was added')
  }
}
