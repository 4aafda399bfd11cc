import type { BodyLimits } from '../../body/codec.js'
import { isExactNumber } from '../../body/exact-decimal.js'
import { isContainer, tooDeep } from '../../body/guard.js'
import { RefusalError } from '../../negotiation/refusal.js'
import { repeatLimit } from '../repeats.js'
import type { Listener } from './listener.js'

function lengthOf(value: unknown): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return value.length
  return isExactNumber(value) ? String(value).length : 0
}

/** Charges each alias the size of what it repeats, and stops at the limit for a body of this size. */
export function limitAliases(size: number, limits: BodyLimits): Listener {
  const limit = repeatLimit(size, limits)
  let room = limit
  let lastPosition = -1
  function charge(value: unknown, depth: number): void {
    room -= 1 + lengthOf(value)
    if (room < 0) {
      const detail = `The body's YAML aliases repeat over ${limit} characters and values. Use fewer aliases.`
      throw new RefusalError('body_too_complex', detail)
    }
    if (!isContainer(value)) return
    if (depth > limits.bodyDepth) throw tooDeep(limits.bodyDepth)
    for (const item of Array.isArray(value) ? value : Object.entries(value).flat()) charge(item, depth + 1)
  }
  return (event, { kind, result, position }) => {
    // An alias is the one node that has a value but no kind. The node around it may report it again.
    if (event !== 'close' || kind !== null || result === null || position === lastPosition) return
    lastPosition = position
    charge(result, 1)
  }
}
