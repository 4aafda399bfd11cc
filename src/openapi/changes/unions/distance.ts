import { isPlainObject } from '../../../body/plain-data.js'
import type { Direction } from '../../../versioning/run/plan.js'
import { JSON_TYPES, type JsonType } from '../../schema/model.js'
import type { Shape } from '../shape.js'
import { type Form, formOf, jsonTypeOf } from './form.js'

// A value that breaks its schema is still converted as the branch that it is nearest to.
export const UNDECLARED = 1
const STRAY_NULL = 2 ** 16
export const BROKEN_RULE = 2 ** 24
const WRONG_VALUE = 2 * BROKEN_RULE

/** The items of a list that are looked at. */
const SAMPLE = 8

function distanceOfFields(
  value: Record<string, unknown>,
  form: Form,
  direction: Direction,
  depth: number,
): number {
  let sum = 0
  let declared = 0
  for (const [name, { shape, isRequired, alias }] of form.fields) {
    const hasAlias = alias !== undefined && Object.hasOwn(value, alias) && !form.fields.has(alias)
    const key = Object.hasOwn(value, name) ? name : hasAlias && alias
    if (key === false) {
      if (isRequired) sum += BROKEN_RULE
      continue
    }
    declared++
    if (key !== name) sum += UNDECLARED
    if (shape && depth > 0) sum += distance(value[key], shape, direction, depth - 1)
  }
  const others = Object.keys(value).length - declared
  return sum + (form.isClosed && others > 0 ? BROKEN_RULE : 0) + Math.min(others * UNDECLARED, STRAY_NULL - 1)
}

/** How far a value is from a shape, down to a depth. It is no validator: it reads only what tells branches apart. */
export function distance(value: unknown, shape: Shape, direction: Direction, depth: number): number {
  let nearest = Infinity
  for (const variant of shape.variants) {
    const form = formOf(variant, direction)
    let sum = 0
    if (form.types?.has(jsonTypeOf(value)) === false) sum = value === null ? STRAY_NULL : WRONG_VALUE
    else if (isPlainObject(value)) sum = distanceOfFields(value, form, direction, depth)
    else if (Array.isArray(value)) {
      const items = depth > 0 ? value.slice(0, SAMPLE) : []
      for (const [index, item] of items.entries())
        sum += distance(item, variant.item(index), direction, depth - 1)
    } else if (value !== null && form.values?.has(String(value)) === false) sum = WRONG_VALUE
    nearest = Math.min(nearest, sum)
  }
  return nearest
}

/** The types in which a value of one shape could be taken for a value of the other, down to a depth. */
export function confusions(a: Shape, b: Shape, direction: Direction, depth: number): Set<JsonType> {
  const areApart = (one?: Shape, other?: Shape) =>
    depth > 0 &&
    !!one &&
    !!other &&
    [...confusions(one, other, direction, depth - 1)].every((type) => type === 'null')
  // A `type` with values of its own is meant to tell branches apart, also where it may be left out.
  const isTag = (shape?: Shape) => shape && formOf(shape, direction).values
  const marks = (form: Form, other: Form) =>
    [...form.fields].some(([name, { shape, isRequired }]) => {
      const rival = other.fields.get(name)
      if (!rival) return isRequired
      return (isRequired || (isTag(shape) && isTag(rival.shape))) && areApart(shape, rival.shape)
    })

  const types = new Set<JsonType>()
  for (const first of a.variants) {
    for (const second of b.variants) {
      const [one, other] = [formOf(first, direction), formOf(second, direction)]
      const isConfused = (type: JsonType) => {
        if (types.has(type) || one.types?.has(type) === false || other.types?.has(type) === false)
          return false
        if (type === 'object') return !marks(one, other) && !marks(other, one)
        if (type === 'array') return !areApart(first.item(0), second.item(0))
        return !one.values || [...one.values].some((value) => other.values?.has(value) ?? true)
      }
      for (const type of JSON_TYPES.filter(isConfused)) types.add(type)
    }
  }
  return types
}
