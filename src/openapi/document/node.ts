import { isRecord } from '../../options/checks.js'
import { excerpt } from '../../text/quote.js'
import { OpenApiError, type Place } from './place.js'
import type { Source } from './source.js'

/** Takes what is wrong with a document. It is `fatal` unless the rest means the same without it. */
export type Report = (place: Place, problem: string, fatal: boolean) => void

export const failFast: Report = (place, problem, fatal) => {
  if (fatal) throw new OpenApiError(place, problem)
}

function show(value: unknown): string {
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'a list' : 'an object'
  return typeof value === 'string' ? excerpt(JSON.stringify(value), 60) : String(value ?? 'nothing')
}

/** A value in a document that knows its place. One of the wrong kind is reported, and then counts as absent. */
export class DocumentNode implements Place {
  readonly value: unknown
  readonly #source: Source
  readonly #report: Report
  readonly #parent: DocumentNode | undefined
  readonly #key: string

  constructor(source: Source, report: Report, value = source.value, parent?: DocumentNode, key = '') {
    this.value = value
    this.#source = source
    this.#report = report
    this.#parent = parent
    this.#key = key
  }

  get source(): Source {
    return this.#source
  }
  get parent(): DocumentNode | undefined {
    return this.#parent
  }
  get keys(): string[] {
    return this.#parent ? [...this.#parent.keys, this.#key] : []
  }
  get file(): string {
    return this.#source.placeOf(this.keys).file
  }
  get pointer(): string {
    return this.#source.placeOf(this.keys).pointer
  }
  get line(): number | undefined {
    return this.#source.placeOf(this.keys).line
  }
  get exists(): boolean {
    return this.value !== undefined && this.value !== null
  }

  fail(problem: string, fatal = true): undefined {
    this.#report(this, problem, fatal)
  }

  expected(what: string, fatal = true): undefined {
    this.fail(`expected ${what}, found ${show(this.value)}`, fatal)
  }

  record(): Readonly<Record<string, unknown>> {
    if (isRecord(this.value)) return this.value
    if (this.exists) this.expected('an object')
    return {}
  }

  get(key: string): DocumentNode {
    const { value } = this
    const has = typeof value === 'object' && value !== null && Object.hasOwn(value, key)
    const member = has ? (value as Record<string, unknown>)[key] : undefined
    return new DocumentNode(this.#source, this.#report, member ?? null, this, key)
  }

  entries(): [string, DocumentNode][] {
    const record = this.record()
    return Object.keys(record).flatMap((key) => (record[key] === undefined ? [] : [[key, this.get(key)]]))
  }

  /** The entries of an object that may also have extensions. */
  fields(): [string, DocumentNode][] {
    return this.entries().filter(([key]) => !key.startsWith('x-'))
  }

  items(): DocumentNode[] {
    if (Array.isArray(this.value)) return this.value.map((_, index) => this.get(String(index)))
    if (this.exists) this.expected('a list')
    return []
  }

  /** YAML reads some names and versions as numbers. */
  text(): string | undefined {
    if (!this.exists) return undefined
    return typeof this.value === 'object' ? this.expected('a string', false) : String(this.value)
  }

  flag(): boolean | undefined {
    if (!this.exists) return undefined
    // YAML 1.1 tools write and read these words as booleans.
    if (/^(?:true|yes|on)$/i.test(String(this.value))) return true
    return /^(?:false|no|off)$/i.test(String(this.value)) ? false : this.expected('true or false', false)
  }

  number(): number | undefined {
    if (!this.exists) return undefined
    const isText = typeof this.value === 'string' && this.value.trim() !== ''
    const number = isText || typeof this.value === 'bigint' ? Number(this.value) : this.value
    return typeof number === 'number' && !Number.isNaN(number) ? number : this.expected('a number', false)
  }
}
