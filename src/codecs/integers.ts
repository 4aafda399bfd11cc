// Printing a bigint takes more than linear time.
export const MAX_INTEGER_BYTES = 256

/** A number where that is exact, else the bigint. */
export function narrowInteger(value: bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value
}

/** Reads big-endian bytes as an unsigned integer. */
export function integerOf(bytes: Uint8Array): bigint {
  if (bytes.length > MAX_INTEGER_BYTES)
    throw new RangeError(`an integer is over ${MAX_INTEGER_BYTES} bytes long`)
  return bytes.reduce((value, byte) => (value << 8n) | BigInt(byte), 0n)
}
