import { splitOutsideQuotes } from '../media-type/split.js'
import { type Refusal, refuse } from './refusal.js'

export const MAX_HEADER_LENGTH = 4096
export const MAX_RANGES = 64
export const MAX_PARAMETERS = 32

function tooLarge(name: string, count: number, unit: string, limit: number): Refusal {
  return refuse('header_too_large', `${name} has ${count} ${unit}. Send at most ${limit}.`)
}

export function checkLength(name: string, header: string): Refusal | undefined {
  if (header.length <= MAX_HEADER_LENGTH) return undefined
  return tooLarge(name, header.length, 'characters', MAX_HEADER_LENGTH)
}

export function checkRangeCount(ranges: readonly string[]): Refusal | undefined {
  return ranges.length > MAX_RANGES ? tooLarge('Accept', ranges.length, 'ranges', MAX_RANGES) : undefined
}

export function checkParameterCount(name: string, mediaType: string): Refusal | undefined {
  // A parameter takes two characters at least, so most types need no counting.
  if (mediaType.length <= MAX_PARAMETERS * 2) return undefined
  const count = splitOutsideQuotes(mediaType, ';').length - 1
  return count > MAX_PARAMETERS ? tooLarge(name, count, 'parameters on one type', MAX_PARAMETERS) : undefined
}
