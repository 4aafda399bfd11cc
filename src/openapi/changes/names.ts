import { isRecord, optionError } from '../../options/checks.js'
import { suggest } from '../../query/unknown.js'
import { excerpt, list, quote } from '../../text/quote.js'
import type { Edits } from '../../versioning/declare/edits.js'
import type { Scalar } from '../../versioning/declare/field-changes.js'
import { type Path, splitPath } from '../../versioning/declare/field-path.js'
import type { Schema } from '../schema/model.js'
import { enumOf, requiredOf, typesOf } from '../schema/parts.js'
import type { SchemaChanges } from './model.js'
import { type Shape, Shapes } from './shape.js'

export function unknownName(option: string, name: string, what: string, known: readonly string[]): TypeError {
  const names = known.length === 0 ? 'It has none' : `It has ${excerpt(list(known), 400)}`
  return optionError(option, `names ${quote(name)}, which is no ${what}${suggest(name, known)}. ${names}`)
}

const namesIn = (section: unknown): string[] =>
  Array.isArray(section) ? section : Object.keys(section ?? {})

/** The names in a declaration that one of the two documents must have, each with its section. */
export function declaredNames(
  changes: SchemaChanges,
  major: 'current' | 'previous',
): [kind: string, name: string][] {
  const ofFields = (section: unknown) =>
    Object.entries(section ?? {}).flatMap(([name, entry]) => (isRecord(entry) ? name : []))
  const sections =
    major === 'previous'
      ? { renamed: namesIn(changes.renamed), removed: namesIn(changes.removed) }
      : {
          renamed: Object.values(changes.renamed ?? {}),
          added: namesIn(changes.added),
          values: ofFields(changes.values),
          converted: ofFields(changes.converted),
        }
  return Object.entries(sections).flatMap(([kind, names]) =>
    names.map((name: string): [string, string] => [kind, name]),
  )
}

/** All that a value of these shapes can be, with each list standing for its items. */
function spread(shapes: readonly Shape[]): Shape[] {
  const all = new Set(shapes.flatMap(({ variants }) => variants))
  for (const shape of all) {
    if (shape.parts.some((part) => part.items)) for (const variant of shape.item().variants) all.add(variant)
  }
  return [...all].filter((shape) => !shape.parts.some((part) => part.items))
}

/** The shapes of a field. `onMissing` hears of a step that the schema does not have. */
function shapesAt(schema: Schema, path: Path, onMissing?: (step: string, known: string[]) => void): Shape[] {
  return path.reduce(
    (shapes, step) => {
      const known = [
        ...new Set(shapes.flatMap(({ properties, parts }) => [...properties.keys(), ...requiredOf(parts)])),
      ]
      const isFree = shapes.some(
        ({ types, entries }) =>
          types.has('object') &&
          (known.length === 0 ||
            entries.some((entry) => entry.shape.parts.length > 0 && entry.matches(step))),
      )
      if (!isFree && !known.includes(step)) onMissing?.(step, known)
      return spread(
        shapes.filter(({ properties }) => isFree || properties.has(step)).map((shape) => shape.field(step)),
      )
    },
    spread([new Shapes().of([schema])]),
  )
}

function checkValues(shapes: readonly Shape[], values: unknown, option: string, where: string): void {
  const enums = shapes
    .filter(({ types }) => [...types].some((type) => type !== 'null'))
    .map(({ parts }) => enumOf(parts))
  if (enums.length === 0 || enums.includes(undefined)) return
  const known = enums.flat()
  const stranger = Object.values(values ?? {})
    .flat()
    .find((value) => value !== null && !known.includes(value))
  if (stranger !== undefined)
    throw unknownName(option, String(stranger), `value of ${where}`, known.map(String))
}

/** Throws for a field or a value that the schema of that major does not have. */
export function checkFields(
  schema: Schema,
  changes: SchemaChanges,
  major: 'current' | 'previous',
  option: string,
): void {
  const where = `[${schema.name}] in the ${major} document`
  for (const [kind, name] of declaredNames(changes, major)) {
    const shapes = shapesAt(schema, splitPath(name), (step, known) => {
      throw unknownName(`${option}.${kind}`, step, `field of ${where}`, known)
    })
    if (kind === 'values')
      checkValues(shapes, changes.values?.[name], `${option}.values.${name}`, `that field of ${where}`)
  }
  if (major === 'previous' || Object.values(changes.values ?? {}).every(isRecord)) return
  const shapes = shapesAt(schema, [])
  if (shapes.every(({ properties }) => properties.size > 0)) {
    throw optionError(`${option}.values`, 'must name a field first, as in { status: { old: "new" } }')
  }
  checkValues(shapes, changes.values, `${option}.values`, where)
}

function oldShapesAt(previous: Schema, { renamed = {} }: SchemaChanges, path: Path): readonly Shape[] {
  const oldName = Object.keys(renamed ?? {}).find((name) => renamed[name] === path.join('.'))
  return shapesAt(previous, oldName === undefined ? path : splitPath(oldName))
}

/** A value that an old one was merged into, and that the previous major has too, stays itself in a response. */
export function keepSurvivors(edits: Edits, previous: Schema, changes: SchemaChanges, path: Path = []): void {
  for (const [name, within] of edits.inner) keepSurvivors(within, previous, changes, [...path, name])
  if (edits.values.length === 0) return
  const known = oldShapesAt(previous, changes, path).flatMap(({ parts }) => enumOf(parts) ?? [])
  const survives = (value: Scalar) => known.includes(value) && !edits.values.some(({ old }) => old === value)
  const kept = edits.values.flatMap(({ current, change }) =>
    current.filter(survives).map((value) => ({ old: value, current: [value], change })),
  )
  edits.values.unshift(...kept)
}

/** A key of `values` is text. The previous document knows whether the value was. */
export function oldValueIn(
  previous: Schema,
  changes: SchemaChanges,
  path: Path,
  key: string,
): Scalar | undefined {
  const shapes = oldShapesAt(previous, changes, path)
  const listed = shapes.flatMap(({ parts }) => enumOf(parts) ?? []).find((value) => String(value) === key)
  if (listed !== undefined) return listed as Scalar
  const types = new Set(shapes.flatMap(({ parts }) => [...typesOf(parts)]))
  if (types.has('string')) return types.has('object') ? undefined : key
  if (types.has('boolean') && /^(true|false)$/.test(key)) return key === 'true'
  return types.has('integer') && String(Number(key)) === key ? Number(key) : undefined
}
