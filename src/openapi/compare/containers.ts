import type { Schema } from '../schema/model.js'
import { typesOf } from '../schema/parts.js'
import { compilePattern } from '../schema/pattern.js'
import type { Comparison } from './comparison.js'
import { fieldSite, innerSite, show } from './difference.js'
import { type Fields, fieldsOf, hasFlag } from './field.js'
import { compareFields } from './fields.js'
import { Side } from './side.js'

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
  parts.flatMap((part) => part.additionalProperties ?? part.unevaluatedProperties ?? [])

function compareOthers(comparison: Comparison): void {
  const [old, now] = [othersOf(comparison.old), othersOf(comparison.now)]
  if (old.length + now.length === 0) return
  const [oldPart, nowPart] = [comparison.old, comparison.now].map(
    (side) => side.partWith('additionalProperties') ?? side.partWith('unevaluatedProperties'),
  )
  const [wasClosed, isClosed] = [old, now].map((schemas) => typesOf(schemas).size === 0)
  if (!wasClosed && !isClosed)
    comparison.compareWithin({ old, now, site: innerSite(comparison.holder(oldPart, nowPart), '.*') })
  else if (wasClosed !== isClosed) {
    const says = `${isClosed ? 'no longer' : 'now'} allows properties that it does not name`
    const effect = isClosed ? 'narrows' : 'widens'
    comparison.note({
      ...comparison.at(oldPart, nowPart),
      rule: 'additional-properties-changed',
      effect,
      says,
    })
  }
}

/** What a client that leaves a property out gets for it. */
function compareDefaults(comparison: Comparison, old: Fields, now: Fields): void {
  for (const [name, field] of now) {
    const before = old.get(name)
    if (
      !before ||
      before.required ||
      !field.schemas.some((schema) => schema.default !== undefined || schema.allOf)
    )
      continue
    const [was, is] = [before, field].map(
      ({ schemas }) => new Side(schemas).all('default').slice(0, 1).map(show)[0],
    )
    if (was === undefined || is === undefined || was === is) continue
    const site = fieldSite(comparison.holder(before.part, field.part), name)
    const says = `changed its default from ${was} to ${is}, which matters only if the server applies it`
    comparison.note({ rule: 'default-changed', effect: 'unclear', site, place: field.place, says })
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
  if (comparison.isRequest) compareDefaults(comparison, old, now)
  compareOthers(comparison)
}
