import type { Change, Presence } from '../../versioning/declare/edits.js'
import type { Filling } from '../../versioning/declare/field-changes.js'
import type { Path } from '../../versioning/declare/field-path.js'
import { admits } from '../schema/admits.js'
import type { Schema } from '../schema/model.js'
import { show, spell } from './difference.js'
import { type Field, type Fields, fieldsOf } from './field.js'
import { Side } from './side.js'

/** What a declaration puts in the place of a field that is absent. */
export interface Filled extends Pick<Presence, 'from'> {
  readonly filling: Filling | undefined
  readonly change: Change
}

/** The schemas at a path of `from`. Undefined where the object is described, and has no such field. */
function schemasAt(fields: Fields, [first = '', ...rest]: Path): readonly Schema[] | undefined {
  let schemas = fields.get(first)?.schemas
  for (const step of rest) {
    if (!schemas) return undefined
    const [items, inner] = [new Side(schemas).all('items'), fieldsOf(schemas)]
    if (/^\d+$/.test(step) && items.length > 0) schemas = items
    else schemas = inner.size === 0 ? [] : inner.get(step)?.schemas
  }
  return schemas
}

function copyShortfall(from: Path, field: Field, sent: Fields, isText: boolean): string | undefined {
  const source = schemasAt(sent, from)
  const copies = `, and its declaration copies ${show(from.join('.'))}, which`
  if (!source) return `${copies} is not there`
  const [given, taken] = [new Side(source), new Side(field.schemas)]
  const canFit = isText || [...given.types].some((type) => type !== 'null' && taken.types.has(type))
  return canFit ? undefined : `${copies} has another type`
}

/**
 * Why a declaration does not give the reader a field as it needs it. Undefined if it does. `sent` are the
 * writer's fields, as they came.
 */
export function shortfallOf(
  { filling, from }: Filled,
  field: Field,
  sent: Fields,
  isText: boolean,
): string | undefined {
  if (filling === undefined) return field.required ? ', and its declaration does not fill it in' : undefined
  if (from) return copyShortfall(from, field, sent, isText)
  const spellings = isText ? [filling, spell(filling), [filling], Number(filling)] : [filling]
  const fits = typeof filling === 'function' || spellings.some((value) => admits(field.schemas, value))
  return fits ? undefined : `, and its declaration fills in ${show(filling)}, which does not fit`
}

/** Only a default that a document states is suggested. Any other value would be made up. */
export function suggestFilling(
  schemas: readonly Schema[],
  direction: string,
): Record<string, unknown> | undefined {
  const [value] = new Side(schemas).all('default')
  return value !== undefined && admits(schemas, value) ? { [direction]: value } : undefined
}
