import { closeSync, openSync, readFileSync, readSync } from 'node:fs'
import { readMarkedText } from '../../body/text.js'

const CHUNK_BYTES = 1024 * 1024
const MAX_OPEN_FILES = 64

/** Reads parts of files, and keeps a few of them open. */
export class FileReader {
  readonly #descriptors = new Map<string, number>()
  /** Files in UTF-16, as PowerShell writes them, are held whole as UTF-8. */
  readonly #recoded = new Map<string, Buffer>()

  read(file: string, start: number, end: number): Buffer {
    const recoded = this.#recoded.get(file)
    if (recoded) return recoded.subarray(start, end)
    const buffer = Buffer.allocUnsafe(end - start)
    return buffer.subarray(0, readSync(this.#open(file), buffer, 0, buffer.length, start))
  }

  *chunks(file: string): Generator<Buffer> {
    const mark = this.read(file, 0, 2).toString('hex')
    if (mark === 'fffe' || mark === 'feff')
      this.#recoded.set(file, Buffer.from(readMarkedText(readFileSync(file))))
    for (let start = 0; ; ) {
      const chunk = this.read(file, start, start + CHUNK_BYTES)
      if (chunk.length === 0) return
      yield chunk
      start += chunk.length
    }
  }

  close(): void {
    for (const descriptor of this.#descriptors.values()) closeSync(descriptor)
    this.#descriptors.clear()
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
