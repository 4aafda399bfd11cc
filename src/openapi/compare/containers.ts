import { EVERY_ENTRY } from '../../versioning/declare/edits.js'
import type { Schema } from '../schema/model.js'
import { partsOf, typesOf } from '../schema/parts.js'
import { compilePattern } from '../schema/pattern.js'
import type { Comparison } from './comparison.js'
import { sharesCatchAll } from './conditions.js'
import { compareDefault } from './defaults.js'
import { fieldSite, innerSite } from './difference.js'
import { type Fields, fieldsOf, hasFlag } from './field.js'
import { compareFields } from './fields.js'
import { matchesAll } from './limits.js'
import type { Side } from './side.js'

export function compareItems(comparison: Comparison): void {
  const { old, now, edits, input } = comparison
  const length = Math.max(
    0,
    ...[old, now].flatMap((side) => side.all('prefixItems').map((list) => list.length)),
  )
  const itemsAt = ({ parts }: Side, index: number) =>
    parts.flatMap((part) => part.prefixItems?.[index] ?? part.items ?? [])
  if (length === 0 && !old.partWith('items') && !now.partWith('items')) return
  const holder = comparison.holder(old.partWith('items'), now.partWith('items'))
  for (let index = 0; index <= length; index++) {
    if (comparison.writer.all('maxItems').some((most) => most <= index)) return
    // In a declaration, a list stands for each of its items.
    const site = { ...holder, label: `${holder.label}[${index < length ? index : ''}]` }
    comparison.compareWithin({
      old: itemsAt(old, index),
      now: itemsAt(now, index),
      site,
      edits,
      isText: input.isText,
    })
  }
}

const othersOf = ({ parts }: Side): Schema[] =>
  parts.flatMap((part) => {
    // TypeBox writes a map with a pattern that every name has.
    const [, everyEntry] = [...(part.patternProperties ?? [])].find(([pattern]) => matchesAll(pattern)) ?? []
    return everyEntry ?? part.additionalProperties ?? part.unevaluatedProperties ?? []
  })

function compareOthers(comparison: Comparison): void {
  const [old, now] = [othersOf(comparison.old), othersOf(comparison.now)]
  if (old.length + now.length === 0 || sharesCatchAll(comparison)) return
  const [oldPart, nowPart] = [comparison.old, comparison.now].map(
    (side) =>
      side.partWith('additionalProperties') ??
      side.partWith('unevaluatedProperties') ??
      side.partWith('patternProperties'),
  )
  const [wasClosed, isNowClosed] = [old, now].map((schemas) => typesOf(schemas).size === 0)
  if (!wasClosed && !isNowClosed)
    comparison.compareWithin({
      old,
      now,
      site: innerSite(comparison.holder(oldPart, nowPart), '.*'),
      edits: comparison.editsWithin(EVERY_ENTRY),
    })
  else if (wasClosed !== isNowClosed) {
    const says = `${isNowClosed ? 'no longer' : 'now'} allows properties that it does not name`
    const effect = isNowClosed ? 'narrows' : 'widens'
    comparison.note({
      ...comparison.at(oldPart, nowPart),
      rule: 'additional-properties-changed',
      effect,
      says,
    })
  }
}

const isFalse = (schema: Schema | undefined) => schema?.type?.length === 0
const isClosed = (part: Schema) => isFalse(part.additionalProperties ?? part.unevaluatedProperties)

/** The part that forbids a field which another part lists. A closed part sees only its own properties. */
function forbiddenBy({ parts }: Side, name: string): Schema | undefined {
  const mayName = ({ properties, patternProperties }: Schema) =>
    properties?.has(name) ||
    [...(patternProperties?.keys() ?? [])].some((key) => compilePattern(key)?.test(name))
  // `unevaluatedProperties` also sees into the schemas that its part includes.
  const sees = (part: Schema) =>
    part.additionalProperties
      ? mayName(part)
      : partsOf(part).some(
          (inner) => mayName(inner) || (inner.oneOf ?? inner.anyOf ?? inner.if ?? inner.dependentSchemas),
        )
  return parts.find((part) => isClosed(part) && !sees(part))
}

function noteForbidden(comparison: Comparison, old: Fields, now: Fields): void {
  if (comparison.now.parts.length < 2) return
  for (const [name, field] of now) {
    const before = old.get(name)
    const part = before && forbiddenBy(comparison.now, name)
    if (!part || forbiddenBy(comparison.old, before.name)) continue
    // Generators write an intersection as an `allOf` of closed schemas, and their servers take the fields of all.
    if (comparison.now.parts.filter(isClosed).length > 1) continue
    comparison.note({
      rule: 'property-forbidden',
      effect: 'breaking',
      site: fieldSite(comparison.holder(before.part, field.part), name),
      place: part.place,
      says: 'is now refused, since a closed schema does not see the properties of another [allOf] part',
    })
  }
}

export function compareProperties(comparison: Comparison): void {
  const hidden = comparison.isRequest ? 'readOnly' : 'writeOnly'
  const [old, now] = [comparison.old, comparison.now].map(({ schemas }) => {
    const fields = fieldsOf(schemas)
    for (const [name, field] of fields) if (hasFlag(field, hidden)) fields.delete(name)
    return fields
  }) as [Fields, Fields]
  function unnamed(name: string): Schema[] {
    const patterns = comparison.old.all('patternProperties').flatMap((map) => [...map])
    const matching = patterns.filter(([pattern]) => compilePattern(pattern)?.test(name))
    return matching.length > 0 ? matching.map(([, schema]) => schema) : othersOf(comparison.old)
  }
  compareFields(comparison, {
    old,
    now,
    noun: 'property',
    siteOf: (before, after) => comparison.holder(before?.part, after?.part),
    unnamed,
  })
  if (comparison.isRequest) {
    for (const [name, field] of now) {
      const before = old.get(name)
      if (before)
        compareDefault(
          comparison,
          fieldSite(comparison.holder(before.part, field.part), name),
          name,
          before,
          field,
          false,
        )
    }
    noteForbidden(comparison, old, now)
  }
  compareOthers(comparison)
}
