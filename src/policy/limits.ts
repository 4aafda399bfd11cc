import { check, checkKeys } from '../options/checks.js'
import type { Limits } from './options.js'

export const DEFAULT_LIMITS: Required<Limits> = {
  bodyBytes: 1_048_576,
  bodyDepth: 100,
  warnings: 20,
  warningBytes: 2048,
  usageEntries: 1000,
  answerBytes: 128 * 1_048_576,
}

// Bodies are walked recursively and held as one string, so the stack and V8's string size set ceilings.
const CEILINGS: Readonly<Record<string, number>> = {
  bodyDepth: 1000,
  bodyBytes: 500 * 1_048_576,
  answerBytes: 500 * 1_048_576,
}

export function compileLimits(given: Partial<Limits> = {}): Required<Limits> {
  checkKeys(given, 'limits', Object.keys(DEFAULT_LIMITS))
  const set = Object.entries(given).filter(([, value]) => value !== undefined)
  for (const [name, value] of set) {
    const ceiling = CEILINGS[name]
    const valid = Number.isSafeInteger(value) && value > 0 && value <= (ceiling ?? value)
    check(valid, `limits.${name}`, `a whole number ${ceiling ? `from 1 to ${ceiling}` : 'above 0'}`, value)
  }
  return { ...DEFAULT_LIMITS, ...Object.fromEntries(set) }
}
