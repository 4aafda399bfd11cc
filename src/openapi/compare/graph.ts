import type { Edits } from '../../versioning/declare/edits.js'
import type { Schema } from '../schema/model.js'
import { Comparison, type ComparisonContext, type ComparisonInput } from './comparison.js'
import { type Site, schemaSite } from './difference.js'
import { Sameness } from './sameness.js'
import { compareSchemas } from './schemas.js'

/** Labels grow without end where two different cycles meet, so only the nearest tell comparisons apart. */
const isNear = ({ label, path }: Site) =>
  path.length <= 1 && !/(?:\[\d*\]|\.\*|\)).*(?:\[\d*\]|\.\*|\))/.test(label)

/** Makes each comparison once, however many operations reach it. */
export class ComparisonGraph implements ComparisonContext {
  readonly declaredSchemas: ReadonlyMap<string, Edits>
  readonly oldSchemas: ReadonlyMap<string, Schema>
  readonly #edits: ReadonlyMap<Schema, Edits>
  readonly #names: ReadonlyMap<Edits | undefined, string>
  readonly #sameness = new Sameness((schema) => this.#edits.has(schema))
  readonly #ids = new Map<object | string, number>()
  readonly #comparisons = new Map<string, Comparison>()
  readonly #unworked = new Set<Comparison>()
  readonly #schemas = new Map<string, Schema>()

  constructor(
    oldSchemas: ReadonlyMap<string, Schema>,
    edits: ReadonlyMap<Schema, Edits>,
    declaredSchemas: ReadonlyMap<string, Edits>,
  ) {
    this.oldSchemas = oldSchemas
    this.#edits = edits
    this.declaredSchemas = declaredSchemas
    this.#names = new Map([...declaredSchemas].map(([name, own]) => [own, name]))
  }

  declaredNameOf(schema: Schema): string | undefined {
    return this.#names.get(this.#edits.get(schema))
  }

  editsOf(schema: Schema): readonly Edits[] {
    const edits = this.#edits.get(schema)
    return edits ? [edits] : []
  }

  #key(things: readonly (object | string)[] = []): string {
    let key = ''
    for (const thing of things) {
      if (!this.#ids.has(thing)) this.#ids.set(thing, this.#ids.size)
      key += `${this.#ids.get(thing)},`
    }
    return key
  }

  intern(ingredients: readonly (object | string)[], make: () => Schema): Schema {
    const key = this.#key(ingredients)
    const schema = this.#schemas.get(key) ?? make()
    this.#schemas.set(key, schema)
    return schema
  }

  isSame({ old, now, edits = [] }: Pick<ComparisonInput, 'old' | 'now' | 'edits'>): boolean {
    return (
      edits.length === 0 &&
      old.length === now.length &&
      old.every((schema, index) => this.#sameness.has(schema, now[index] as Schema))
    )
  }

  comparisonFor(input: ComparisonInput): Comparison {
    const { old, now, direction, site, edits, only, settled, isText, ignoresFunction, isUnconvertible } =
      input
    const [oldName, name] = [old.at(-1)?.name, now.at(-1)?.name]
    const isShared = name !== undefined && name === oldName
    // What differs between schemas that share no name is told of each place that has them.
    const isLocal = !isShared && isNear(site)
    const lists = [old, now, edits, settled, [input.nullFilledBy ?? []].flat()]
      .map((list) => this.#key(list))
      .join('|')
    const key = `${lists}|${direction}|${only}|${[!isText, !ignoresFunction, !isUnconvertible, !input.isXml]}|${isLocal ? [site.label, site.declaredAt] : ''}`
    let comparison = this.#comparisons.get(key)
    if (!comparison) {
      comparison = new Comparison(this, isShared ? { ...input, site: schemaSite(name) } : input)
      this.#comparisons.set(key, comparison)
      this.#unworked.add(comparison)
    }
    return comparison
  }

  explore(start: Comparison | readonly Comparison[], limit = Infinity): Comparison[] {
    const reached = new Set([start].flat())
    for (const comparison of reached) {
      if (this.#unworked.delete(comparison) && !this.isSame(comparison.input)) compareSchemas(comparison)
      for (const child of comparison.children) if (reached.size < limit) reached.add(child)
    }
    return [...reached]
  }
}
