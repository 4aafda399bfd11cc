import type { ServerResponse } from 'node:http'
import type { Chunk } from '../../body/chunks.js'

export type Write = (this: ServerResponse, ...args: unknown[]) => unknown

/** The arguments of `write` or `end`, in any of their orders. */
export function readWriteArguments([chunk, encoding, last]: unknown[]): {
  chunk: Chunk
  done: (() => void) | undefined
} {
  const done = [chunk, encoding, last].find((given) => typeof given === 'function') as
    | (() => void)
    | undefined
  if (typeof chunk !== 'string')
    return { chunk: ArrayBuffer.isView(chunk) ? (chunk as Uint8Array) : '', done }
  const isUtf8 = typeof encoding !== 'string' || /^utf-?8$/i.test(encoding)
  return { chunk: isUtf8 ? chunk : Buffer.from(chunk, encoding as BufferEncoding), done }
}
