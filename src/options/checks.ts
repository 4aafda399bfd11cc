import { isPromise } from '../body/maybe-promise.js'
import { excerpt, list } from '../text/quote.js'

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

function show(value: unknown): string {
  if (typeof value === 'string') return excerpt(JSON.stringify(value))
  if (Array.isArray(value)) return value.length === 0 ? 'an empty list' : 'a list'
  if (typeof value === 'function') return 'a function'
  return isRecord(value) ? 'an object' : String(value)
}

export function optionError(name: string, problem: string): TypeError {
  return new TypeError(`compatible-with: option [${name}] ${problem}`)
}

export function check(valid: boolean, name: string, expected: string, value: unknown): asserts valid {
  if (!valid) throw optionError(name, `must be ${expected}, not ${show(value)}`)
}

/** Refuses anything but an object with known keys, so that a misspelled option is never ignored. */
export function checkKeys(value: unknown, name: string, known: readonly string[]): void {
  check(isRecord(value), name || 'options', 'an object', value)
  const unknown = Object.keys(value).find((key) => !known.includes(key))
  if (unknown === undefined) return
  throw optionError(name ? `${name}.${unknown}` : unknown, `is unknown. Known here: ${list(known)}`)
}

/** Checks the type of an option that may be left out. */
export function checkType(value: unknown, name: string, type: 'string' | 'boolean' | 'function'): void {
  check(value === undefined || typeof value === type, name, `a ${type}`, value)
}

/** Checks an option that may be left out against its choices. */
export function checkChoice(value: unknown, name: string, choices: readonly string[]): void {
  check(value === undefined || choices.includes(value as string), name, `one of ${list(choices)}`, value)
}

/** The result of a user's function that must not be async. Its rejection, left unhandled, would end the process. */
export function synchronous<Result>(result: Result, name: string): Result {
  if (!isPromise(result)) return result
  result.catch(() => {})
  throw optionError(name, 'must not be async')
}

export function checkStrings(value: unknown, name: string): asserts value is readonly string[] {
  const valid = Array.isArray(value) && value.every((item) => typeof item === 'string')
  check(valid, name, 'a list of strings', value)
}

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === 'function'
