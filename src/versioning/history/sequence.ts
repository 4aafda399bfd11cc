import type { Conversion } from '../conversion.js'
import { remember } from '../remember.js'

/** A conversion, with the version that it leads from. */
export interface Stage {
  readonly version: number
  readonly conversion: Conversion
}

/** The conversions that a request meets, in order. Equal sequences are one object, so what is composed for one is shared. */
export class Sequence {
  /** What has been composed of it, by the sequence before it, and by a key for how the URL names the version. */
  readonly composed = new WeakMap<Sequence, Map<string, Conversion | undefined>>()
  readonly #before: Sequence | undefined
  readonly #last: Stage | undefined
  readonly #longer = new Map<number, WeakMap<Conversion, Sequence>>()

  constructor(before?: Sequence, last?: Stage) {
    this.#before = before
    this.#last = last
  }

  followedBy(version: number, conversion: Conversion): Sequence {
    const byConversion = remember(this.#longer, version, () => new WeakMap())
    return remember(byConversion, conversion, () => new Sequence(this, { version, conversion }))
  }

  /** The oldest first. */
  stages(): Stage[] {
    return this.#before && this.#last ? [...this.#before.stages(), this.#last] : []
  }
}
