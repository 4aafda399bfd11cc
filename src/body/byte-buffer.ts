const EMPTY = new Uint8Array(0)
const LARGE_BYTES = 1_048_576

/** Gathers bytes in one growing block, so that a body sent a byte at a time costs no more than its size. */
export class ByteBuffer {
  #block: Uint8Array = EMPTY
  length = 0
  readonly #mostBytes: number

  /** With `mostBytes`, a large block grows in fewer steps, up to that. Memory that stays unwritten costs none. */
  constructor(mostBytes = 0) {
    this.#mostBytes = mostBytes
  }

  /** Takes over the first chunk without copying it. */
  append(chunk: Uint8Array): void {
    if (this.length === 0) this.#block = chunk
    else {
      this.#reserve(chunk.length)
      this.#block.set(chunk, this.length)
    }
    this.length += chunk.length
  }

  push(byte: number): void {
    this.#reserve(1)
    this.#block[this.length++] = byte
  }

  bytes(): Uint8Array {
    return this.length === this.#block.length ? this.#block : this.#block.subarray(0, this.length)
  }

  #reserve(count: number): void {
    if (this.length + count <= this.#block.length) return
    const needed = this.length + count
    const wanted =
      needed > LARGE_BYTES && needed <= this.#mostBytes
        ? Math.min(needed * 16, this.#mostBytes)
        : this.length * 2
    const larger = new Uint8Array(Math.max(needed, wanted))
    larger.set(this.bytes())
    this.#block = larger
  }
}
