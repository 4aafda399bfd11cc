import { UsageError } from './usage.js'

export const TEXT = { type: 'string' } as const

export function wholeNumber(text: string | undefined, flag: string): number | undefined {
  if (text === undefined) return undefined
  if (/^\d{1,15}$/.test(text)) return Number(text)
  throw new UsageError(`--${flag} must be a whole number, not ${text}`)
}

export function oneOf<Choice extends string>(
  text: string | undefined,
  flag: string,
  choices: readonly Choice[],
): Choice | undefined {
  const choice = choices.find((known) => known === text)
  if (text !== undefined && !choice) throw new UsageError(`--${flag} must be one of ${choices.join(', ')}`)
  return choice
}
