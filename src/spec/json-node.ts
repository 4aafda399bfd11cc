import { isRecord } from '../options/checks.js'
import { excerpt } from '../text/quote.js'
import { SpecError } from './model.js'

/** A value in a spec file that knows its place, so that an error can name it. Null counts as absent. */
export class JsonNode {
  readonly file: string
  readonly value: unknown
  readonly #place: string

  constructor(file: string, value: unknown, place = '') {
    this.file = file
    this.value = value ?? undefined
    this.#place = place
  }

  get exists(): boolean {
    return this.value !== undefined
  }

  fail(expected: string): never {
    const found = this.exists ? excerpt(JSON.stringify(this.value), 60) : 'nothing'
    throw new SpecError(
      this.file,
      `at ${excerpt(this.#place) || 'the top'}: expected ${expected}, found ${found}`,
    )
  }

  #record(): Record<string, unknown> {
    if (!this.exists) return {}
    return isRecord(this.value) ? this.value : this.fail('an object')
  }

  get(key: string): JsonNode {
    return new JsonNode(this.file, this.#record()[key], this.#place ? `${this.#place}.${key}` : key)
  }

  entries(): [string, JsonNode][] {
    return Object.keys(this.#record()).map((key) => [key, this.get(key)])
  }

  /** The items of a list. A lone string stands for a list of one. */
  items(): JsonNode[] {
    if (!this.exists) return []
    if (typeof this.value === 'string') return [this]
    if (!Array.isArray(this.value)) this.fail('a list')
    return this.value.map((item, index) => new JsonNode(this.file, item, `${this.#place}[${index}]`))
  }

  string(): string {
    return typeof this.value === 'string' ? this.value : this.fail('a string')
  }

  /** The text of a string, a number or a boolean. */
  scalar(): string {
    return this.exists && typeof this.value !== 'object' ? String(this.value) : this.fail('a string')
  }

  flag(): boolean {
    return !this.exists || typeof this.value === 'boolean' ? this.value === true : this.fail('true or false')
  }

  optional<Value>(read: (node: JsonNode) => Value): Value | undefined {
    return this.exists ? read(this) : undefined
  }
}
