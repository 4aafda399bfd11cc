import type { Chunk } from '../../../body/chunks.js'
import { parseExactJson } from '../../../body/exact-numbers.js'
import { checkRoomToParse } from '../../../body/heap.js'
import { stringifyJson } from '../../../body/json-codecs.js'
import type { Plan } from '../plan.js'
import type { Run } from '../run.js'
import { convertValue } from '../value/convert.js'
import { renameInFlatList } from './flat-list.js'
import {
  CLOSE_LIST,
  CLOSE_OBJECT,
  COMMA,
  MALFORMED,
  OPEN_LIST,
  OPEN_OBJECT,
  skipColon,
  skipComma,
  skipSpace,
  skipString,
  skipValue,
  stringAt,
} from './json-text.js'
import { canSearchKeys, KeyFinder } from './key-finder.js'
import { Output } from './output.js'
import { type Spelling, spellingOf } from './spelling.js'

const MAX_LENGTH_FOR_ONE_PARSE = 1_000_000

/** How the objects of one plan are read in one text. */
interface Reading {
  readonly plan: Plan
  readonly spelling: Spelling
  readonly finder: KeyFinder | undefined
}

/** Copies a text in slices, but for what a plan changes. Each step returns the index after its value. */
class Rewriter {
  readonly #text: string
  readonly #run: Run
  readonly #output: Output
  readonly #readings = new Map<Plan, Reading>()
  #last: Reading | undefined
  #canSearchKeys: boolean | undefined

  constructor(text: string, run: Run) {
    this.#text = text
    this.#run = run
    this.#output = new Output(text)
  }

  rewrite(plan: Plan): Chunk {
    const text = this.#text
    if (skipSpace(text, this.#value(skipSpace(text, 0), plan)) < text.length) throw MALFORMED
    return this.#output.finish()
  }

  #value(start: number, plan: Plan | undefined): number {
    if (!plan) return skipValue(this.#text, start)
    if (plan.union || plan.sequence || plan.converter || plan.retype) return this.#parsed(start, plan)
    const char = this.#text.charCodeAt(start)
    if (char === OPEN_OBJECT)
      return this.#object(start, this.#last?.plan === plan ? this.#last : this.#readingOf(plan))
    if (char === OPEN_LIST)
      return this.#parsesEachItem(plan) ? this.#parsed(start, plan) : this.#list(start, plan)
    return plan.values || plan.text ? this.#parsed(start, plan) : skipValue(this.#text, start)
  }

  /** One parse of a list is quicker than one for each item, but holds all of them in memory. */
  #parsesEachItem({ items }: Plan): boolean {
    return (
      !!items &&
      this.#text.length < MAX_LENGTH_FOR_ONE_PARSE &&
      this.#readingOf(items).spelling.fillings === undefined
    )
  }

  /** The slow way, for this value only. */
  #parsed(start: number, plan: Plan): number {
    const end = skipValue(this.#text, start)
    const text = this.#text.slice(start, end)
    checkRoomToParse(text)
    const value = parseExactJson(text)
    const result = convertValue(value, plan, this.#run)
    if (result !== value) this.#output.replace(start, end, stringifyJson(result))
    return end
  }

  #list(start: number, plan: Plan): number {
    const text = this.#text
    let at = skipSpace(text, start + 1)
    if (text.charCodeAt(at) === CLOSE_LIST) return at + 1
    for (let index = 0; ; index++) {
      at = skipSpace(text, this.#value(at, plan.itemAt(index)))
      const char = text.charCodeAt(at)
      if (char === CLOSE_LIST) return at + 1
      if (char !== COMMA) throw MALFORMED
      at = skipSpace(text, at + 1)
    }
  }

  #readingOf(plan: Plan): Reading {
    this.#last = this.#readings.get(plan) ?? this.#prepare(plan)
    return this.#last
  }

  #prepare(plan: Plan): Reading {
    const spelling = spellingOf(plan)
    const { endings } = spelling
    if (endings) this.#canSearchKeys ??= canSearchKeys(this.#text)
    const reading = {
      plan,
      spelling,
      finder: endings && this.#canSearchKeys ? new KeyFinder(this.#text, endings) : undefined,
    }
    this.#readings.set(plan, reading)
    return reading
  }

  #object(start: number, { plan, spelling, finder }: Reading): number {
    const { fillings } = spelling
    if (fillings === undefined) return this.#parsed(start, plan)
    const text = this.#text
    const before = this.#output.mark()
    /** The first member that is not dropped. */
    let first = skipSpace(text, start + 1)
    let at = first
    for (;;) {
      const key = finder ? finder.next(at) : at === first ? at : skipComma(text, at)
      if (text.charCodeAt(key) === CLOSE_OBJECT) {
        if (fillings) this.#output.replace(key, key, key === first ? fillings : `,${fillings}`)
        return key + 1
      }
      const keyEnd = finder ? finder.end : skipString(text, key)
      const name = finder ? '' : stringAt(text, key, keyEnd)
      const field = finder ? spelling.fields[finder.found] : spelling.byName.get(name)
      if (field?.isContested) {
        this.#output.goBackTo(before)
        return this.#parsed(start, plan)
      }
      if (field && field.name === undefined) {
        at = skipValue(text, skipColon(text, keyEnd))
        if (key === first) {
          first = at = skipComma(text, at)
          this.#output.replace(key, at, '')
        } else this.#output.replace(text.lastIndexOf(',', key), at, '')
        continue
      }
      if (field?.newKey) this.#output.replace(key, keyEnd, field.newKey)
      const within = field ? field.plan : plan.entry?.(name)
      at = finder && !within ? keyEnd : this.#value(skipColon(text, keyEnd), within)
    }
  }
}

function convertFlatList(text: string, { items, tuple, changesValue }: Plan): string | undefined {
  if (!items || tuple || changesValue || text.length > MAX_LENGTH_FOR_ONE_PARSE) return undefined
  const { replacements } = spellingOf(items)
  return replacements && renameInFlatList(text, replacements)
}

/** Converts a response as JSON text, in one pass. Undefined if it is seen not to be JSON. */
export function convertJson(text: string, plan: Plan, run: Run): Chunk | undefined {
  try {
    return convertFlatList(text, plan) ?? new Rewriter(text, run).rewrite(plan)
  } catch (error) {
    if (error === MALFORMED) return undefined
    throw error
  }
}
