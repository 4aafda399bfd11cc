import { ExactDecimal } from '../body/exact-decimal.js'
import { isPlainObject } from '../body/plain-data.js'

/** Keeps the spelling of a float in a test: to a server that infers types, 1.0 is not 1. */
export function asSpelled(text: string): number | ExactDecimal {
  const number = Number(text)
  return String(number) === text || !Number.isFinite(number) ? number : new ExactDecimal(text)
}

/** A copy with doubles in place of decimals, which is how assertions compare them. Integers stay exact. */
export function withDoubles(value: unknown): unknown {
  if (value instanceof ExactDecimal) return Number(value)
  if (Array.isArray(value)) return value.map(withDoubles)
  if (!isPlainObject(value)) return value
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withDoubles(item)]))
}
