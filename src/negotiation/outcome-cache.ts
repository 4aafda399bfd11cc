import { type BodyReading, readContentType } from './content-type.js'
import type { HeaderRules } from './header-rules.js'
import { type Circumstances, judgeAccept } from './judge.js'
import type { Outcome } from './outcome.js'
import { ownRanges } from './own-ranges.js'

export const MAX_CACHED_PAIRS = 1000
export const MAX_CACHED_LENGTH = 512
const RECENT_PAIRS = 4

interface Entry {
  readonly accept: string
  readonly contentType: string | undefined
  readonly outcome: Outcome
}

/** A new Accept seldom comes with a new Content-Type, so what that says is kept too. */
interface Group {
  readonly reading: BodyReading
  readonly byAccept: Map<string, Entry>
}

/** Remembers outcomes by header pair. Their results are frozen, so requests can share them. */
export class OutcomeCache {
  readonly rules: HeaderRules
  readonly #circumstances: Circumstances
  // A header is a fresh string on every request, and comparing one is cheaper than hashing it.
  readonly #recent: Entry[] = []
  #nextSlot = 0
  readonly #byContentType = new Map<string | undefined, Group>()
  #size = 0
  /** By the place that names a version, and then by that version. */
  readonly #variants = new Map<string, Map<string, OutcomeCache>>()
  /** The last date on which a version went and the next, between which the outcomes hold. */
  #validFrom = Infinity
  #validUntil = -Infinity

  constructor(rules: HeaderRules, circumstances: Circumstances = {}) {
    this.rules = rules
    this.#circumstances = circumstances
  }

  /** `contentType` is undefined for a request without a body. */
  get(accept: string, contentType: string | readonly string[] | undefined): Outcome {
    const outcome = this.#find(accept, contentType)
    // No date changes what a client of the current version gets, so only the others pay for the clock.
    const isTimeless = outcome.version === this.rules.current && outcome.result.ok
    if (isTimeless || this.rules.history.endDates.length === 0) return outcome
    const now = Date.now()
    if (now >= this.#validFrom && now < this.#validUntil) return outcome
    this.#startOverAt(now)
    return this.#find(accept, contentType)
  }

  #startOverAt(now: number): void {
    const { endDates } = this.rules.history
    this.#validFrom = Math.max(...endDates.filter((end) => end <= now))
    this.#validUntil = Math.min(...endDates.filter((end) => end > now))
    this.#recent.length = 0
    this.#nextSlot = 0
    this.#byContentType.clear()
    this.#size = 0
  }

  #find(accept: string, contentType: string | readonly string[] | undefined): Outcome {
    for (const entry of this.#recent) {
      if (entry.accept === accept && entry.contentType === contentType) return entry.outcome
    }
    if (typeof contentType === 'object' || accept.length + (contentType?.length ?? 0) > MAX_CACHED_LENGTH) {
      return judgeAccept(this.rules, accept, readContentType(this.rules, contentType), this.#circumstances)
    }
    const entry = this.#entryFor(accept, contentType)
    this.#recent[this.#nextSlot] = entry
    this.#nextSlot = (this.#nextSlot + 1) % RECENT_PAIRS
    return entry.outcome
  }

  /** The cache for requests that name a listed version in this place, or get it from a pin. */
  under(source: string | undefined, version: string): OutcomeCache {
    let byVersion = this.#variants.get(source ?? '')
    if (!byVersion) {
      byVersion = new Map()
      this.#variants.set(source ?? '', byVersion)
    }
    let variant = byVersion.get(version)
    if (!variant) {
      const circumstances = source === undefined ? { pinned: version } : { stated: [{ source, version }] }
      variant = new OutcomeCache(this.rules, circumstances)
      byVersion.set(version, variant)
    }
    return variant
  }

  #entryFor(accept: string, contentType: string | undefined): Entry {
    const known = this.#byContentType.get(contentType)?.byAccept.get(accept)
    if (known) return known
    const own = ownRanges(this.rules, accept)
    const alike = own === undefined ? undefined : this.#entryFor(own, contentType).outcome

    // Starting over needs no bookkeeping on a hit, and the pairs in real use are back at once.
    if (this.#size === MAX_CACHED_PAIRS) {
      this.#byContentType.clear()
      this.#size = 0
    }
    let group = this.#byContentType.get(contentType)
    if (!group) {
      group = { reading: readContentType(this.rules, contentType), byAccept: new Map() }
      this.#byContentType.set(contentType, group)
    }
    // A refusal may quote the whole header.
    const outcome = alike?.result.ok
      ? alike
      : judgeAccept(this.rules, accept, group.reading, this.#circumstances)
    const entry = { accept, contentType, outcome }
    group.byAccept.set(accept, entry)
    this.#size++
    return entry
  }
}
