import { type Edits, EVERY_ENTRY, withHeld } from '../../versioning/declare/edits.js'
import type { Path } from '../../versioning/declare/field-path.js'
import type { JsonType, Schema } from '../schema/model.js'
import { partsOf, propertiesOf, typesOf } from '../schema/parts.js'
import { compilePattern } from '../schema/pattern.js'
import { type Choice, choicesOf } from './choices.js'

/** The schema of some entries of a map. */
export interface Entries {
  readonly shape: Shape
  /** A pattern applies to a declared field too, and `additionalProperties` does not. */
  readonly isPatterned: boolean
  matches(name: string): boolean
}

const MAX_VARIANTS = 256

/** This many shapes may be made while requests are served, on top of those from start-up. */
const SPARE_SHAPES = 5000

const ANNOTATIONS = new Set([
  'allOf',
  'raw',
  'place',
  'readOnly',
  'writeOnly',
  'deprecated',
  'sunset',
  'default',
])

/** A reference with a description beside it is the schema that it names. */
const isWrapper = (schema: Schema) =>
  Object.entries(schema).every(([keyword, value]) => value === undefined || ANNOTATIONS.has(keyword))

/** Hands out one shape for each combination, so that a schema which holds itself leads back to its own shape. */
export class Shapes {
  readonly editsBySchema: ReadonlyMap<Schema, Edits>
  /** What was worked out from the shapes, by whoever did so. */
  derived = new WeakMap<object, unknown>()
  readonly #schemasByEdits = new Map<Edits, Schema[]>()
  readonly #ids = new Map<object, number>()
  /** By the ids of all that they are made of. Most are one schema alone, and are also found by that. */
  readonly #known = new Map<string | Schema, Shape>()
  #limit: number | undefined

  constructor(editsBySchema: ReadonlyMap<Schema, Edits> = new Map()) {
    this.editsBySchema = editsBySchema
    for (const [schema, edits] of editsBySchema) {
      // The copies of a schema say the same, so the first stands for all.
      if (!this.#schemasByEdits.has(edits)) this.#schemasByEdits.set(edits, [schema])
    }
  }

  /** The document's schemas that `holds` or `schema` says a value is. */
  heldBy(edits: readonly Edits[]): Schema[] {
    return edits.flatMap(({ holds }) =>
      [...holds.values()].flatMap((held) => this.#schemasByEdits.get(held) ?? []),
    )
  }

  #partsOf(schemas: readonly Schema[]): Schema[] {
    return partsOf(schemas).filter(
      (part) => this.#ids.has(part) || this.editsBySchema.has(part) || !isWrapper(part),
    )
  }

  #idOf = (item: object): number => {
    if (!this.#ids.has(item)) this.#ids.set(item, this.#ids.size)
    return this.#ids.get(item) as number
  }

  /** `inherited` are the changes that were declared on something which holds the value. */
  of(schemas: readonly Schema[], inherited: readonly Edits[] = [], settled: readonly object[] = []): Shape {
    const only = schemas.length === 1 && inherited.length + settled.length === 0 ? schemas[0] : undefined
    const usual = only && this.#known.get(only)
    if (usual) return usual
    const written = this.#partsOf(schemas)
    const editsWith = (parts: readonly Schema[]) =>
      withHeld([...inherited, ...parts.flatMap((part) => this.editsBySchema.get(part) ?? [])])
    const own = editsWith(written)
    const held = this.heldBy(own)
    const parts = held.length > 0 ? this.#partsOf([...written, ...held]) : written
    const edits = held.length > 0 ? editsWith(parts) : own
    const key = [written, edits, settled].map((items) => items.map(this.#idOf).sort()).join(' ')
    const shape = this.#known.get(key) ?? new Shape(this, { written, parts, edits, settled })
    this.#known.set(key, shape)
    if (only) this.#known.set(only, shape)
    return shape
  }

  /**
   * Clients choose which combinations of branches are planned, so memory would grow with what they send. Past a
   * limit all is forgotten, and planned again when it is needed. No request is refused for it.
   */
  trim(): void {
    this.#limit ??= 2 * this.#known.size + SPARE_SHAPES
    if (this.#known.size <= this.#limit) return
    this.#known.clear()
    this.derived = new WeakMap()
  }
}

type Ingredients = Pick<Shape, 'written' | 'parts' | 'edits'> & { readonly settled: readonly object[] }

/** All that applies to one value: its schemas in the current document, and their changes. */
export class Shape {
  /** The schemas that the document has for it. */
  readonly written: readonly Schema[]
  /** Those, and the ones that a declaration says it holds. */
  readonly parts: readonly Schema[]
  readonly edits: readonly Edits[]
  readonly properties: ReadonlyMap<string, readonly Schema[]>
  readonly shapes: Shapes
  /** The unions among its parts that are decided. */
  readonly #settled: readonly object[]
  #types: ReadonlySet<JsonType> | undefined
  #choices: readonly Choice[] | undefined
  #entries: readonly Entries[] | undefined
  #variants: readonly Shape[] | undefined

  constructor(shapes: Shapes, { written, parts, edits, settled }: Ingredients) {
    this.written = written
    this.shapes = shapes
    this.parts = parts
    this.edits = edits
    this.#settled = settled
    this.properties = propertiesOf(parts)
  }

  /** Many documents leave out `type` beside `properties` or `items`, and mean it all the same. */
  get types(): ReadonlySet<JsonType> {
    if (this.#types) return this.#types
    const { written } = this
    const types = typesOf(written)
    const hasFields = written.some((part) => part.properties?.size)
    const implied = hasFields ? 'object' : written.some((part) => part.items) && 'array'
    const isOpen = types.has('object') && types.has('array') && !written.some((part) => part.type)
    this.#types = implied && isOpen ? new Set([implied, 'null']) : types
    return this.#types
  }

  get isContainer(): boolean {
    return this.types.has('object') || this.types.has('array')
  }

  /** The unions that are still open. */
  get choices(): readonly Choice[] {
    this.#choices ??= choicesOf(this.parts, new Set(this.#settled))
    return this.#choices
  }

  /** The shape once some unions have turned out to be these branches. */
  decided(choices: readonly Choice[], branches: readonly Schema[]): Shape {
    const settled = [...this.#settled, ...choices.map(({ id }) => id)]
    return this.shapes.of([...branches, ...this.written], this.edits, settled)
  }

  /** The shapes that it can turn out to be. */
  get variants(): readonly Shape[] {
    if (this.#variants) return this.#variants
    const variants: Shape[] = []
    const pending: Shape[] = [this]
    for (const shape of pending) {
      const [choice] = pending.length < MAX_VARIANTS ? shape.choices : []
      if (!choice || choice.keyword === 'discriminator') variants.push(shape)
      if (choice) pending.push(...choice.branches.map((branch) => shape.decided([choice], [branch])))
    }
    this.#variants = variants
    return variants
  }

  /** By its current name. */
  field(name: string): Shape {
    const declared = this.properties.get(name)
    const entries = this.entries.filter(
      ({ matches, isPatterned }) => (isPatterned || !declared) && matches(name),
    )
    return this.shapes.of(
      [...(declared ?? []), ...entries.flatMap(({ shape }) => shape.written)],
      this.edits.flatMap(({ inner }) => [inner.get(name) ?? [], inner.get(EVERY_ENTRY) ?? []].flat()),
    )
  }

  /** The shape inside an envelope. Of a union, the first branch that has the field counts. */
  at(path: Path): Shape {
    return path.reduce<Shape>(
      (shape, name) => (shape.variants.find(({ properties }) => properties.has(name)) ?? shape).field(name),
      this,
    )
  }

  /** The same value, with more changes. */
  with(edits: Edits | undefined): Shape {
    return edits ? this.shapes.of(this.written, [edits, ...this.edits], this.#settled) : this
  }

  get entries(): readonly Entries[] {
    this.#entries ??= this.parts.flatMap((part) => {
      const patterned = [...(part.patternProperties ?? [])].map(([source, schema]) => {
        const pattern = compilePattern(source)
        return {
          shape: this.shapes.of([schema]),
          isPatterned: true,
          matches: (name: string) => pattern?.test(name) === true,
        }
      })
      const other = part.additionalProperties ?? part.unevaluatedProperties
      if (!other || other.type?.length === 0) return patterned
      const matches = (name: string) => !patterned.some((entries) => entries.matches(name))
      return [...patterned, { shape: this.shapes.of([other]), isPatterned: false, matches }]
    })
    return this.#entries
  }

  /** In a dotted path, a list stands for each of its items. Without an index, those after a tuple. */
  item(index = Infinity): Shape {
    const schemas = this.parts.flatMap(
      (part) => part.prefixItems?.[index] ?? part.items ?? part.unevaluatedItems ?? [],
    )
    return this.shapes.of(schemas, this.edits)
  }
}
