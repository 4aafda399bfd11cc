const EMPTY = new Uint8Array(0)

/** Gathers bytes in one growing block, so that a body sent a byte at a time costs no more than its size. */
export class ByteBuffer {
  #block: Uint8Array = EMPTY
  length = 0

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
    const larger = new Uint8Array(Math.max(this.length + count, this.length * 2))
    larger.set(this.bytes())
    this.#block = larger
  }
}
