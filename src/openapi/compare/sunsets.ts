import { type Note, show } from './difference.js'

export const hasPassed = (sunset: Date | undefined) => sunset !== undefined && sunset.getTime() < Date.now()

const showDate = (date: Date) => show(date.toISOString().replace('T00:00:00.000Z', ''))

/** A sunset is a promise that something stays until then, and an earlier one breaks it. */
export function earlierSunset(
  old: Date | undefined,
  now: Date | undefined,
): Pick<Note, 'rule' | 'effect' | 'says'> | undefined {
  if (!old || !now || now >= old) return undefined
  const says = `now ends on ${showDate(now)}, before ${showDate(old)}`
  return { rule: 'sunset-changed', effect: 'breaking', says }
}
