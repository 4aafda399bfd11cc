import { isSameJson } from '../../../body/json-codecs.js'
import { setField, toPlainData } from '../../../body/plain-data.js'
import { RefusalError } from '../../../negotiation/refusal.js'
import { list } from '../../../text/quote.js'
import { olderName } from '../../context.js'
import type { Converter } from '../../declare/field-changes.js'
import { type Fields, type Path, valueAt } from '../../declare/field-path.js'
import { call, checkResult, contextOf, functionFailure } from '../functions.js'
import type { Fill, Plan } from '../plan.js'
import type { Run } from '../run.js'
import { PatchReads } from './patch-reads.js'

function watchedCall(convert: Converter, patch: Fields, reads: PatchReads, run: Run) {
  try {
    // A function may hand back an object of the patch, which is then read whole.
    const result = convert(reads.watch(toPlainData(patch) as Fields), contextOf(run))
    return { result, value: toPlainData(result) }
  } catch (error) {
    return { failure: { error } }
  } finally {
    reads.isOpen = false
  }
}

/** Only a run of the function can tell which fields it reads, and so whether its input is in the patch. */
function computeFromPatch(
  convert: Converter,
  { name, change }: Fill,
  patch: Fields,
  plan: Plan,
  run: Run,
): unknown {
  let reads = new PatchReads()
  const { result, value, failure } = watchedCall(convert, patch, reads, run)
  const removed = [...plan.fields].flatMap(([old, field]) => (field.name === undefined ? old : []))
  reads.absent.delete(name)
  if (reads.tookAll && removed.some((old) => Object.hasOwn(patch, old))) {
    // What it needs is not known, but the removed fields have no other way to the app.
    for (const old of removed) if (!Object.hasOwn(patch, old)) reads.absent.add(old)
  } else if (reads.tookAll) {
    // A patch that gives what an empty one gives has none of its input.
    const ofNothing = watchedCall(convert, {}, new PatchReads(), run)
    if (!failure === !ofNothing.failure && isSameJson(value ?? null, ofNothing.value)) return undefined
  } else if (reads.present.size === 0 && reads.absent.size > 0) {
    // It may have stopped at an absent field, before it came to one that the patch has.
    reads = new PatchReads(true)
    watchedCall(convert, patch, reads, run)
    reads.absent.delete(name)
  }
  const { present, absent } = reads
  if (present.size === 0) return undefined
  if (run.patch === 'merge' && absent.size === 0 && [...present.values()].every((each) => each === null))
    return null
  const matters = failure || result !== undefined || removed.some((old) => present.has(old))
  if (absent.size > 0 && matters) {
    const detail = `In version ${olderName(run.context)}, a patch of ${list(present.keys())} must also have ${list(absent)}. Send them together.`
    throw new RefusalError('body_invalid', detail)
  }
  if (failure) throw functionFailure(failure.error, change, run)
  checkResult(result, change, run)
  return value
}

/** A patch that deletes a parent, or replaces a list, also clears what was copied from within it. */
function copyFromPatch(from: Path, patch: Fields): unknown {
  let value: unknown = patch
  for (const step of from) {
    if (value === null) return null
    const inner = valueAt(value, [step])
    if (inner === undefined) return Array.isArray(value) ? null : undefined
    value = inner
  }
  return toPlainData(value)
}

/** The value of a filling for an object as it came. A patch gets only what is computed from its own fields. */
export function fillingFor(fill: Fill, source: Fields, plan: Plan, run: Run): unknown {
  const { filling, from, change } = fill
  if (run.patch) {
    if (from) return copyFromPatch(from, source)
    const isComputed = typeof filling === 'function' && !fill.replacesNull
    return isComputed ? computeFromPatch(filling, fill, source, plan, run) : undefined
  }
  const copied = from && valueAt(source, from)
  if (copied !== undefined) return toPlainData(copied)
  return typeof filling === 'function' ? call(filling, source, change, run) : toPlainData(filling)
}

/** Adds to `result` the fields that it lacks. Their functions see `source`, the object as it came. */
export function fill(result: Fields, source: Fields, plan: Plan, run: Run): void {
  for (const each of plan.fillings) {
    const there = Object.hasOwn(result, each.name) ? result[each.name] : undefined
    if (there === null ? !each.replacesNull : there !== undefined) continue
    const value = fillingFor(each, source, plan, run)
    if (value === undefined) continue
    setField(result, each.name, value)
    run.used?.add(each.change)
  }
}
