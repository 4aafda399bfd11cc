import { isRecord } from '../../options/checks.js'
import { boundOf, isMultiple, isTighter, type LimitKeyword } from './bounds.js'
import type { Schema } from './model.js'
import { includesValue, typeOfValue, typesOf } from './parts.js'
import { compilePattern } from './pattern.js'

const isWithin = (schema: Schema, value: number, ...keywords: LimitKeyword[]) =>
  keywords.every(
    (keyword) => !isTighter(keyword, boundOf([schema], keyword), { value, isExclusive: false, part: schema }),
  )

function fitsItsType(schema: Schema, value: unknown): boolean {
  if (typeof value === 'number')
    return (
      isWithin(schema, value, 'minimum', 'maximum') &&
      (!schema.multipleOf || isMultiple(value, schema.multipleOf))
    )
  if (typeof value === 'string') {
    const pattern = schema.pattern === undefined ? undefined : compilePattern(schema.pattern)
    return isWithin(schema, [...value].length, 'minLength', 'maxLength') && (pattern?.test(value) ?? true)
  }
  const fits = (inner: Schema | undefined, item: unknown) => !inner || admits([inner], item)
  if (Array.isArray(value)) {
    const fitsItem = (item: unknown, index: number) => fits(schema.prefixItems?.[index] ?? schema.items, item)
    return isWithin(schema, value.length, 'minItems', 'maxItems') && value.every(fitsItem)
  }
  if (!isRecord(value)) return true
  const others = schema.patternProperties ? undefined : schema.additionalProperties
  return (
    (schema.required ?? []).every((name) => Object.hasOwn(value, name)) &&
    Object.entries(value).every(([name, item]) => fits(schema.properties?.get(name) ?? others, item))
  )
}

/** Whether a value that a document or a declaration spells out fits. Formats and conditions are not checked. */
export function admits(schemas: readonly Schema[], value: unknown, above: readonly Schema[] = []): boolean {
  return schemas.every((schema) => {
    if (above.includes(schema) || (value === null && schema.nullable)) return true
    const fits = (other: Schema) => admits([other], value, [...above, schema])
    return (
      typesOf(schema).has(typeOfValue(value)) &&
      (!schema.enum || includesValue(schema.enum, value)) &&
      fitsItsType(schema, value) &&
      (schema.allOf?.every(fits) ?? true) &&
      (schema.oneOf?.some(fits) ?? true) &&
      (schema.anyOf?.some(fits) ?? true) &&
      !(schema.not && fits(schema.not))
    )
  })
}
