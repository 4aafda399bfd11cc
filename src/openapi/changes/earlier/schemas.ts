import { type Edits, withHeld } from '../../../versioning/declare/edits.js'
import type { Path } from '../../../versioning/declare/field-path.js'
import type { Draft } from '../../schema/keywords.js'
import { type Discriminator, LIST_KEYWORDS, type Schema } from '../../schema/model.js'
import { partsOf, propertiesOf } from '../../schema/parts.js'
import type { Dependents } from '../dependents.js'
import type { Shapes } from '../shape.js'

/** The keywords whose schemas describe the value itself, or each item of it, and so share its changes. */
const SAME_VALUE = ['items', 'unevaluatedItems', 'contains', 'then', 'else'] as const
const ENTRIES = ['additionalProperties', 'unevaluatedProperties', 'propertyNames', 'contentSchema'] as const

const isPlain = ({ from, to }: { from: Path; to: Path }) => from.length + to.length === 2

/** A schema with another one at a path within it. */
export function holding({ place }: Schema, path: Path, inner: Schema): Schema {
  return path.reduceRight((value, name) => ({ raw: {}, place, properties: new Map([[name, value]]) }), inner)
}

/** Gives each schema the form that it had before a step, as far as the step's changes tell. */
export class EarlierSchemas {
  /** Each schema that was made, with the one that it was made from. */
  readonly #made: (readonly [earlier: Draft, later: Schema, edits: readonly Edits[]])[] = []
  readonly #editsBySchema: ReadonlyMap<Schema, Edits>
  readonly #shapes: Shapes
  readonly #dependents: Dependents
  readonly #known = new Map<Schema, { edits: readonly Edits[]; earlier: Schema }[]>()

  constructor(shapes: Shapes, dependents: Dependents) {
    this.#shapes = shapes
    this.#dependents = dependents
    this.#editsBySchema = shapes.editsBySchema
  }

  /** Every earlier form of a schema. One that nothing changed in is its own. */
  formsOf(schema: Schema): Schema[] {
    return [...new Set([this.of(schema), ...(this.#known.get(schema) ?? []).map(({ earlier }) => earlier)])]
  }

  /** `inherited` are the changes that were declared on something which holds the schema. `finish` fills the result in. */
  of(schema: Schema, inherited: readonly Edits[] = []): Schema {
    const edits = withHeld([
      ...inherited,
      ...partsOf(schema).flatMap((part) => this.#editsBySchema.get(part) ?? []),
    ])
    if (edits.length === 0 && !this.#dependents.has(schema)) return schema
    const versions = this.#known.get(schema) ?? []
    this.#known.set(schema, versions)
    const known = versions.find(
      (other) => other.edits.length === edits.length && other.edits.every((one) => edits.includes(one)),
    )
    if (known) return known.earlier
    const earlier = { ...schema }
    versions.push({ edits, earlier })
    this.#made.push([earlier, schema, edits])
    return earlier
  }

  /** The same, but with the schemas that `holds` or `schema` says the value is. */
  withHeld(schema: Schema, inherited: readonly Edits[]): Schema {
    // A list stands for each of its items, so it is they that hold the schema.
    const held = partsOf(schema).some((part) => part.items) ? [] : this.#shapes.heldBy(inherited)
    const parts = [...new Set([schema, ...held])].map((part) => this.of(part, inherited))
    return parts.length === 1 ? (parts[0] as Schema) : { raw: {}, place: schema.place, allOf: parts }
  }

  /** The earlier form of what is at a current path, with `more` changes of its own. A number stands for an item. */
  at(
    schema: Schema,
    [name, ...rest]: Path,
    edits: readonly Edits[],
    more: readonly Edits[] = [],
  ): Schema | undefined {
    if (name === undefined) return this.withHeld(schema, [...more, ...edits])
    const parts = partsOf(schema)
    const all = withHeld([...edits, ...parts.flatMap((part) => this.#editsBySchema.get(part) ?? [])])
    const [field] = propertiesOf(schema).get(name) ?? []
    if (field)
      return this.at(
        field,
        rest,
        all.flatMap(({ inner }) => inner.get(name) ?? []),
        more,
      )
    const items = parts.find((part) => part.items)?.items
    return items && /^\d+$/.test(name) ? this.at(items, rest, all, more) : undefined
  }

  #undoFields(earlier: Draft, later: Schema, edits: readonly Edits[]): void {
    const renames = edits.flatMap(({ renamed }) => renamed)
    const added = new Set(edits.flatMap((each) => each.added.map(({ name }) => name)))
    const oldNameOf = (name: string) =>
      renames.find((rename) => isPlain(rename) && rename.to[0] === name)?.from[0] ?? name
    const isKept = (name: string) =>
      !added.has(name) && !renames.some((rename) => !isPlain(rename) && rename.to[0] === name)
    earlier.required = later.required?.filter(isKept).map(oldNameOf)
    if (!later.properties) return

    const properties = new Map<string, Schema>()
    for (const [name, field] of later.properties) {
      const within = edits.flatMap(({ inner }) => inner.get(name) ?? [])
      if (!added.has(name)) properties.set(oldNameOf(name), this.withHeld(field, within))
    }
    const moved = [
      ...renames
        .filter((rename) => !isPlain(rename))
        .map(({ from, to }) => [from, this.at(later, to, edits)] as const),
      ...edits
        .flatMap(({ removed }) => removed)
        .map(
          ({ name, from }) =>
            [[name], (from && this.at(later, from, edits)) ?? { raw: {}, place: later.place }] as const,
        ),
    ]
    for (const [[name = '', ...rest], field] of moved) {
      if (!field) continue
      const [there, part] = [properties.get(name), holding(later, rest, field)]
      properties.set(
        name,
        there && rest.length > 0 ? { raw: {}, place: later.place, allOf: [there, part] } : part,
      )
    }
    earlier.properties = properties
  }

  #undoDiscriminator(
    { propertyName, mapping, defaultMapping }: Discriminator,
    edits: readonly Edits[],
  ): Discriminator {
    let oldName = propertyName
    const earlier = new Map<string, Schema>()
    for (const [tag, branch] of mapping) {
      const fields = propertiesOf(branch).get(propertyName) ?? []
      const editsOf = (schemas: readonly Schema[]) =>
        partsOf(schemas).flatMap((part) => this.#editsBySchema.get(part) ?? [])
      const own = [...edits, ...editsOf([branch])]
      const rename = own
        .flatMap(({ renamed }) => renamed)
        .find((each) => isPlain(each) && each.to[0] === propertyName)
      oldName = rename?.from[0] ?? oldName
      const values = [
        ...own.flatMap(({ inner }) => inner.get(propertyName) ?? []),
        ...editsOf(fields),
      ].flatMap((each) => each.values)
      const oldTag = String(values.find(({ current }) => current.map(String).includes(tag))?.old ?? tag)
      if (!earlier.has(oldTag)) earlier.set(oldTag, this.of(branch, edits))
    }
    return {
      propertyName: oldName,
      mapping: earlier,
      defaultMapping: defaultMapping && this.of(defaultMapping, edits),
    }
  }

  #undo(earlier: Draft, later: Schema, edits: readonly Edits[]): void {
    const each = (schemas: ReadonlyMap<string, Schema> | undefined, inherited: readonly Edits[]) =>
      schemas && new Map([...schemas].map(([key, schema]) => [key, this.of(schema, inherited)]))
    for (const keyword of LIST_KEYWORDS)
      earlier[keyword] = later[keyword]?.map((part) => this.of(part, edits))
    for (const keyword of SAME_VALUE)
      earlier[keyword] = later[keyword] && this.withHeld(later[keyword], edits)
    for (const keyword of ENTRIES) earlier[keyword] = later[keyword] && this.of(later[keyword])
    earlier.patternProperties = each(later.patternProperties, [])
    earlier.dependentSchemas = each(later.dependentSchemas, edits)
    earlier.discriminator = later.discriminator && this.#undoDiscriminator(later.discriminator, edits)
    this.#undoFields(earlier, later, edits)

    const values = edits.flatMap((one) => one.values)
    earlier.enum = later.enum?.flatMap((value) => {
      const olds = values.filter(({ current }) => current.includes(value as never)).map(({ old }) => old)
      return olds.length > 0 ? olds : [value]
    })
    if (values.length > 0 || edits.some(({ retyped, converted }) => retyped ?? converted))
      earlier.type = undefined
  }

  finish(): void {
    for (const [earlier, later, edits] of this.#made) this.#undo(earlier, later, edits)
  }
}
