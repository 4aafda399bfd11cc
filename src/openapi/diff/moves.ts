import { Edits } from '../../versioning/declare/edits.js'
import type { Location, MovedValue } from '../../versioning/declare/read-operation.js'
import type { Comparison } from '../compare/comparison.js'
import { type Difference, fieldSite, show } from '../compare/difference.js'
import { type Field, type Fields, fieldsOf } from '../compare/field.js'
import type { MovedField } from '../compare/fields.js'
import { fieldAt } from '../compare/renames.js'
import { type Operation, partsOfPath } from '../document/model.js'
import { typesOf } from '../schema/parts.js'
import type { OperationPair } from './operation-pair.js'
import { parameterFields } from './parameter-fields.js'

type Spot = Pick<Location, 'in' | 'path'>
type Parts = Record<Location['in'], Fields>

const PLACES = ['path', 'query', 'body'] as const
const nameOf = (spot: Spot) => `${spot.in}.${spot.path.join('.')}`

function partsOf(operation: Operation, envelope: readonly string[] = []): Parts {
  const schemas = [...(operation.body?.content.values() ?? [])].flatMap(({ schema }) => schema ?? [])
  const whole = fieldsOf(schemas.slice(0, 1))
  const body = envelope.length > 0 ? fieldsOf(fieldAt(whole, envelope)?.schemas ?? []) : whole
  const described = parameterFields(operation, 'path')
  const path = partsOfPath(operation.path).map(
    (name) =>
      [name, described.get(name) ?? { name, schemas: [], required: true, place: operation.place }] as const,
  )
  return { path: new Map(path), query: parameterFields(operation, 'query'), body }
}

const bothParts = ({ old, now, edits }: OperationPair) =>
  [partsOf(old, edits?.request?.unwrapped?.path), partsOf(now, edits?.request?.wrapped?.path)] as const

/** A name that is gone from one part of a request, and new in just one other. */
function guessMoves(pair: OperationPair): { from: Spot; to: Spot }[] {
  const [old, now] = bothParts(pair)
  const known = new Set(pair.edits?.moved.flatMap(({ from, to }) => [nameOf(from), nameOf(to)]))
  const hasEdits = (place: string) => (place === 'query' ? pair.edits?.query.own.length : pair.edits?.request)
  const onlyIn = (these: Parts, others: Parts) =>
    PLACES.filter((place) => (place === 'path' ? pair.isMoved : !hasEdits(place))).flatMap((place) =>
      [...these[place].keys()]
        .filter((name) => !others[place].has(name) && !known.has(`${place}.${name}`))
        .map((name) => ({ in: place, path: [name] })),
    )
  const come = onlyIn(now, old)
  return onlyIn(old, now).flatMap((from) => {
    const [to, ...others] = come.filter(({ path }) => path[0] === from.path[0])
    return to && others.length === 0 ? [{ from, to }] : []
  })
}

/** Where values have likely moved, that is what their breaks suggest. The request must have been compared. */
export function suggestMoves(pair: OperationPair): void {
  const { old, now, bodyRoot } = pair
  const mayMove = pair.isMoved || (bodyRoot && old.parameters.length + now.parameters.length > 0)
  const moves = mayMove && !pair.isReversed ? guessMoves(pair) : []
  if (moves.length === 0) return
  const moved = Object.fromEntries(moves.map(({ from, to }) => [nameOf(from), nameOf(to)]))
  const declaration = { operations: { [pair.declared.keyOf(now)]: { moved } } }
  const bodies = [...(bodyRoot?.children ?? [])].flatMap((body) => body.context.explore(body, 1))
  for (const comparison of [...pair.roots, ...bodies]) {
    for (const { from, to } of moves) {
      const [name] = from.path
      const isCaused = ({ rule, site }: Difference) =>
        /^(?:parameter|property)-(?:removed|added)$/.test(rule) && site.path.at(-1) === name
      comparison.suggest(isCaused, `it has likely moved from the ${from.in} to the ${to.in}`, declaration)
    }
    comparison.suggest(
      ({ rule }) => rule === 'body-required' || rule === 'body-removed',
      'values have likely moved',
      declaration,
    )
  }
}

function compareMoved(
  pair: OperationPair,
  root: Comparison,
  { from, to, change }: MovedValue,
  old: Field,
  now: Field,
): void {
  const site = from.path.reduce(fieldSite, { label: `${pair.old.key} ${from.in}`, path: [] })
  const target = to.path.reduce(fieldSite, pair.site(to.in))
  const where = `${show(to.path.join('.'))} in the ${to.in}`
  root.used.add(change)
  root.note({
    rule: 'moved',
    effect: 'covered',
    site,
    place: now.place,
    says: `has moved to ${where}`,
    becomes: target.label,
  })
  const wasSent = old.required && (from.in !== 'body' || pair.old.body?.required)
  if (now.required && !wasSent)
    root.note({
      rule: `${to.in === 'body' ? 'property' : 'parameter'}-required`,
      effect: 'narrows',
      site: target,
      place: now.place,
      says: 'is now required',
      advice: 'Send it.',
    })
  // A query's own changes come before the move.
  const edits = from.in === 'query' ? [pair.edits?.query.inner.get(from.path[0] ?? '') ?? []].flat() : []
  if (old.schemas.length > 0)
    root.compareWithin({
      old: old.schemas,
      now: now.schemas,
      site: target,
      place: now.place,
      edits,
      isText: true,
      only: [...typesOf(old.schemas)],
    })
}

/** The edits of the object that loses or gains a moved value, and the name of the field that goes or comes. */
function outermostLacking(edits: Edits, other: Fields, path: readonly string[]): [Edits, string] {
  const depth = path.findIndex((_, at) => !fieldAt(other, path.slice(0, at + 1)))
  const last = depth === -1 ? path.length - 1 : depth
  return [edits.at(path.slice(0, last)), path[last] ?? '']
}

/**
 * Compares the values that move between a request's path, query and body. It returns, for each of those parts,
 * edits that keep the comparison of that part from reporting them again.
 */
export function compareMoves(pair: OperationPair): Partial<Record<Location['in'], Edits>> {
  const declared = pair.edits?.moved ?? []
  if (declared.length === 0) return {}
  const [before, after] = bothParts(pair)
  const root = pair.root('request')
  const silenced: Partial<Record<Location['in'], Edits>> = {}
  const editsFor = ({ in: place }: Spot) => (silenced[place] ??= new Edits())
  for (const move of declared) {
    const { from, to, change } = move
    const [source, target] = [fieldAt(before[from.in], from.path), fieldAt(after[to.in], to.path)]
    if (!source || !target) continue
    compareMoved(pair, root, move, source, target)
    const [loser, gone] = outermostLacking(editsFor(from), after[from.in], from.path)
    const [gainer, come] = outermostLacking(editsFor(to), before[to.in], to.path)
    const common = { filling: () => undefined, change, isMoved: true } as const
    loser.removed.push({ ...common, kind: 'removed', name: gone } as MovedField)
    gainer.added.push({ ...common, kind: 'added', name: come } as MovedField)
  }
  return silenced
}
