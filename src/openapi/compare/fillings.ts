import type { Change, Presence } from '../../versioning/declare/edits.js'
import type { Filling } from '../../versioning/declare/field-changes.js'
import type { Path } from '../../versioning/declare/field-path.js'
import { admits } from '../schema/admits.js'
import type { Schema } from '../schema/model.js'
import type { Comparison } from './comparison.js'
import { show, spell } from './difference.js'
import { type Field, type Fields, fieldsOf } from './field.js'
import { Side } from './side.js'

/** What a declaration puts in the place of a field that is absent. */
export interface Filled extends Pick<Presence, 'from'> {
  readonly filling: Filling | undefined
  readonly change: Change
}

type Source = Pick<Field, 'schemas' | 'required'>

/** What stands at a path of `from`. Undefined where the object is described, and has no such field. */
function sourceAt(fields: Fields, [first = '', ...rest]: Path): Source | undefined {
  let source: Source | undefined = fields.get(first)
  for (const step of rest) {
    if (!source) return undefined
    const [side, inner] = [new Side(source.schemas), fieldsOf(source.schemas)]
    let next: Source | undefined = inner.size === 0 ? { schemas: [], required: false } : inner.get(step)
    if (/^\d+$/.test(step) && side.partWith('items'))
      next = {
        schemas: side.all('items'),
        required: side.all('minItems').some((least) => least > Number(step)),
      }
    source = next && {
      schemas: next.schemas,
      required: next.required && source.required && !side.types.has('null'),
    }
  }
  return source
}

/** Why a copy of the right type may still not do. It is taken as it came, so no declared change applies within it. */
export function doubtAboutCopy(
  comparison: Comparison,
  from: Path,
  field: Field,
  sent: Fields,
  isText: boolean,
): string | undefined {
  const { context, input, isRequest } = comparison
  const source = sourceAt(sent, from)
  if (!source) return undefined
  const copied = `is copied from ${show(from.join('.'))}`
  if (field.required && !source.required) return `${copied}, which may be absent`
  const [old, now] = isRequest ? [source.schemas, field.schemas] : [field.schemas, source.schemas]
  const site = { label: field.name, path: [] }
  const copy = context.comparisonFor({
    old,
    now,
    site,
    place: field.place,
    direction: input.direction,
    isText,
    isUnconvertible: true,
  })
  const misfit = context
    .explore(copy)
    .flatMap(({ differences }) => differences)
    .find(({ verdict }) => verdict === 'breaking')
  return misfit && `${copied} as it is, but ${show(misfit.site.label)} ${misfit.says}`
}

function copyShortfall(from: Path, field: Field, sent: Fields, isText: boolean): string | undefined {
  const source = sourceAt(sent, from)
  const copies = `, and its declaration copies ${show(from.join('.'))}, which`
  if (!source) return `${copies} is not there`
  const [given, taken] = [new Side(source.schemas), new Side(field.schemas)]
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
