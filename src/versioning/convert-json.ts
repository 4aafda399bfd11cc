import { parseExactJson } from '../body/exact-numbers.js'
import { stringifyJson } from '../body/json-codecs.js'
import { convertValue } from './convert.js'
import {
  CLOSE_LIST,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  MALFORMED,
  OPEN_LIST,
  OPEN_OBJECT,
  QUOTE,
  skipSpace,
  skipString,
  skipValue,
} from './json-text.js'
import type { FieldPlan, Plan } from './plan.js'
import type { Run } from './run.js'

/** A plan's fields as they are spelled in JSON, with their quotes. */
interface Spelling {
  readonly keys: readonly {
    readonly key: string
    readonly newKey: string | undefined
    readonly field: FieldPlan
  }[]
  /** The members that are added to every object. Undefined where an object has to be parsed. */
  readonly fillings: string | undefined
}

const spellings = new WeakMap<Plan, Spelling>()

function spell(plan: Plan): Spelling {
  const keys = [...plan.fields].map(([name, field]) => ({
    key: JSON.stringify(name),
    newKey: field.name === name ? undefined : JSON.stringify(field.name),
    field,
  }))
  const names = new Set([...plan.fields.values()].map((field) => field.conflict && field.name))
  const isPlain =
    plan.moves.length === 0 &&
    plan.fillings.every(
      ({ name, filling }) => typeof filling !== 'function' && !names.has(name) && names.add(name),
    )
  const members = isPlain
    ? plan.fillings.map(({ name, filling }) => `${JSON.stringify(name)}:${stringifyJson(filling)}`)
    : undefined
  const spelling = { keys, fillings: members?.join(',') }
  spellings.set(plan, spelling)
  return spelling
}

/** Copies a text in slices, but for what a plan changes. Each step returns the index after its value. */
class Rewriter {
  readonly #text: string
  readonly #run: Run
  #output = ''
  /** The text before this index is in the output, or was left out. */
  #copied = 0
  /** The next backslash that has not been passed. A name with one may be another spelling of a planned one. */
  #escape = -1

  constructor(text: string, run: Run) {
    this.#text = text
    this.#run = run
  }

  rewrite(plan: Plan): string {
    const text = this.#text
    if (skipSpace(text, this.#value(skipSpace(text, 0), plan)) < text.length) throw MALFORMED
    return this.#output + text.slice(this.#copied)
  }

  #replace(start: number, end: number, replacement: string): void {
    this.#output += this.#text.slice(this.#copied, start) + replacement
    this.#copied = end
  }

  #value(start: number, plan: Plan | undefined): number {
    if (!plan) return skipValue(this.#text, start)
    if (plan.union || plan.converter) return this.#parsed(start, plan)
    const char = this.#text.charCodeAt(start)
    if (char === OPEN_OBJECT) return this.#object(start, plan, spellings.get(plan) ?? spell(plan))
    if (char === OPEN_LIST) return this.#list(start, plan)
    return plan.values ? this.#parsed(start, plan) : skipValue(this.#text, start)
  }

  /** The slow way, for this value only. */
  #parsed(start: number, plan: Plan): number {
    const end = skipValue(this.#text, start)
    const value = parseExactJson(this.#text.slice(start, end))
    const result = convertValue(value, plan, this.#run)
    if (result !== value) this.#replace(start, end, stringifyJson(result))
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

  #nameAt(start: number, end: number): string {
    return JSON.parse(this.#text.slice(start, end))
  }

  #object(start: number, plan: Plan, { keys, fillings }: Spelling): number {
    if (fillings === undefined) return this.#parsed(start, plan)
    const text = this.#text
    const output = this.#output
    const copied = this.#copied
    let isEmpty = true
    let comma = -1
    let at = skipSpace(text, start + 1)
    while (comma >= 0 || text.charCodeAt(at) !== CLOSE_OBJECT) {
      if (text.charCodeAt(at) !== QUOTE) throw MALFORMED
      const keyEnd = skipString(text, at)
      if (this.#escape < at) this.#escape = text.indexOf('\\', at) >>> 0
      const respelled = this.#escape < keyEnd ? JSON.stringify(this.#nameAt(at, keyEnd)) : undefined
      let known: Spelling['keys'][number] | undefined
      for (const candidate of keys) {
        const { key } = candidate
        if (respelled ? key === respelled : key.length === keyEnd - at && text.startsWith(key, at))
          known = candidate
      }
      const field = known?.field
      if (field?.isContested) {
        this.#output = output
        this.#copied = copied
        return this.#parsed(start, plan)
      }
      const colon = skipSpace(text, keyEnd)
      if (text.charCodeAt(colon) !== COLON) throw MALFORMED
      const valueStart = skipSpace(text, colon + 1)
      if (field && field.name === undefined) {
        const end = skipValue(text, valueStart)
        this.#replace(comma < 0 ? at : comma, end, '')
        at = end
      } else {
        // Every member before this one was dropped.
        if (isEmpty && comma >= 0) this.#replace(comma, comma + 1, '')
        isEmpty = false
        if (known?.newKey) this.#replace(at, keyEnd, known.newKey)
        at = this.#value(valueStart, field ? field.plan : plan.entry?.(this.#nameAt(at, keyEnd)))
      }
      at = skipSpace(text, at)
      if (text.charCodeAt(at) === CLOSE_OBJECT) break
      if (text.charCodeAt(at) !== COMMA) throw MALFORMED
      comma = at
      at = skipSpace(text, at + 1)
    }
    if (fillings) this.#replace(at, at, isEmpty ? fillings : `,${fillings}`)
    return at + 1
  }
}

/** Converts a response as JSON text, in one pass. Undefined if it is seen not to be JSON. */
export function convertJson(text: string, plan: Plan, run: Run): string | undefined {
  try {
    return new Rewriter(text, run).rewrite(plan)
  } catch (error) {
    if (error === MALFORMED) return undefined
    throw error
  }
}
