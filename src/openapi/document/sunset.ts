import { compileSchedule } from '../../deprecation/lifecycle.js'
import type { DocumentNode } from './node.js'

export const SUNSET_FORM = 'a date such as 2027-06-30, or a time with its zone'

/** The date that a value of `x-sunset` spells: one of ISO 8601, or one as the Sunset header has it. */
export function dateOf(value: unknown): Date | undefined {
  if (value === undefined || value === null) return undefined
  const sunset = typeof value === 'string' && value.endsWith(' GMT') ? new Date(value) : (value as string)
  try {
    return new Date(compileSchedule({ sunset }, 'x-sunset').sunset as number)
  } catch {
    return undefined
  }
}

/** The `x-sunset` of a schema or a parameter. One that is no date is reported, and counts as absent. */
export function readSunset(holder: DocumentNode): Date | undefined {
  const node = holder.get('x-sunset')
  return node.exists ? (dateOf(node.value) ?? node.expected(SUNSET_FORM, false)) : undefined
}
