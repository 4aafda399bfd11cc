import type { Place } from '../document/place.js'
import type { Schema } from '../schema/model.js'
import { partsOf, requiredOf } from '../schema/parts.js'
import type { Site } from './difference.js'

/** A property of an object, or a parameter or a header of a message. */
export interface Field {
  readonly name: string
  /** Empty where it is only named as required. */
  readonly schemas: readonly Schema[]
  readonly required: boolean
  readonly place: Place
  /** The first schema that has it as a property. */
  readonly part?: Schema | undefined
  readonly description?: unknown
  /** That of a parameter. A property has it in its schemas. */
  readonly sunset?: Date | undefined
  /** Where its value belongs, if not to what holds it. */
  readonly sharedLabel?: string | undefined
}

/** By name, which for a header is in lower case. */
export type Fields = Map<string, Field>

/** Two sets of fields, and how to speak of them. */
export interface FieldSets {
  readonly old: Fields
  readonly now: Fields
  readonly noun: 'property' | 'parameter' | 'header'
  siteOf(old: Field | undefined, now: Field | undefined): Site
  /** What the old side says of a field that it does not name. */
  unnamed?(name: string): readonly Schema[]
  /** The schemas to compare for a field that both sides have. */
  valuesOf?(old: Field, now: Field): { old: readonly Schema[]; now: readonly Schema[]; isText?: boolean }
}

export const hasFlag = (field: Field, flag: 'readOnly' | 'writeOnly') =>
  partsOf(field.schemas).some((part) => part[flag])

export const sunsetOf = (field: Field) =>
  field.sunset ?? partsOf(field.schemas).find((part) => part.sunset)?.sunset

export function fieldsOf(schemas: readonly Schema[]): Fields {
  const parts = partsOf(schemas)
  const required = requiredOf(parts)
  const fields: Fields = new Map()
  for (const part of parts) {
    for (const [name, schema] of part.properties ?? []) {
      const first = fields.get(name)
      const place = schema.name === undefined ? schema.place : part.place
      const field = first ?? {
        name,
        required: required.has(name),
        place,
        part,
        description: schema.raw.description,
      }
      fields.set(name, { ...field, schemas: [...(first?.schemas ?? []), schema] })
    }
  }
  for (const part of parts)
    for (const name of part.required ?? [])
      if (!fields.has(name)) fields.set(name, { name, schemas: [], required: true, place: part.place, part })
  return fields
}
