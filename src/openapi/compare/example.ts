import { isRecord } from '../../options/checks.js'
import { admits } from '../schema/admits.js'
import { boundOf } from '../schema/bounds.js'
import type { Schema } from '../schema/model.js'
import { typeOfValue } from '../schema/parts.js'
import { fieldsOf } from './field.js'
import { Side } from './side.js'

const MOST_DEPTH = 5

/** A small value that fits some schemas, with or without its optional fields. Undefined if none is found. */
export function exampleOf(schemas: readonly Schema[], hasOptional: boolean, depth = 0): unknown {
  const side = new Side(schemas)
  const least = (keyword: 'minimum' | 'minLength') => boundOf(side.parts, keyword, true).value
  const fields = [...fieldsOf(depth < MOST_DEPTH ? schemas : []).values()]
    .filter(({ required }) => required || hasOptional)
    .map((field) => [field.name, exampleOf(field.schemas, false, depth + 1)])
  const candidates = [
    ...(side.values ?? []).slice(0, 1),
    ...(side.types.has('string') ? ['x'.repeat(Math.min(least('minLength'), 100) || 1)] : []),
    ...[0, least('minimum')].filter(Number.isFinite),
    false,
    [],
    Object.fromEntries(fields.filter(([, value]) => value !== undefined)),
  ]
  return candidates.find((value) => side.types.has(typeOfValue(value)) && admits(schemas, value))
}

// `admits` passes over these, and takes a nested `oneOf` for an `anyOf`.
const UNCHECKED = [
  'format',
  'if',
  'oneOf',
  'dependentRequired',
  'dependentSchemas',
  'propertyNames',
  'patternProperties',
  'unevaluatedProperties',
  'contains',
  'minProperties',
  'maxProperties',
] as const

/** Whether a value fits a schema, with no keyword on the way that was left unchecked. */
export function surelyFits(schemas: readonly Schema[], value: unknown): boolean {
  const side = new Side(schemas)
  if (!admits(schemas, value) || UNCHECKED.some((keyword) => side.partWith(keyword))) return false
  const fields = fieldsOf(schemas)
  const entries = isRecord(value) ? Object.entries(value) : []
  return entries.every(([name, inner]) => surelyFits(fields.get(name)?.schemas ?? [], inner))
}
