import { isKnown, transform } from '../body/compression.js'

/** What is gathered of one response, or inflated from it, in order to translate it. */
export const MAX_HELD_BYTES = 128 * 1_048_576

/** Undoes or redoes the compression that the app has put on a response. */
export async function recompress(
  bytes: Uint8Array,
  header: string,
  direction: 'undo' | 'redo',
): Promise<Uint8Array> {
  const coding = header.trim().toLowerCase()
  const format = coding === 'br' ? 'brotli' : coding.replace('x-gzip', 'gzip')
  if (!isKnown(format)) throw new TypeError(`Content-Encoding [${header}] cannot be undone`)
  const output = await transform(bytes, format, direction, MAX_HELD_BYTES)
  if (!output) throw new RangeError(`it inflates to over ${MAX_HELD_BYTES} bytes`)
  return output
}
