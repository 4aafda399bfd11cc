import type { Readable } from 'node:stream'
import { ByteBuffer } from '../../body/byte-buffer.js'

interface StreamState {
  /** No public property says that the last byte has come before 'end', and after that nothing can be put back. */
  readonly ended: boolean
  readonly length: number
  readonly buffer: Iterable<unknown>
  readonly pipes: readonly unknown[]
  flowing: boolean | null
  dataEmitted: boolean
}

const stateOf = (stream: Readable) => (stream as unknown as { _readableState: StreamState })._readableState

function readBytes(stream: Readable): Uint8Array {
  const chunk: Buffer | string = stream.read()
  return typeof chunk === 'string' ? Buffer.from(chunk, stream.readableEncoding ?? 'utf8') : chunk
}

/** Takes the listeners for 'data' off, so that they get the bytes only once. Returns the undoing. */
function holdListeners(stream: Readable): () => void {
  const listeners = stream.rawListeners('data') as ((chunk: unknown) => void)[]
  for (const listener of listeners) stream.off('data', listener)
  return () => {
    for (const listener of listeners) stream.on('data', listener)
  }
}

/** Whether a parser that the stream was piped to has yet to finish. */
export const isPiped = (stream: Readable) => stateOf(stream).pipes.length > 0

/**
 * A small body comes in one packet with its headers, and is in the stream's buffer a moment after them.
 * Looking there spares the listeners and the reading. Any other body is left to `otherwise`.
 */
export function readIfBuffered<Other>(
  stream: Readable,
  length: number,
  otherwise: () => Promise<Other>,
): Promise<Uint8Array | Other> {
  const state = stateOf(stream)
  if (state.flowing !== null) return otherwise()
  // A listener that is added meanwhile must not start the flow.
  state.flowing = false
  return Promise.resolve().then<Uint8Array | Other>(() => {
    if (state.flowing) return otherwise()
    state.flowing = null
    if (state.length !== length || stream.destroyed || stream.listenerCount('data') > 0) return otherwise()
    const [chunk] = state.buffer
    return chunk instanceof Uint8Array && chunk.length === length ? chunk : otherwise()
  })
}

/**
 * Reads until the stream ends or more than `maxBytes` have come, then puts the bytes back, so that an upload
 * handler or another parser still finds the whole body.
 */
export function readAndPutBack(
  stream: Readable & { aborted?: boolean },
  maxBytes: number,
): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    const buffer = new ByteBuffer()
    const releaseListeners = holdListeners(stream)

    function stop() {
      stream.off('readable', take).off('close', abort).off('error', abort)
      if (buffer.length > 0 && !stream.destroyed) stream.unshift(buffer.bytes())
      // Any sooner, and the stream would start to flow before a second, longer look could begin.
      queueMicrotask(releaseListeners)
    }
    function abort() {
      stop()
      reject(new Error('The request was aborted'))
    }
    function take() {
      while (stream.readableLength > 0 && buffer.length <= maxBytes) buffer.append(readBytes(stream))
      // HTTP/2 ends the stream of a request that was reset.
      if (stream.aborted || stream.destroyed) abort()
      else if (buffer.length > maxBytes || stateOf(stream).ended) {
        stop()
        resolve(buffer.bytes())
      } else stream.read(0)
    }

    if (stateOf(stream).ended || stream.destroyed) return take()
    // With a read under way, listening starts no other, which would end an empty stream before its handler listens.
    stream.read(0)
    stream.on('readable', take).on('close', abort).on('error', abort)
  })
}

/** Puts other bytes in a stream that holds its whole body unread, as if the client had sent those. Gives the old ones. */
export function replaceBuffered(stream: Readable, bytes: Uint8Array | undefined): Uint8Array {
  const releaseListeners = holdListeners(stream)
  const before = new ByteBuffer()
  while (stream.readableLength > 0) before.append(readBytes(stream))
  const after = bytes ?? before.bytes()
  if (after.length > 0) stream.unshift(after)
  // `new Request()` refuses a stream that has been read from.
  stateOf(stream).dataEmitted = false
  releaseListeners()
  return before.bytes()
}
