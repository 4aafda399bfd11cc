import type { ComparisonContext } from '../compare/comparison.js'
import { type Declaration, type Note, show } from '../compare/difference.js'
import { pairUp } from '../compare/likeness.js'
import { earlierSunset, hasPassed } from '../compare/sunsets.js'
import { noteUnresolved } from '../compare/unresolved.js'
import { type Operation, partsOfPath } from '../document/model.js'
import { pairOperations } from '../document/pairing.js'
import { dateOf } from '../document/sunset.js'
import { compareBodies } from './bodies.js'
import type { Declared } from './declared.js'
import { compareMoves, suggestMoves } from './moves.js'
import { OperationPair, type PairedOperations } from './operation-pair.js'
import { compareParameters } from './parameters.js'
import { compareResponses } from './responses.js'
import { compareSecurity } from './security.js'

type Kind = 'operation' | 'webhook' | 'callback'

function note(pair: OperationPair, said: Pick<Note, 'rule' | 'effect' | 'says'> & Partial<Note>): void {
  pair.root('request').note({ site: pair.site(''), place: pair.now.place, ...said })
}

const sunsetOf = ({ raw }: Operation) => dateOf(raw['x-sunset'])

const isUnstable = ({ raw }: Operation) => ['draft', 'alpha'].includes(String(raw['x-stability-level']))

/** Why its clients had no promise that an operation would stay. */
function excuseFor(operation: Operation): string | undefined {
  if (isUnstable(operation)) return ', but was not yet stable'
  return hasPassed(sunsetOf(operation)) ? ' after its sunset' : undefined
}

function comparePromises(pair: OperationPair): void {
  const { old, now } = pair
  if (now.deprecated && !old.deprecated)
    note(pair, { rule: 'deprecated', effect: 'allowed', says: 'is now deprecated' })
  const sunset = earlierSunset(sunsetOf(old), sunsetOf(now))
  if (sunset) note(pair, sunset)
  if (isUnstable(now) && !isUnstable(old))
    note(pair, { rule: 'stability-lowered', effect: 'breaking', says: 'is no longer stable' })
}

/** A part may get another name, but not that of a part elsewhere. In a callback's URL the name is the value. */
function hasOtherParts({ old, now, successor }: OperationPair): boolean {
  const names = partsOfPath(old.path)
  if (names.some((name) => name.startsWith('$'))) return old.path !== now.path
  return [...(successor?.parts ?? [])].some(
    ([name, was]) =>
      names.includes(name) && was !== `{${name}}` && partsOfPath(now.path).includes(was.slice(1, -1)),
  )
}

function noteRoute(pair: OperationPair): void {
  const { old, now, successor } = pair
  const site = { label: old.key, path: [] }
  if (pair.isMoved) {
    note(pair, {
      rule: 'operation-moved',
      effect: 'covered',
      site,
      says: `is now ${show(now.key)}`,
      becomes: now.key,
    })
  } else if (successor?.by === 'template') {
    const says = `was removed, and ${show(now.key)} now takes its URL. The document does not say whether that does the same`
    note(pair, { rule: 'operation-removed', effect: 'unclear', site, says })
  } else if (hasOtherParts(pair)) {
    const says = `is now ${show(now.key)}, whose parts may mean something else`
    note(pair, { rule: 'path-changed', effect: 'unclear', site, says })
  }
}

const isWrite = ({ method }: Operation) => ['PUT', 'PATCH', 'POST'].includes(method)

/** For each operation that went, the new one that has its id, its summary, or its path and a like method. */
const likelyHeirs = (gone: readonly Operation[], come: readonly Operation[]) =>
  pairUp(gone, come, [
    (old, now) => old.operationId !== undefined && old.operationId === now.operationId,
    (old, now) => Boolean(old.raw.summary) && old.raw.summary === now.raw.summary,
    (old, now) => old.path === now.path && isWrite(old) && isWrite(now),
  ])

/** Parts go by name in `was`, so one that has only changed its name is `moved`. */
function declareMove(key: string, old: Operation, now: Operation): Declaration | undefined {
  const [before, after] = [partsOfPath(old.path), partsOfPath(now.path)]
  const [gone, come] = [
    before.filter((name) => !after.includes(name)),
    after.filter((name) => !before.includes(name)),
  ]
  const sourceOf = (name: string) => {
    if (old.parameters.some((parameter) => parameter.in === 'query' && parameter.name === name))
      return `query.${name}`
    return gone.length === 1 && come.length === 1 ? `path.${gone[0]}` : undefined
  }
  const moved = come.map((name) => [sourceOf(name), `path.${name}`])
  if (moved.some(([source]) => source === undefined)) return undefined
  return {
    operations: { [key]: { was: old.key, ...(moved.length > 0 && { moved: Object.fromEntries(moved) }) } },
  }
}

/** Pairs the operations of two documents, and starts the comparisons of each pair. */
export class Pairing {
  readonly pairs: OperationPair[] = []
  readonly #context: ComparisonContext
  readonly #declared: Declared

  constructor(context: ComparisonContext, declared: Declared) {
    this.#context = context
    this.#declared = declared
  }

  #open(operations: PairedOperations): OperationPair {
    const pair = new OperationPair(this.#context, this.#declared, operations)
    this.pairs.push(pair)
    return pair
  }

  #compare(pair: OperationPair): void {
    const { old, now } = pair
    noteRoute(pair)
    comparePromises(pair)
    for (const reference of [...old.unresolved, ...now.unresolved])
      noteUnresolved(pair.root(reference.part === 'response' ? 'response' : 'request'), reference)
    if (!pair.isReversed) compareSecurity(pair)
    const moved = compareMoves(pair)
    compareParameters(pair, moved)
    compareBodies(pair, moved.body)
    suggestMoves(pair)
    compareResponses(pair)
    // A callback's name is never sent, so callbacks go by their method and expression.
    const [before = [], after = []] = [old, now].map(({ callbacks }) => [...callbacks.values()].flat())
    const isKnown = ![...old.unresolved, ...now.unresolved].some(
      ({ part, status }) => part === 'response' && !status,
    )
    if (isKnown && before.length + after.length > 0)
      this.add('callback', before, after, `${pair.label} callback `, !pair.isReversed)
  }

  add(
    kind: Kind,
    old: readonly Operation[],
    now: readonly Operation[],
    prefix = '',
    isReversed = false,
  ): void {
    const successors = kind === 'operation' ? this.#declared.successors : pairOperations(old, now)
    const kept = new Set([...successors.values()].map(({ operation }) => operation))
    const come = now.filter((operation) => !kept.has(operation))
    const heirs = likelyHeirs(
      old.filter((operation) => !successors.has(operation)),
      come,
    )
    for (const operation of old) {
      const pair = this.#open({ old: operation, successor: successors.get(operation), prefix, isReversed })
      if (pair.isKept) {
        this.#compare(pair)
        continue
      }
      const [heir, excuse] = [heirs.get(operation), excuseFor(operation)]
      note(pair, {
        rule: `${kind}-removed`,
        effect: excuse ? 'allowed' : 'breaking',
        says: `was removed${excuse ?? ''}`,
        advice: heir && `Use ${show(heir.key)} instead.`,
        declaration:
          heir && kind === 'operation' ? declareMove(this.#declared.keyOf(heir), operation, heir) : undefined,
        hint: kind === 'operation' ? 'If another operation does its work, give that one a [was].' : undefined,
      })
    }
    for (const operation of come)
      note(this.#open({ old: operation, prefix, isReversed }), {
        rule: `${kind}-added`,
        effect: 'allowed',
        says: 'was added',
      })
  }
}
