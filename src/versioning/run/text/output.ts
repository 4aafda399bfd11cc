import { ByteBuffer } from '../../../body/byte-buffer.js'
import { type Chunk, toBytes } from '../../../body/chunks.js'

/** A string that is joined from many slices takes several times its length on the heap, so a long one goes to bytes. */
const MAX_JOINED_LENGTH = 1_000_000
/** From then on it goes in pieces that the garbage collector frees while they are young. */
const PIECE_LENGTH = 16_384

/** A state of the output to go back to. */
export interface Mark {
  readonly joined: string
  readonly copied: number
  readonly written: number
}

/** A copy of a text in which some stretches are replaced, from its start to its end. */
export class Output {
  readonly #text: string
  /** The end of the output, after what is in `#bytes`. */
  #joined = ''
  /** The text before this index is in the output, or was left out. */
  #copied = 0
  #bytes: ByteBuffer | undefined

  constructor(text: string) {
    this.#text = text
  }

  replace(start: number, end: number, replacement: string): void {
    this.#joined += this.#text.slice(this.#copied, start) + replacement
    this.#copied = end
    if (this.#joined.length > (this.#bytes ? PIECE_LENGTH : MAX_JOINED_LENGTH)) this.#flush()
  }

  #flush(): ByteBuffer {
    this.#bytes ??= new ByteBuffer(2 * this.#text.length)
    this.#bytes.append(toBytes(this.#joined))
    this.#joined = ''
    return this.#bytes
  }

  mark(): Mark {
    return { joined: this.#joined, copied: this.#copied, written: this.#bytes?.length ?? 0 }
  }

  goBackTo({ joined, copied, written }: Mark): void {
    this.#joined = joined
    this.#copied = copied
    if (this.#bytes) this.#bytes.length = written
  }

  finish(): Chunk {
    this.#joined += this.#text.slice(this.#copied)
    return this.#bytes ? this.#flush().bytes() : this.#joined
  }
}
