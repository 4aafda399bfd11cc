import { toPlainData } from '../../body/plain-data.js'
import { isThenable, optionError, synchronous } from '../../options/checks.js'
import { functionContext } from '../context.js'
import type { Change } from '../declare/edits.js'
import type { Converter } from '../declare/field-changes.js'
import type { ChangeContext } from '../declare/migration.js'
import { type Run, untranslatable } from './run.js'

/** An error that has a status of its own, or comes from the system, a driver or our checks, is not about the input. */
function isAboutInput(error: unknown): boolean {
  if (typeof error !== 'object' || error === null) return true
  const { name, message, code } = error as { name?: string; message?: string; code?: unknown }
  if (['status', 'statusCode', 'syscall', 'cause'].some((key) => key in error)) return false
  if (String(message).startsWith('compatible-with:') || /^(Reference|Abort|Timeout)Error$/.test(`${name}`))
    return false
  return typeof code !== 'string' || /^(Type|Range|Syntax|URI)Error$/.test(`${name}`)
}

/** A function is written for the input that the older version allowed, so on the way in its failure is a refusal. */
export function functionFailure(error: unknown, change: Change, run: Run): unknown {
  if (run.direction === 'response' || !isAboutInput(error)) return error
  const kind = error instanceof Error ? error.name : 'a value'
  run.context.advise?.(
    `The function of [${change.id}] threw ${kind}, and the request was refused. Throw a RefusalError from it to tell clients what is wrong.`,
  )
  return untranslatable(run, change, 'cannot be converted')
}

export function contextOf(run: Run): ChangeContext {
  const { scope } = run
  run.functionContext ??= functionContext(run.context, {
    status: run.status,
    paramsOf: scope?.paramsOf,
    convert: scope?.convert && ((schema, value) => scope.convert?.(schema, value, run)),
  })
  return run.functionContext
}

/** What a user's function has returned for one value, if JSON can hold it. */
export function checkResult(result: unknown, change: Change, run: Run): unknown {
  if (typeof result === 'number' && !Number.isFinite(result))
    throw untranslatable(run, change, 'gives no number')
  if (result instanceof Date && Number.isNaN(result.getTime()))
    throw untranslatable(run, change, 'gives no date')
  return synchronous(result, change.id)
}

/** Calls a user's function with a copy, which is its own to alter. */
export function call(convert: Converter, value: unknown, change: Change, run: Run): unknown {
  const copy = toPlainData(value)
  let result: unknown
  try {
    result = convert(copy, contextOf(run))
  } catch (error) {
    throw functionFailure(error, change, run)
  }
  return checkResult(result, change, run)
}

/** A `converted` function that returns nothing would lose the value without a word. */
export function returned(result: unknown, change: Change, run: Run): unknown {
  if (result !== undefined) return result
  if (run.direction === 'response') throw optionError(change.id, 'must return the value')
  run.context.advise?.(
    `The function of [${change.id}] returned nothing, and the request was refused. It must return the value.`,
  )
  throw untranslatable(run, change, 'cannot be converted')
}

/** Calls the function for a whole body, which alone may be async. */
export function callForBody(convert: Converter, body: unknown, change: Change, run: Run): unknown {
  const fail = (error: unknown): never => {
    throw functionFailure(error, change, run)
  }
  let result: unknown
  try {
    result = convert(toPlainData(body), contextOf(run))
  } catch (error) {
    fail(error)
  }
  run.used?.add(change)
  const checked = (value: unknown) => returned(value, change, run)
  return isThenable(result) ? Promise.resolve(result).then(checked, fail) : checked(result)
}

/** The results of several calls, as a promise only if one of them is one. */
export const allOf = (results: readonly unknown[]) =>
  results.some(isThenable) ? Promise.all(results) : results
