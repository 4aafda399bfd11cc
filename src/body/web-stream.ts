import { ByteBuffer } from './byte-buffer.js'

/** Reads until the stream ends or `buffer` holds more than `maxBytes`. */
export async function collectBytes(
  reader: ReadableStreamDefaultReader<Uint8Array>,
  maxBytes: number,
  buffer = new ByteBuffer(),
): Promise<Uint8Array> {
  while (buffer.length <= maxBytes) {
    const { done, value } = await reader.read()
    if (done) break
    buffer.append(value)
  }
  return buffer.bytes()
}
