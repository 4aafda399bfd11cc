import type { Schema } from './model.js'

/** The tightest of the limits that some schemas set on one side. */
export interface Bound {
  readonly value: number
  readonly isExclusive: boolean
  readonly part: Schema | undefined
}

export type LimitKeyword =
  'minimum' | 'maximum' | `${'min' | 'max'}${'Length' | 'Items' | 'Contains' | 'Properties'}`

const EXCLUSIVE = { minimum: 'exclusiveMinimum', maximum: 'exclusiveMaximum' } as const

export const isLower = (keyword: LimitKeyword) => keyword.startsWith('min')

export function isTighter(keyword: LimitKeyword, one: Bound, other: Bound): boolean {
  if (one.value === other.value) return one.isExclusive && !other.isExclusive
  return isLower(keyword) ? one.value > other.value : one.value < other.value
}

/** With `isWhole`, the bound is the last integer that is allowed. */
export function boundOf(parts: readonly Schema[], keyword: LimitKeyword, isWhole = false): Bound {
  const least = keyword === 'minimum' ? -Infinity : keyword === 'minContains' ? 1 : 0
  let bound: Bound | undefined
  for (const part of parts) {
    const exclusive = keyword === 'minimum' || keyword === 'maximum' ? part[EXCLUSIVE[keyword]] : undefined
    for (const [index, value] of [part[keyword], exclusive].entries()) {
      const next = value === undefined ? undefined : { value, isExclusive: index === 1, part }
      if (next && (!bound || isTighter(keyword, next, bound))) bound = next
    }
  }
  if (!bound) return { value: isLower(keyword) ? least : Infinity, isExclusive: false, part: undefined }
  if (!isWhole) return bound
  const { value, isExclusive, part } = bound
  const above = isExclusive ? Math.floor(value) + 1 : Math.ceil(value)
  const below = isExclusive ? Math.ceil(value) - 1 : Math.floor(value)
  return { value: isLower(keyword) ? above : below, isExclusive: false, part }
}

/** Allows for the rounding of decimal fractions, such as 0.3 / 0.1. */
export const isMultiple = (value: number, step: number) =>
  Math.abs(value / step - Math.round(value / step)) < 1e-9
