import { setField, toPlainData } from '../../body/plain-data.js'
import { RefusalError } from '../../negotiation/refusal.js'
import { optionError, synchronous } from '../../options/checks.js'
import type { ConversionContext } from '../conversion.js'
import type { Change } from '../declare/edits.js'
import type { Converter } from '../declare/field-changes.js'
import type { Fields } from '../declare/field-path.js'
import type { MigrationContext } from '../declare/migration.js'
import type { Plan } from './plan.js'

/** One pass of a plan over one message. */
export interface Run {
  readonly context: MigrationContext
  /** The changes that a request relied on. Absent for a response. */
  readonly used?: Set<Change>
  /** In a merge patch, a field that is absent stays as it is stored. */
  readonly isPartial?: boolean
}

/** Converts a part of a request, and then tells of each change that it relied on, once. */
export function runRequest<Result>(
  context: MigrationContext & Partial<ConversionContext>,
  convert: (run: Run) => Result,
): Result {
  const used = new Set<Change>()
  const result = convert({ context, used })
  for (const change of [...used].sort((a, b) => a.rank - b.rank)) {
    context.warn(change.warning(context.version + 1))
    context.used?.(change.id)
  }
  return result
}

/** A value that has no form in the other major. It is the client's fault on the way in, and else the server's. */
export function untranslatable(run: Run, { subject, id }: Change, problem: string): Error {
  if (!run.used) return optionError(id, `cannot convert this response: the value ${problem}`)
  return new RefusalError(
    'body_invalid',
    `${subject} ${problem}. Send it as version ${run.context.version} has it.`,
  )
}

/** Calls a user's function, with a copy. */
export function call(convert: Converter, value: unknown, change: Change, run: Run): unknown {
  const result = synchronous(convert(toPlainData(value), run.context), change.id)
  // JSON would write it as null.
  if (typeof result === 'number' && !Number.isFinite(result))
    throw untranslatable(run, change, 'gives no number')
  return result
}

/** Adds to `result` the fields that it lacks. Their functions see `source`, the object as it came. */
export function fill(result: Fields, source: unknown, { fillings }: Plan, run: Run): void {
  if (run.isPartial) return
  for (const { name, filling, change } of fillings) {
    if (Object.hasOwn(result, name) && result[name] !== undefined) continue
    const value = typeof filling === 'function' ? call(filling, source, change, run) : toPlainData(filling)
    if (value === undefined) continue
    setField(result, name, value)
    run.used?.add(change)
  }
}
