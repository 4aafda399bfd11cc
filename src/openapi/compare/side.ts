import type { JsonType, Schema } from '../schema/model.js'
import { enumOf, meantTypesOf, partsOf, typeOfValue, typesOf } from '../schema/parts.js'

export type Union = readonly Schema[]

/** The unions of some parts that none of the parts is a branch of. */
export const openUnions = (parts: readonly Schema[]): Union[] =>
  parts
    .filter(({ oneOf, anyOf }) => oneOf ?? anyOf)
    .flatMap(({ oneOf, anyOf }) => [oneOf, anyOf])
    .filter(
      (union): union is Union =>
        union !== undefined && union.length > 0 && !union.some((branch) => parts.includes(branch)),
    )

/** All the values but null, where the schemas list them. */
function listedValues(schemas: readonly Schema[]): readonly unknown[] | undefined {
  const listed = enumOf(schemas)
  if (listed) {
    const types = typesOf(schemas)
    return listed.filter((value) => value !== null && types.has(typeOfValue(value)))
  }
  if ([...meantTypesOf(schemas)].every((type) => type === 'null')) return []
  const [union] = openUnions(partsOf(schemas))
  if (!union) return undefined
  const values: unknown[] = []
  for (const branch of union) {
    const more = listedValues([...schemas, branch])
    if (!more) return undefined
    values.push(...more)
  }
  return [...new Set(values)]
}

/** What one document says of a value: some schemas that all apply to it. */
export class Side {
  readonly schemas: readonly Schema[]
  readonly parts: readonly Schema[]
  readonly types: ReadonlySet<JsonType>
  #listed: { readonly values: readonly unknown[] | undefined } | undefined

  constructor(schemas: readonly Schema[]) {
    this.schemas = schemas
    this.parts = partsOf(schemas)
    this.types = meantTypesOf(schemas)
  }

  get values(): readonly unknown[] | undefined {
    this.#listed ??= { values: this.types.size === 0 ? undefined : listedValues(this.schemas) }
    return this.#listed.values
  }

  /** The first part that has a keyword. */
  partWith(keyword: keyof Schema): Schema | undefined {
    return this.parts.find((part) => part[keyword] !== undefined)
  }

  /** What each part gives a keyword. */
  all<Keyword extends keyof Schema>(keyword: Keyword): NonNullable<Schema[Keyword]>[] {
    return this.parts.map((part) => part[keyword]).filter((value) => value !== undefined && value !== null)
  }

  has(name: string | undefined): name is string {
    return name !== undefined && this.parts.some((part) => part.name === name)
  }

  /** The name of the nearest named schema that a part belongs to. */
  nameOver(part: Schema | undefined): string | undefined {
    const seen = new Set<Schema>()
    let inner = part
    while (inner && inner.name === undefined && !seen.has(inner)) {
      const current = inner
      seen.add(current)
      inner = this.parts.find(({ allOf, oneOf, anyOf }) =>
        [allOf, oneOf, anyOf].some((list) => list?.includes(current)),
      )
    }
    return inner?.name
  }
}
