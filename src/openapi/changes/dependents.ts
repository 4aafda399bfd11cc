import type { Schema } from '../schema/model.js'
import { subschemasOf } from '../schema/parts.js'

/** Whether a schema is that of a text with JSON in it. */
export const holdsJson = ({ contentSchema, contentMediaType = '', contentEncoding }: Schema) =>
  contentSchema !== undefined && contentEncoding === undefined && /[/+]json\b/.test(contentMediaType)

/** The schemas that describe a value or a part of it. */
function within(schema: Schema): Schema[] {
  const { not, if: condition, contentSchema } = schema
  if (!not && !condition && !contentSchema) return subschemasOf(schema)
  const content = holdsJson(schema) ? contentSchema : undefined
  return subschemasOf({ ...schema, not: undefined, if: undefined, contentSchema: content })
}

/** The changed schemas, and all that hold one. It looks at each schema once, and only when asked about it. */
export class Dependents {
  readonly #found: Set<Schema>
  readonly #seen = new Set<Schema>()

  constructor(changed: Iterable<Schema>) {
    this.#found = new Set(changed)
  }

  has = (start: Schema): boolean => {
    if (this.#found.size > 0 && !this.#seen.has(start)) this.#explore(start)
    return this.#found.has(start)
  }

  /** All that was seen before is settled, since everything within it was seen with it. */
  #explore(start: Schema): void {
    const holders = new Map<Schema, Schema[]>([[start, []]])
    const found = new Set<Schema>()
    for (const schema of holders.keys()) {
      for (const inner of within(schema)) {
        if (this.#found.has(inner)) found.add(schema)
        if (!holders.has(inner) && !this.#seen.has(inner)) holders.set(inner, [])
        holders.get(inner)?.push(schema)
      }
    }
    for (const schema of holders.keys()) this.#seen.add(schema)
    for (const schema of found) {
      this.#found.add(schema)
      for (const holder of holders.get(schema) ?? []) found.add(holder)
    }
  }
}
