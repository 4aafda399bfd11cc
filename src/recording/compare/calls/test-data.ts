import { isIdName, nameTest } from '../../names.js'
import type { Exchange } from '../../read/exchange.js'
import { hashOf } from '../hash.js'
import { visitLeaves } from '../leaves.js'
import { SIDES, type Side } from '../runs.js'

// They tell how a request travelled, or are compared in another way.
const isAmbientHeader = nameTest(
  /^(?:sec|content|accept encoding|x forwarded|x b3|if)\b|^(?:host|user agent|connection|transfer encoding|accept|origin|referer|cookie|traceparent|tracestate|priority|te|authority|method|path|scheme)$/,
)

export const chosenHeaders = ({ request }: Exchange) =>
  [...request.headers].filter(([name]) => !isAmbientHeader(name))

/** Goes by a name that no field has. */
export const SEGMENT = '/'
const FIELD = '{}'
const HEADER = ':'
const MARKS = [SEGMENT, FIELD, HEADER]

// One number holds how often each of the three runs sent a value.
const COUNT_BITS = 10
const FULL = 2 ** COUNT_BITS - 1
const countOf = (counts: number, side: number) => (counts >> (side * COUNT_BITS)) & FULL

/** A text may come back under any name and in another case. A short value is known only with its name. */
function keyOf(name: string, value: unknown): number {
  const isDistinctive = typeof value === 'string' && value.length > 3 && !MARKS.includes(name)
  return hashOf(isDistinctive ? value.trim().toLowerCase() : `${name}=${value}`)
}

/** Tells the values that the tests always send from those that they make up or are given in each run. */
export class TestData {
  readonly #counts = new Map<number, number>()
  /** The field of a body for each value that several runs have sent. */
  readonly #fieldsOfShared = new Map<number, string>()
  #pickedFields: Set<string> | undefined
  readonly #issuedIds = new Set<number>()
  readonly #requests = { old: 0, now: 0, noise: 0 }
  readonly #hasNoise: boolean

  constructor(hasNoise: boolean) {
    this.#hasNoise = hasNoise
  }

  learn(side: Side, exchange: Exchange): void {
    this.#requests[side]++
    const index = SIDES.indexOf(side)
    const count = (name: string, value: unknown) => {
      const key = keyOf(name, value)
      const counts = this.#counts.get(key) ?? 0
      // A full count starts again at 1, so that it still tells that the value was sent.
      const step = countOf(counts, index) === FULL ? 1 - FULL : 1
      this.#counts.set(key, counts + step * 2 ** (index * COUNT_BITS))
      return { key, isShared: counts !== countOf(counts, index) << (index * COUNT_BITS) }
    }
    for (const segment of exchange.segments) count(SEGMENT, segment)
    for (const [name, value] of exchange.url.searchParams) count(name, value)
    for (const [name, value] of chosenHeaders(exchange)) {
      count(HEADER, name)
      count(name, value)
    }
    visitLeaves(exchange.request.body.value, (value, name) => {
      count(FIELD, name)
      const { key, isShared } = count(name, value)
      if (isShared && value !== '' && value !== null) this.#fieldsOfShared.set(key, name)
    })
    if (exchange.status === 201 || (exchange.method === 'POST' && exchange.status < 400))
      this.#learnIds(exchange)
  }

  #learnIds({ response }: Exchange): void {
    const location = response.headers.get('location')
    if (location) this.#issuedIds.add(hashOf(location.slice(location.lastIndexOf('/') + 1)))
    visitLeaves(response.body.value, (value, name) => {
      if (isIdName(name)) this.#issuedIds.add(hashOf(String(value)))
    })
  }

  /** Without a second old run, the first one counts for both. */
  #countsOf(key: number): Record<Side, number> {
    const counts = this.#counts.get(key) ?? 0
    return {
      old: countOf(counts, 0),
      now: countOf(counts, 1),
      noise: countOf(counts, this.#hasNoise ? 2 : 0),
    }
  }

  /** The server gave it out in some run. A counter gives the same ids to other records when tests change order. */
  isIssuedId(value: unknown): boolean {
    return this.#issuedIds.has(hashOf(String(value)))
  }

  isSentInEveryRun(name: string, value: unknown): boolean {
    const { old, now, noise } = this.#countsOf(keyOf(name, value))
    return old > 0 && now > 0 && noise > 0
  }

  /** Where the old runs made the same calls, what only one of them sent is random. */
  isSentInOneOldRun(name: string, value: unknown): boolean {
    const { old, noise } = this.#countsOf(keyOf(name, value))
    return old > 0 !== noise > 0 && this.#requests.old === this.#requests.noise
  }

  isHeaderOfEveryRun(name: string): boolean {
    return this.isSentInEveryRun(HEADER, name)
  }

  isFixed(name: string, value: unknown): boolean {
    return this.isSentInEveryRun(name, value) && !this.#isPicked(keyOf(name, value))
  }

  /** An answer that repeats such a value proves nothing. */
  isRandom(name: string, value: unknown): boolean {
    const key = keyOf(name, value)
    const { old, now, noise } = this.#countsOf(key)
    return old !== now || old !== noise || (old > 0 && this.#isPicked(key))
  }

  /** Whether a value's field is filled at random from a few choices, so that every run may have it by chance. */
  #isPicked(key: number): boolean {
    this.#pickedFields ??= this.#findPickedFields()
    const name = this.#fieldsOfShared.get(key)
    return name !== undefined && this.#pickedFields.has(name)
  }

  /** Such a field has some value that several runs of the same tests sent, but not equally often. */
  #findPickedFields(): Set<string> {
    const fields = new Set<string>()
    for (const [key, name] of this.#fieldsOfShared) {
      const { old, now, noise } = this.#countsOf(key)
      if (old !== noise || (old !== now && this.#requests.old === this.#requests.now)) fields.add(name)
    }
    if (fields.size === 0) return fields
    // Tests that pick at random toss coins too, and those often come out even.
    for (const name of new Set(this.#fieldsOfShared.values()))
      if (this.isSentInEveryRun(name, true) && this.isSentInEveryRun(name, false)) fields.add(name)
    return fields
  }

  /** A key of an object that some run sent as a value, and another never. */
  isRandomKey(key: string): boolean {
    return this.isRandom('', key) && !this.isSentInEveryRun('', key) && !this.isSentInEveryRun(FIELD, key)
  }

  /** The new run sent a field of this name less often than the old one, as where tests fill it in at random. */
  isRandomField(name: string): boolean {
    const { old, now, noise } = this.#countsOf(keyOf(FIELD, name))
    // A second old run that sent it as often shows that chance has no part in it.
    const isSteady = this.#hasNoise && noise === old
    return now < old && !isSteady && this.#requests.old === this.#requests.now
  }
}
