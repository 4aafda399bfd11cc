import { isRecord } from '../options/checks.js'
import { javaRegex, patternIn } from './java-regex.js'
import { Mismatch, show } from './mismatch.js'
import { asText, type SectionState } from './state.js'

export type Operator = (argument: unknown, state: SectionState, name: string) => void

const isNumeric = (value: unknown): value is number | bigint =>
  typeof value === 'number' || typeof value === 'bigint'

function isEqual(actual: unknown, expected: unknown): boolean {
  // A number and a bigint compare by value, but only through these operators.
  if (isNumeric(actual) && isNumeric(expected)) return actual <= expected && actual >= expected
  if (Array.isArray(expected)) {
    return (
      Array.isArray(actual) &&
      actual.length === expected.length &&
      expected.every((item, at) => isEqual(actual[at], item))
    )
  }
  if (!isRecord(expected)) return (actual ?? null) === (expected ?? null)
  return (
    isRecord(actual) &&
    Object.keys(actual).length === Object.keys(expected).length &&
    hasAll(actual, expected)
  )
}

function hasAll(actual: Record<string, unknown>, expected: Record<string, unknown>): boolean {
  return Object.entries(expected).every(
    ([key, value]) => Object.hasOwn(actual, key) && isEqual(actual[key], value),
  )
}

function isTruthy(value: unknown): boolean {
  return value !== undefined && value !== null && !['', '0', 'false'].includes(asText(value).toLowerCase())
}

function matches(actual: unknown, expected: unknown): boolean {
  const pattern = patternIn(expected)
  if (pattern === undefined) return isEqual(actual, expected)
  return typeof actual === 'string' && javaRegex(pattern, true).test(actual)
}

function contains(actual: unknown, expected: unknown): boolean {
  if (typeof actual === 'string') return typeof expected === 'string' && actual.includes(expected)
  const fits = (item: unknown) =>
    isRecord(item) && isRecord(expected) ? hasAll(item, expected) : isEqual(item, expected)
  return Array.isArray(actual) && actual.some(fits)
}

function hasLength(actual: unknown, given: unknown): boolean {
  const expected = typeof given === 'string' && /^\s*\d+\s*$/.test(given) ? Number(given) : given
  if (!isNumeric(expected)) throw new Error(`[length] takes a number, not ${show(expected)}`)
  if (typeof actual === 'string' || Array.isArray(actual)) return actual.length === expected
  return isRecord(actual) && Object.keys(actual).length === expected
}

function isClose(actual: unknown, expected: unknown): boolean {
  if (!isRecord(expected) || !isNumeric(expected.value) || !isNumeric(expected.error)) {
    throw new Error('[close_to] takes { value, error }, both numbers')
  }
  return isNumeric(actual) && Math.abs(Number(actual) - Number(expected.value)) <= expected.error
}

/** Nanoseconds since 1970. Date alone would stop at milliseconds. */
function instantOf(value: unknown): bigint | undefined {
  const time = typeof value === 'string' && /^\d{4}-\d\d-\d\d/.test(value) ? Date.parse(value) : Number.NaN
  if (Number.isNaN(time)) return undefined
  return (
    BigInt(time) * 1_000_000n + BigInt((/\.\d{3}(\d{1,6})/.exec(value as string)?.[1] ?? '').padEnd(6, '0'))
  )
}

function isAfter(actual: unknown, expected: unknown): boolean {
  const bound = instantOf(expected)
  if (bound === undefined) throw new Error(`[is_after] takes an ISO 8601 instant, not ${show(expected)}`)
  return (instantOf(actual) ?? bound) > bound
}

export function pairsOf(argument: unknown, name: string): [string, unknown][] {
  if (isRecord(argument) && Object.keys(argument).length > 0) return Object.entries(argument)
  throw new Error(`[${name}] takes an object such as { path: value }, not ${show(argument)}`)
}

/** An operator of the form `name: { path: expected }`. */
function comparing(wording: string, holds: (actual: unknown, expected: unknown) => boolean): Operator {
  return (argument, state, name) => {
    for (const [path, given] of pairsOf(argument, name)) {
      const expected = state.resolve(given)
      // The raw body is text, so anything else is meant for the parsed one.
      const actual = state.lookUp(path === '$body' && typeof expected !== 'string' ? '' : path)
      if (!holds(actual, expected))
        throw new Mismatch(`${name} failed at [${path}]`, wording + show(expected), actual)
    }
  }
}

function ordering(wording: string, holds: <Value>(actual: Value, expected: Value) => boolean): Operator {
  return comparing(wording, (actual, expected) => {
    const areAlike = isNumeric(expected)
      ? isNumeric(actual)
      : typeof expected === 'string' && typeof actual === 'string'
    return areAlike && holds(actual, expected)
  })
}

/** An operator of the form `name: path`. */
function testing(wording: string, holds: (actual: unknown) => boolean): Operator {
  return (path, state, name) => {
    if (typeof path !== 'string' && !isNumeric(path))
      throw new Error(`[${name}] takes a path, not ${show(path)}`)
    const actual = state.lookUp(String(path))
    if (!holds(actual)) throw new Mismatch(`${name} failed at [${path}]`, wording, actual)
  }
}

const isTrue = testing('a true value', isTruthy)
const isFalse = testing('a false value, or none', (actual) => !isTruthy(actual))

export const ASSERTIONS: Record<string, Operator> = {
  match: comparing('', matches),
  contains: comparing('to contain ', contains),
  length: comparing('a length of ', hasLength),
  close_to: comparing('close to ', isClose),
  is_after: comparing('an instant after ', isAfter),
  lt: ordering('less than ', (actual, expected) => actual < expected),
  lte: ordering('at most ', (actual, expected) => actual <= expected),
  gt: ordering('more than ', (actual, expected) => actual > expected),
  gte: ordering('at least ', (actual, expected) => actual >= expected),
  exists: testing('a value', (actual) => actual !== undefined && actual !== null),
  is_true: isTrue,
  is_false: isFalse,
  ok: isTrue,
  not_ok: isFalse,
}
