const isData = (value: unknown) =>
  value !== undefined && typeof value !== 'function' && typeof value !== 'symbol'

/**
 * A deep copy as JSON.stringify sees a value, so that a field which `toJSON` hides stays hidden in every
 * format. Bytes and big integers are kept for the formats that have them.
 */
export function toPlainData(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return value
  const data = 'toJSON' in value && typeof value.toJSON === 'function' ? value.toJSON() : value
  if (typeof data !== 'object' || data === null) return data
  if (Array.isArray(data)) return Array.from(data, toPlainData).map((item) => (isData(item) ? item : null))
  const entries = Object.entries(data).map(([key, item]) => [key, toPlainData(item)] as const)
  return Object.fromEntries(entries.filter(([, item]) => isData(item)))
}
