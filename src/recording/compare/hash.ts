/** 53 bits from two multiplicative hashes. With 32, the values of a large recording would collide. */
export function hashOf(text: string): number {
  let [low, high] = [0x811c9dc5 | 0, 0x2545f491]
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at)
    low = Math.imul(low ^ code, 0x01000193)
    high = Math.imul(high ^ code, 0x5bd1e995)
    high ^= high >>> 15
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0)
}
