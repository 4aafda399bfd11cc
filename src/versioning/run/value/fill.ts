import { isPlainObject, setField, toPlainData } from '../../../body/plain-data.js'
import { RefusalError } from '../../../negotiation/refusal.js'
import { list } from '../../../text/quote.js'
import { olderName } from '../../context.js'
import type { Converter } from '../../declare/field-changes.js'
import { type Fields, type Path, valueAt } from '../../declare/field-path.js'
import { call, checkResult, contextOf, functionFailure } from '../functions.js'
import type { Fill, Plan } from '../plan.js'
import type { Run } from '../run.js'

/** The dotted paths of the fields that a function has asked a patch for. */
class Reads {
  readonly present = new Map<string, unknown>()
  readonly absent = new Set<string>()
  isOpen = true

  watch(fields: Fields, prefix = ''): Fields {
    const note = (name: string | symbol): unknown => {
      const value = fields[name as string]
      const isField = typeof name === 'string' && name !== 'toJSON' && name !== 'then'
      if (!this.isOpen || !isField) return value
      if (!(name in fields)) this.absent.add(prefix + name)
      else if (isPlainObject(value)) return this.watch(value, `${prefix}${name}.`)
      else if (Object.hasOwn(fields, name)) this.present.set(prefix + name, value)
      return value
    }
    return new Proxy(fields, {
      get: (_, name) => note(name),
      has: (_, name) => note(name) !== undefined,
    })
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
  const reads = new Reads()
  let result: unknown
  let failure: { readonly error: unknown } | undefined
  try {
    result = convert(reads.watch(toPlainData(patch) as Fields), contextOf(run))
  } catch (error) {
    failure = { error }
  }
  // A function may hand back an object of the patch, which is then read whole.
  const value = toPlainData(result)
  reads.isOpen = false
  reads.absent.delete(name)
  const { present, absent } = reads
  if (present.size === 0) return undefined
  if (run.patch === 'merge' && absent.size === 0 && [...present.values()].every((each) => each === null))
    return null
  const isDropped = (path: string) => plan.fields.has(path) && plan.fields.get(path)?.name === undefined
  const matters = failure || result !== undefined || [...present.keys()].some(isDropped)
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
