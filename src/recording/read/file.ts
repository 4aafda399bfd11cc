import { closeSync, openSync, readFileSync, readSync } from 'node:fs'
import { readMarkedText } from '../../body/text.js'

const BLOCK_BYTES = 32 * 1024
const MAX_OPEN_FILES = 64

/** Reads parts of files. It keeps a few files open, and the last block that it read. */
export class FileReader {
  readonly #descriptors = new Map<string, number>()
  /** Files in UTF-16, as PowerShell writes them, are held whole as UTF-8. */
  readonly #recoded = new Map<string, Buffer>()
  readonly #buffer = Buffer.allocUnsafe(2 * BLOCK_BYTES)
  #block = { file: '', start: 0, end: 0 }

  /** The bytes are good until the next call. */
  bytes(file: string, start: number, end: number): Buffer {
    const isHeld = this.#block.file === file && start >= this.#block.start && end <= this.#block.end
    if (!isHeld) {
      if (end - start > BLOCK_BYTES || this.#recoded.has(file)) return this.#read(file, start, end)
      const from = start - (start % BLOCK_BYTES)
      const length = readSync(this.#open(file), this.#buffer, 0, Math.max(BLOCK_BYTES, end - from), from)
      this.#block = { file, start: from, end: from + length }
    }
    const { start: offset, end: limit } = this.#block
    return this.#buffer.subarray(start - offset, Math.min(end, limit) - offset)
  }

  /** The whole file, piece by piece. Call it before any other method, since it finds the file's encoding. */
  chunks(file: string): Iterable<Buffer> {
    const mark = this.#read(file, 0, 2).toString('hex')
    if (mark !== 'fffe' && mark !== 'feff') return this.#blocks(file)
    const recoded = Buffer.from(readMarkedText(readFileSync(file)))
    this.#recoded.set(file, recoded)
    return [recoded]
  }

  close(): void {
    for (const descriptor of this.#descriptors.values()) closeSync(descriptor)
    this.#descriptors.clear()
  }

  *#blocks(file: string): Generator<Buffer> {
    for (let start = 0; ; start += BLOCK_BYTES) {
      const block = this.#read(file, start, start + BLOCK_BYTES)
      if (block.length === 0) return
      yield block
    }
  }

  #read(file: string, start: number, end: number): Buffer {
    const recoded = this.#recoded.get(file)
    if (recoded) return recoded.subarray(start, end)
    const buffer = Buffer.allocUnsafe(end - start)
    return buffer.subarray(0, readSync(this.#open(file), buffer, 0, buffer.length, start))
  }

  #open(file: string): number {
    const known = this.#descriptors.get(file)
    if (known !== undefined) return known
    if (this.#descriptors.size >= MAX_OPEN_FILES) this.close()
    const descriptor = openSync(file, 'r')
    this.#descriptors.set(file, descriptor)
    return descriptor
  }
}
