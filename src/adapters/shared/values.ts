import type { Exchange } from '../../hook/exchange.js'

/** Under Jest, Node's own errors are of another realm. */
export const isError = (value: unknown) =>
  value instanceof Error || Object.prototype.toString.call(value) === '[object Error]'

/** Whether a handler's result is data to encode, as against text, bytes, a stream or a ready response. */
export function isStructured(payload: unknown): boolean {
  if (typeof payload !== 'object') return ['number', 'boolean', 'bigint'].includes(typeof payload)
  if (payload === null || Array.isArray(payload)) return true
  const { pipe, getReader, arrayBuffer } = payload as Record<string, unknown>
  if (typeof pipe === 'function' || typeof getReader === 'function' || typeof arrayBuffer === 'function')
    return false
  return !(ArrayBuffer.isView(payload) || payload instanceof ArrayBuffer || isError(payload))
}

/** Has a framework write a value as JSON. Big integers are marked only once the app has failed to write them. */
export function writeValue<Result>(
  exchange: Exchange,
  value: unknown,
  write: (value: unknown) => Result,
): Result {
  if (exchange.options.numbers === 'exact') return write(exchange.markNumbers(value))
  try {
    return write(value)
  } catch (error) {
    const marked = /bigint/i.test(String(error)) ? exchange.markNumbers(value) : value
    if (marked === value) throw error
    return write(marked)
  }
}
