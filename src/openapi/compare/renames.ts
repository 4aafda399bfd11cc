import type { Rename } from '../../versioning/declare/edits.js'
import type { Path } from '../../versioning/declare/field-path.js'
import { partsOf } from '../schema/parts.js'
import type { Comparison, ComparisonContext } from './comparison.js'
import { fieldSite, show } from './difference.js'
import { type Field, type FieldSets, type Fields, fieldsOf } from './field.js'

/** The field at a path. It is required only if all on the way are. */
export function fieldAt(fields: Fields, [step = '', ...rest]: Path): Field | undefined {
  const field = fields.get(step)
  if (!field || rest.length === 0) return field
  const inner = fieldAt(fieldsOf(field.schemas), rest)
  return inner && { ...inner, required: field.required && inner.required }
}

/** A holder whose schemas have these fields in place of their own. */
function withFields(context: ComparisonContext, holder: Field, fields: Fields): Field {
  const { place } = holder
  const bare = partsOf(holder.schemas).map((part) =>
    context.intern([part], () => ({ ...part, allOf: undefined, properties: undefined, required: undefined })),
  )
  const added = [...fields].flatMap(([name, { schemas, required }]) =>
    schemas.map((schema) =>
      context.intern([schema, name, String(required)], () => ({
        raw: {},
        place,
        properties: new Map([[name, schema]]),
        required: required ? [name] : [],
      })),
    ),
  )
  return { ...holder, schemas: [...bare, ...added] }
}

/** As a conversion does, it also takes out an object that held nothing else. */
function take(context: ComparisonContext, fields: Fields, [step = '', ...rest]: Path): void {
  const holder = fields.get(step)
  const inner = holder && rest.length > 0 ? fieldsOf(holder.schemas) : undefined
  if (inner) take(context, inner, rest)
  if (holder && inner?.size) fields.set(step, withFields(context, holder, inner))
  else fields.delete(step)
}

function put(
  context: ComparisonContext,
  [fields, current]: [Fields, Fields],
  [step = '', ...rest]: Path,
  field: Field,
  isAlone: boolean,
): void {
  if (rest.length === 0) return void fields.set(step, field)
  const holder = fields.get(step)
  const inner = fieldsOf(holder?.schemas ?? [])
  const model = current.get(step)?.schemas ?? []
  // An object that is made for one field is there only with it, so it meets whatever the current one requires.
  const isRequired =
    field.required || (isAlone && !holder && fieldsOf(model).get(rest[0] ?? '')?.required === true)
  put(context, [inner, fieldsOf(model)], rest, { ...field, required: isRequired }, isAlone)
  const required = field.required || holder?.required === true
  // A new object is as open or as closed as the one that it stands for.
  const schemas = partsOf(model).map((part) =>
    context.intern([part, 'others'], () => ({
      raw: {},
      place: part.place,
      additionalProperties: part.additionalProperties ?? part.unevaluatedProperties,
    })),
  )
  fields.set(
    step,
    withFields(context, { name: step, schemas, place: field.place, ...holder, required }, inner),
  )
}

/** Gives the old fields their current names. Returns those that lose their name to another. */
export function applyRenames(comparison: Comparison, { old, now, noun, siteOf }: FieldSets): Field[] {
  const { context, edits } = comparison
  const moves = edits
    .flatMap(({ renamed }) => renamed)
    .flatMap((rename): (Rename & { field: Field; target: Field })[] => {
      const [field, target] = [fieldAt(old, rename.from), fieldAt(now, rename.to)]
      return field && target ? [{ ...rename, field, target }] : []
    })
  for (const { from, to, change, target } of moves) {
    comparison.used.add(change)
    const name = to.length > 1 ? to.join('.') : target.name
    const holder = siteOf(undefined, now.get(to[0] ?? ''))
    comparison.note({
      rule: 'renamed',
      effect: 'covered',
      site: from.reduce(fieldSite, holder),
      place: target.place,
      says: `was renamed to ${show(name)}`,
      becomes: `${holder.label}.${name}`,
    })
  }
  for (const { from, to } of comparison.isRequest ? [] : edits.flatMap(({ renamed }) => renamed)) {
    const field = fieldAt(now, to) && !fieldAt(old, from) ? fieldAt(old, to) : undefined
    if (!field || moves.some((move) => move.from.join() === to.join())) continue
    const says = `is renamed to ${show(from.join('.'))} in a response, although the old version has it by this name`
    const site = to.reduce(fieldSite, siteOf(field, undefined))
    comparison.note({ rule: `${noun}-removed`, effect: 'breaking', site, place: field.place, says })
  }
  for (const { from } of moves) take(context, old, from)
  const displaced = moves.flatMap(({ to }) => fieldAt(old, to) ?? [])
  for (const { to, field } of moves)
    put(context, [old, now], to, field, moves.filter((other) => other.to[0] === to[0]).length === 1)
  return displaced
}
