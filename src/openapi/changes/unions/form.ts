import { isExactNumber } from '../../../body/exact-decimal.js'
import type { Direction } from '../../../versioning/run/plan.js'
import type { JsonType } from '../../schema/model.js'
import { enumOf, partsOf, requiredOf, typeOfValue } from '../../schema/parts.js'
import type { Shape } from '../shape.js'

export interface FieldForm {
  /** Undefined where its form is not known. */
  readonly shape?: Shape
  readonly isRequired?: boolean
  /** A request may have it under its new name. */
  readonly alias?: string
}

/** How a value looks before it is converted. For a request, that is with the changes undone. */
export interface Form {
  /** Undefined stands for every type, or every value. */
  readonly types: ReadonlySet<JsonType> | undefined
  readonly values: ReadonlySet<string> | undefined
  readonly fields: ReadonlyMap<string, FieldForm>
  readonly isClosed: boolean
  /** Whether any name is as good as a declared one. */
  readonly isMap: boolean
}

export function jsonTypeOf(value: unknown): JsonType {
  if (value instanceof Uint8Array) return 'string'
  return isExactNumber(value) && typeof value === 'object' ? 'number' : typeOfValue(value)
}

function fieldsOf(shape: Shape, direction: Direction): Map<string, FieldForm> {
  const required = requiredOf(shape.written)
  const unsent = direction === 'request' ? 'readOnly' : 'writeOnly'
  const fields = new Map<string, FieldForm>()
  for (const name of new Set([...shape.properties.keys(), ...required])) {
    const isSent = !partsOf(shape.properties.get(name) ?? []).some((part) => part[unsent])
    fields.set(name, { shape: shape.field(name), isRequired: isSent && required.has(name) })
  }
  if (direction === 'response') return fields

  // A field with a default may have been absent, or null.
  for (const { name, request } of shape.edits.flatMap(({ defaults }) => defaults))
    if (request !== undefined) fields.set(name, {})
  const old = new Map(fields)
  const renames = shape.edits.flatMap(({ renamed }) => renamed)
  // One that is filled in where it is absent may have been optional before.
  for (const { name, filling } of shape.edits.flatMap(({ added }) => added))
    filling === undefined ? old.delete(name) : old.set(name, { ...fields.get(name), isRequired: false })
  for (const {
    to: [name = '', ...rest],
  } of renames)
    rest.length > 0 ? old.set(name, {}) : old.delete(name)
  for (const { name } of shape.edits.flatMap(({ removed }) => removed)) old.set(name, {})
  for (const { from, to } of renames) {
    const isPlain = from.length + to.length === 2
    old.set(from[0] as string, isPlain ? { ...fields.get(to[0] as string), alias: to[0] } : {})
  }
  return old
}

function describe(shape: Shape, direction: Direction): Form {
  const edits = direction === 'request' ? shape.edits : []
  if (edits.some(({ converted, retyped }) => converted?.request ?? retyped)) {
    return { types: undefined, values: undefined, fields: new Map(), isClosed: false, isMap: true }
  }
  const olds = edits.flatMap(({ values }) => values.map(({ old }) => old))
  const listed = enumOf(shape.written)
  const fields = fieldsOf(shape, direction)
  const isClosed = shape.parts.some(
    (part) => (part.additionalProperties ?? part.unevaluatedProperties)?.type?.length === 0,
  )
  const isMap =
    shape.entries.some((entries) => entries.shape.parts.length > 0) || (fields.size === 0 && !isClosed)
  return {
    types: new Set([...shape.types, ...olds.map(typeOfValue)]),
    values: listed && new Set([...listed, ...olds].map(String)),
    fields,
    isClosed: isClosed && !isMap,
    isMap,
  }
}

const forms = { request: new WeakMap<Shape, Form>(), response: new WeakMap<Shape, Form>() }

export function formOf(shape: Shape, direction: Direction): Form {
  const known = forms[direction].get(shape) ?? describe(shape, direction)
  forms[direction].set(shape, known)
  return known
}
