import { isDeepStrictEqual } from 'node:util'
import {
  JSON_TYPES,
  type JsonType,
  LIST_KEYWORDS,
  MAP_KEYWORDS,
  SCHEMA_KEYWORDS,
  type Schema,
} from './model.js'

/** One schema, or several that all apply to the same value. */
export type Schemas = Schema | readonly Schema[]

const toList = (schemas: Schemas): readonly Schema[] => ('raw' in schemas ? [schemas] : schemas)

/** The schemas themselves and all that they include through `allOf`, each once. */
export function partsOf(schemas: Schemas): Schema[] {
  const parts = new Set(toList(schemas))
  for (const part of parts) for (const included of part.allOf ?? []) parts.add(included)
  return [...parts]
}

/** Each property, with the schemas that the parts give it. */
export function propertiesOf(schemas: Schemas): Map<string, Schema[]> {
  const properties = new Map<string, Schema[]>()
  for (const part of partsOf(schemas))
    for (const [name, schema] of part.properties ?? [])
      properties.set(name, [...(properties.get(name) ?? []), schema])
  return properties
}

export const requiredOf = (schemas: Schemas) =>
  new Set(partsOf(schemas).flatMap((part) => part.required ?? []))

/** A value that may be null often has its default in the other branch. */
export const hasDefault = (schemas: Schemas) =>
  partsOf(schemas)
    .flatMap((part) => [part, ...partsOf(part.anyOf ?? part.oneOf ?? [])])
    .some((part) => part.default !== undefined)

export const includesValue = (values: readonly unknown[], value: unknown) =>
  values.includes(value) ||
  (typeof value === 'object' && values.some((item) => isDeepStrictEqual(item, value)))

/** The values that every `enum` of the parts allows, or undefined where there is none. */
export function enumOf(schemas: Schemas): readonly unknown[] | undefined {
  const [first, ...others] = partsOf(schemas).flatMap((part) => (part.enum ? [part.enum] : []))
  return first?.filter((value) => others.every((values) => includesValue(values, value)))
}

export function typeOfValue(value: unknown): JsonType {
  if (value === null) return 'null'
  if (Array.isArray(value)) return 'array'
  return Number.isInteger(value) || typeof value === 'bigint' ? 'integer' : (typeof value as JsonType)
}

type TypeCache = WeakMap<Schema, readonly JsonType[]>
const [written, implied]: [TypeCache, TypeCache] = [new WeakMap(), new WeakMap()]

function typesIn(schema: Schema, cache: TypeCache): readonly JsonType[] {
  const known = cache.get(schema)
  if (known) return known
  // A schema that includes itself adds nothing by that.
  cache.set(schema, JSON_TYPES)
  const evident =
    (schema.properties ?? schema.additionalProperties) ? ['object'] : schema.items ? ['array'] : undefined
  const own = schema.type ?? (cache === implied ? evident : undefined)
  const fits = (type: JsonType) => {
    const admits = (other: Schema) => typesIn(other, cache).includes(type)
    return (
      (!own || own.includes(type) || (type === 'integer' && own.includes('number'))) &&
      (schema.enum?.some((value) => typeOfValue(value) === type) ?? true) &&
      (schema.allOf?.every(admits) ?? true) &&
      (schema.oneOf?.some(admits) ?? true) &&
      (schema.anyOf?.some(admits) ?? true)
    )
  }
  const types = JSON_TYPES.filter((type) => (type === 'null' && schema.nullable) || fits(type))
  cache.set(schema, types)
  return types
}

const commonTypes = (schemas: Schemas, cache: TypeCache) =>
  new Set(
    JSON_TYPES.filter((type) => toList(schemas).every((schema) => typesIn(schema, cache).includes(type))),
  )

/** The types that a value can have, through `allOf`, unions and `enum`. Here `number` is one with a fraction. */
export const typesOf = (schemas: Schemas): Set<JsonType> => commonTypes(schemas, written)

/** The same, but a schema with `properties` or `items` and no `type` has the type that its author meant. */
export function meantTypesOf(schemas: Schemas): Set<JsonType> {
  const types = commonTypes(schemas, implied)
  return types.size > 0 ? types : typesOf(schemas)
}

/** Every schema that one names directly. */
export function subschemasOf(schema: Schema): Schema[] {
  const inner: Schema[] = []
  for (const keyword of SCHEMA_KEYWORDS) if (schema[keyword]) inner.push(schema[keyword])
  for (const keyword of [...LIST_KEYWORDS, ...MAP_KEYWORDS])
    for (const item of schema[keyword]?.values() ?? []) inner.push(item)
  if (!schema.discriminator) return inner
  const { mapping, defaultMapping = [] } = schema.discriminator
  return inner.concat([...mapping.values()], defaultMapping)
}
