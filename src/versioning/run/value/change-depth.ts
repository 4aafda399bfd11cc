import { isPlainObject, setField } from '../../../body/plain-data.js'
import { RefusalError } from '../../../negotiation/refusal.js'
import { olderName } from '../../context.js'
import type { Rename } from '../../declare/edits.js'
import { type Fields, type Path, valueAt } from '../../declare/field-path.js'
import { CANNOT_FUSE, type Plan, planAt } from '../plan.js'
import { type Run, untranslatable } from '../run.js'
import { fill, fillingFor } from './fill.js'

// A spread with a computed key, or with a rest, is several times as slow as these.

function omit(holder: Fields, name: string): Fields {
  const copy: Fields = {}
  for (const key of Object.keys(holder)) if (key !== name) setField(copy, key, holder[key])
  return copy
}

function withField(holder: Fields, name: string, value: unknown): Fields {
  const copy = { ...holder }
  setField(copy, name, value)
  return copy
}

/** The field at a path, or undefined. A parent that is null makes it null. */
function read(holder: unknown, [step, ...rest]: Path, move: Rename, run: Run): unknown {
  if (step === undefined || holder === null) return holder
  if (Array.isArray(holder) && holder.some((item) => isPlainObject(item) && Object.hasOwn(item, step))) {
    throw untranslatable(run, move.change, 'is in a list, and cannot be moved out of it')
  }
  if (Array.isArray(holder) && /^\d+$/.test(step))
    throw untranslatable(run, move.change, 'is an item of a list, which only [from] can copy')
  return isPlainObject(holder) && Object.hasOwn(holder, step)
    ? read(holder[step], rest, move, run)
    : undefined
}

/** A copy that lacks the field at a path. */
export function without(holder: unknown, [step = '', ...rest]: Path): unknown {
  if (!isPlainObject(holder) || !Object.hasOwn(holder, step)) return holder
  return rest.length === 0 ? omit(holder, step) : withField(holder, step, without(holder[step], rest))
}

/** Removes the parents of a moved field that held nothing else, unless the other major is known to have them. */
function pruned(holder: Fields, [step = '', ...rest]: Path, plan: Plan | undefined, run: Run): Fields {
  if (rest.length === 0 || !Object.hasOwn(holder, step)) return holder
  const field = plan?.fields.get(step)
  if (field?.change || plan?.kept?.has(step)) return holder
  const parent = holder[step]
  if (parent === null && !run.patch) return omit(holder, step)
  if (!isPlainObject(parent)) return holder
  const left = pruned(parent, rest, field?.plan, run)
  return Object.keys(left).length === 0 ? omit(holder, step) : withField(holder, step, left)
}

/** Sets a field in a copy. A request is never overwritten to make room. */
function put(holder: Fields, [step = '', ...rest]: Path, value: unknown, move: Rename, run: Run): Fields {
  const there = Object.hasOwn(holder, step) ? holder[step] : undefined
  const isParent = rest.length > 0 && isPlainObject(there)
  if (there === null && value === null) return holder
  if (there !== undefined && !isParent && run.direction === 'request')
    throw new RefusalError('field_conflict', move.conflict)
  const inner = rest.length === 0 ? value : put(isParent ? (there as Fields) : {}, rest, value, move, run)
  return withField(holder, step, inner)
}

/** A patch that deletes or overwrites an object would erase a field that only the newer version keeps in it. */
function checkParents(patch: Fields, { to, change }: Rename, run: Run): void {
  for (let depth = 1; depth < to.length; depth++) {
    const parent = valueAt(patch, to.slice(0, depth))
    if (parent === undefined || isPlainObject(parent)) continue
    const detail = `The patch cannot be converted from version ${olderName(run.context)}: it would also erase ${change.subject.replace(/^\w/, (letter) => letter.toLowerCase())}. Patch the fields of [${to.slice(0, depth).join('.')}] one by one.`
    throw new RefusalError('body_invalid', detail)
  }
}

/** What `defaults` has for a field that changes its depth. */
function fallbackFor({ fallback }: Rename, source: Fields, plan: Plan, run: Run): unknown {
  if (!fallback) return undefined
  const { name, change } = fallback
  const value = fillingFor(
    { name, filling: fallback[run.direction], replacesNull: true, change },
    source,
    plan,
    run,
  )
  if (value !== undefined) run.used?.add(change)
  return value
}

/** A parent that was made for a moved field has not had its own fillings. */
function fillParents(result: Fields, path: Path, plan: Plan, run: Run): void {
  for (let depth = 1; depth < path.length; depth++) {
    const parent = valueAt(result, path.slice(0, depth))
    const within = planAt(plan, path.slice(0, depth))
    if (within && isPlainObject(parent)) fill(parent, parent, within, run)
  }
}

/** Each field takes the place of the one that it came from. */
function inOrderOf(source: Fields, result: Fields, { fields, moves }: Plan): Fields {
  const ordered: Fields = {}
  const place = (name: string) => Object.hasOwn(result, name) && setField(ordered, name, result[name])
  for (const name of Object.keys(source)) {
    place(fields.get(name)?.name ?? name)
    for (const { from, to } of moves) if (from[0] === name) place(to[0] as string)
  }
  for (const name of Object.keys(result)) place(name)
  return ordered
}

/**
 * Converts an object of which some fields change their depth. It takes every such field before it puts any,
 * so that names can be swapped or chained.
 */
export function convertWithMoves(
  source: Fields,
  plan: Plan,
  run: Run,
  convertValue: (value: unknown, plan: Plan | undefined) => unknown,
  convertRest: (rest: Fields) => Fields,
): Fields {
  let rest = source
  const taken: [Rename, unknown][] = []
  const untouched: Rename[] = []
  for (const move of plan.moves) {
    const value = read(rest, move.from, move, run)
    // The first step would remove a parent that is null, and the next would find none.
    if (plan.isFused && value === null && valueAt(rest, move.from) !== null) throw CANNOT_FUSE
    const fallback = value == null ? fallbackFor(move, source, plan, run) : undefined
    if (value === undefined && fallback === undefined) {
      untouched.push(move)
      continue
    }
    rest = without(rest, move.from) as Fields
    const within = planAt(plan, run.direction === 'request' ? move.to : move.from)
    taken.push([move, fallback ?? convertValue(value ?? null, within)])
    if (value !== undefined) run.used?.add(move.change)
  }
  let result = convertRest(rest)
  if (run.patch) for (const move of untouched) checkParents(result, move, run)
  // Only a document can tell that the newer version lacks a parent which came empty.
  if (run.direction === 'request' && plan.kept)
    for (const { from } of untouched) result = pruned(result, from, plan, run)
  if (taken.length === 0) return result
  for (const [{ from }] of taken) result = pruned(result, from, plan, run)
  for (const [move, value] of taken.sort(([a], [b]) => a.to.length - b.to.length)) {
    result = put(result, move.to, value, move, run)
  }
  for (const [{ to }] of taken) fillParents(result, to, plan, run)
  return inOrderOf(source, result, plan)
}
