import { ByteBuffer } from './byte-buffer.js'
import { type Chunk, toBytes } from './chunks.js'
import { type Coder, type Format, openCoder } from './compression.js'
import type { Framing } from './framing.js'
import { andThen, type MaybePromise } from './maybe-promise.js'

// What is converted in one go, where the body can be cut. It bounds the memory that a conversion takes.
const SLICE_BYTES = 256 * 1024

export interface PartOptions {
  readonly framing: Framing
  /** The most that one part may have. */
  readonly maxBytes: number
  /** The compression to undo and redo. */
  readonly format?: Format | undefined
  output(chunk: Chunk): void
}

/** Converts a body as it comes. A method returns a promise only while it is at work, and throws or rejects. */
export class PartByPart {
  readonly #options: PartOptions
  readonly #inflater: Coder | undefined
  readonly #deflater: Coder | undefined
  /** The start of a part that has not ended. */
  #rest: ByteBuffer
  #working: Promise<void> | undefined

  constructor(options: PartOptions) {
    const { format, output } = options
    this.#options = options
    this.#rest = new ByteBuffer(options.maxBytes)
    this.#inflater = format && openCoder(format, 'undo', (chunk) => this.#inTurn(() => this.#take(chunk)))
    this.#deflater = format && openCoder(format, 'redo', output)
  }

  write(chunk: Chunk): MaybePromise<void> {
    const bytes = toBytes(chunk)
    if (this.#inflater) return this.#inflater.write(bytes).then(() => this.#working)
    for (let at = 0; at < bytes.length; at += SLICE_BYTES)
      this.#inTurn(() => this.#take(bytes.subarray(at, at + SLICE_BYTES)))
    return this.#working
  }

  end(): MaybePromise<void> {
    return andThen(this.#inflater?.end(), () => {
      this.#inTurn(() => this.#convert(true))
      return andThen(this.#working, () => this.#deflater?.end())
    })
  }

  cancel(): void {
    this.#inflater?.cancel()
    this.#deflater?.cancel()
  }

  /** Keeps the parts in order where one takes time. After a failure, every later call fails too. */
  #inTurn(work: () => MaybePromise<void>): void {
    const working = andThen(this.#working, work)
    if (!working) return
    this.#working = working
    const forget = () => {
      if (this.#working === working) this.#working = undefined
    }
    working.then(forget, () => {})
  }

  #take(chunk: Uint8Array): MaybePromise<void> {
    const end = this.#options.framing.findEnd(chunk)
    if (end === undefined) return this.#keep(chunk)
    this.#rest.append(chunk.subarray(0, end))
    const converting = this.#convert(false)
    this.#keep(chunk.subarray(end))
    return converting
  }

  #keep(bytes: Uint8Array): void {
    const { maxBytes } = this.#options
    if (this.#rest.length + bytes.length > maxBytes) throw overLimit(maxBytes)
    this.#rest.append(bytes)
  }

  #convert(isLast: boolean): MaybePromise<void> {
    const parts = this.#rest.bytes()
    this.#rest = new ByteBuffer(this.#options.maxBytes)
    return andThen(this.#options.framing.convert(parts, isLast), (converted) => {
      if (converted.length > 0 && !this.#deflater) this.#options.output(converted)
      return converted.length > 0 ? this.#deflater?.write(toBytes(converted)) : undefined
    })
  }
}

export const overLimit = (maxBytes: number) =>
  new RangeError(
    `it is over ${maxBytes} bytes in one piece. Raise [limits.answerBytes], or send less at once`,
  )
