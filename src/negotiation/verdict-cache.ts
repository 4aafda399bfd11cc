import { judge, type Verdict } from './judge.js'
import type { Terms } from './terms.js'

export const MAX_CACHED_PAIRS = 1000
export const MAX_CACHED_LENGTH = 512
const RECENT_PAIRS = 4

interface Entry {
  readonly accept: string
  readonly contentType: string | undefined
  readonly verdict: Verdict
}

/** Remembers verdicts by header pair. Their results are frozen, so requests can share them. */
export class VerdictCache {
  readonly #terms: Terms
  // A header is a fresh string on every request, and comparing one is cheaper than hashing it.
  readonly #recent: Entry[] = []
  #nextSlot = 0
  readonly #byAccept = new Map<string, Map<string | undefined, Entry>>()
  #size = 0

  constructor(terms: Terms) {
    this.#terms = terms
  }

  /** `contentType` is undefined for a request without a body. */
  get(accept: string, contentType: string | readonly string[] | undefined): Verdict {
    for (const entry of this.#recent) {
      if (entry.accept === accept && entry.contentType === contentType) return entry.verdict
    }
    if (typeof contentType === 'object' || accept.length + (contentType?.length ?? 0) > MAX_CACHED_LENGTH) {
      return judge(this.#terms, accept, contentType)
    }
    const entry = this.#byAccept.get(accept)?.get(contentType) ?? this.#add(accept, contentType)
    this.#recent[this.#nextSlot] = entry
    this.#nextSlot = (this.#nextSlot + 1) % RECENT_PAIRS
    return entry.verdict
  }

  #add(accept: string, contentType: string | undefined): Entry {
    // Starting over needs no bookkeeping on a hit, and the pairs in real use are back at once.
    if (this.#size === MAX_CACHED_PAIRS) {
      this.#byAccept.clear()
      this.#size = 0
    }
    const entry = { accept, contentType, verdict: judge(this.#terms, accept, contentType) }
    const byContentType = this.#byAccept.get(accept) ?? new Map()
    this.#byAccept.set(accept, byContentType.set(contentType, entry))
    this.#size++
    return entry
  }
}
