import type { Schema } from '../schema/model.js'
import { subschemasOf } from '../schema/parts.js'

/** Whether a schema is that of a text with JSON in it. */
export const holdsJson = ({ contentSchema, contentMediaType = '', contentEncoding }: Schema) =>
  contentSchema !== undefined && contentEncoding === undefined && /[/+]json\b/.test(contentMediaType)

/** The schemas that describe a value or a part of it. */
function within(schema: Schema): Schema[] {
  return subschemasOf({
    ...schema,
    not: undefined,
    if: undefined,
    contentSchema: holdsJson(schema) ? schema.contentSchema : undefined,
  })
}

/** The changed schemas, and all that hold one. It looks at each schema once, and only when asked about it. */
export class Dependents {
  readonly #found: Set<Schema>
  readonly #holders = new Map<Schema, Schema[]>()
  readonly #seen = new Set<Schema>()

  constructor(changed: Iterable<Schema>) {
    this.#found = new Set(changed)
  }

  has = (start: Schema): boolean => {
    if (this.#found.size === 0 || this.#seen.has(start)) return this.#found.has(start)
    const found = new Set<Schema>()
    const fresh = [start]
    this.#seen.add(start)
    for (const schema of fresh) {
      for (const inner of within(schema)) {
        if (this.#found.has(inner)) found.add(schema)
        const holders = this.#holders.get(inner) ?? []
        this.#holders.set(inner, holders)
        holders.push(schema)
        if (!this.#seen.has(inner)) fresh.push(inner)
        this.#seen.add(inner)
      }
    }
    for (const schema of found) {
      this.#found.add(schema)
      for (const holder of this.#holders.get(schema) ?? []) found.add(holder)
    }
    return this.#found.has(start)
  }
}
