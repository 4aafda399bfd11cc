import type { BodyLimits } from '../body/codec.js'

const ALWAYS_ALLOWED = 4 * 1024 * 1024
const MAX_GROWTH = 100

/** How much a body of this size may repeat by reference. A high `bodyBytes` buys a tiny body no more time. */
export function repeatLimit(size: number, { bodyBytes }: BodyLimits): number {
  return Math.min(bodyBytes, Math.max(ALWAYS_ALLOWED, size * MAX_GROWTH))
}
