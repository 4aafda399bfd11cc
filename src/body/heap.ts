// Parsed and converted, a JSON text of small objects takes about this many times its size.
const GROWTH = 8
const SMALL_TEXT = 4 * 1_048_576

/** Throws where parsing a text could exhaust the heap, which would end the process and every other request. */
export function checkRoomToParse(text: string): void {
  if (text.length < SMALL_TEXT) return
  const heap = globalThis.process?.getBuiltinModule?.('v8')?.getHeapStatistics()
  if (!heap?.heap_size_limit || text.length * GROWTH < heap.heap_size_limit - heap.used_heap_size) return
  throw new RangeError(`the heap has no room for its ${text.length} bytes as one value. Send it in pages`)
}
