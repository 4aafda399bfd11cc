import { fieldsOf, hasFlag } from '../compare/field.js'
import {
  LIST_KEYWORDS,
  MAP_KEYWORDS,
  NUMBER_KEYWORDS,
  SCHEMA_KEYWORDS,
  type Schema,
} from '../schema/model.js'

const PLAIN_KEYWORDS = [...NUMBER_KEYWORDS, 'type', 'enum', 'format', 'pattern', 'uniqueItems'] as const

/** A schema's own keywords in JSON Schema 2020-12, all but `nullable`. `refer` writes the schemas within it. */
export function toJsonSchema(
  schema: Schema,
  hidden: 'readOnly' | 'writeOnly',
  refer: (inner: Schema, keyword: string) => object,
): object {
  if (schema.type?.length === 0 || schema.enum?.length === 0) return { not: {} }
  const json: Record<string, unknown> = {}
  for (const keyword of PLAIN_KEYWORDS) if (schema[keyword] !== undefined) json[keyword] = schema[keyword]
  for (const keyword of SCHEMA_KEYWORDS) {
    const inner = schema[keyword]
    if (inner) json[keyword] = inner.type?.length === 0 ? false : refer(inner, keyword)
  }
  for (const keyword of LIST_KEYWORDS)
    if (schema[keyword]?.length) json[keyword] = schema[keyword].map((inner) => refer(inner, keyword))
  for (const keyword of MAP_KEYWORDS)
    if (schema[keyword])
      json[keyword] = Object.fromEntries(
        [...schema[keyword]].map(([name, inner]) => [name, refer(inner, keyword)]),
      )
  if (schema.dependentRequired) json.dependentRequired = Object.fromEntries(schema.dependentRequired)
  if (schema.required) {
    const unsent = [...fieldsOf([schema]).values()].filter((field) => hasFlag(field, hidden))
    json.required = schema.required.filter((name) => !unsent.some((field) => field.name === name))
  }
  // The branches of real documents overlap, and their tags or their servers tell them apart.
  const { oneOf, ...others } = json
  if (!oneOf) return json
  return json.anyOf
    ? { ...others, allOf: [others.allOf ?? [], { anyOf: oneOf }].flat() }
    : { ...others, anyOf: oneOf }
}
