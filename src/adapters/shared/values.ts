/** Whether a handler's result is data to encode, as against text, bytes, a stream or a ready response. */
export function isStructured(payload: unknown): boolean {
  if (typeof payload !== 'object') return typeof payload === 'number' || typeof payload === 'boolean'
  if (payload === null || Array.isArray(payload)) return true
  const { pipe, getReader, arrayBuffer } = payload as Record<string, unknown>
  if (typeof pipe === 'function' || typeof getReader === 'function' || typeof arrayBuffer === 'function')
    return false
  return !(ArrayBuffer.isView(payload) || payload instanceof ArrayBuffer || payload instanceof Error)
}
