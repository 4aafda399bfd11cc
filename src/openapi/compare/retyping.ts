import type { Retyping } from '../../versioning/declare/edits.js'
import type { ValueType } from '../../versioning/declare/field-changes.js'
import type { JsonType } from '../schema/model.js'
import type { Comparison } from './comparison.js'
import { type Declaration, declare, type Site, show, spell } from './difference.js'
import { Side } from './side.js'

const JSON_TYPES_OF: Readonly<Record<ValueType, readonly JsonType[]>> = {
  string: ['string'],
  commas: ['string'],
  'date-time': ['string'],
  number: ['integer', 'number'],
  'unix-time': ['integer', 'number'],
  boolean: ['boolean'],
  list: ['array'],
}

const typesOf = ({ types }: Side) => [...types].filter((type) => type !== 'null')

/** A side that says nothing of its type, or has several, may be of the declared one. */
const canBe = (side: Side, type: ValueType) => typesOf(side).some((own) => JSON_TYPES_OF[type].includes(own))
const mustBe = (side: Side, type: ValueType) =>
  typesOf(side).every((own) => JSON_TYPES_OF[type].includes(own))

const itemsOf = (side: Side) => new Side(side.all('items'))

function valueTypeOf(side: Side): ValueType | undefined {
  const type = (['string', 'number', 'boolean', 'list'] as const).find(
    (one) => canBe(side, one) && mustBe(side, one),
  )
  return type === 'string' && side.all('format').includes('date-time') ? 'date-time' : type
}

const speaksOfCommas = ({ parts }: Side) =>
  parts.some(
    ({ raw }) => /comma/i.test(String(raw.description)) || /,/.test(String(raw.example ?? raw.default ?? '')),
  )

/** The `retyped` that would lead from one type to another, where the documents leave little doubt about it. */
export function guessRetyping(site: Site, old: Side, now: Side): Declaration | undefined {
  const types = [valueTypeOf(old), valueTypeOf(now)]
  if (site.path.length === 0 || types.includes(undefined) || types[0] === types[1]) return undefined
  const list = [old, now].find((_, at) => types[at] === 'list')
  if (list && [undefined, 'list'].includes(valueTypeOf(itemsOf(list)))) return undefined
  const [was, is] = [old, now].map((side, at) => {
    if (types[at] === 'number' && types.includes('date-time')) return 'unix-time'
    // One text under a plural name holds several things.
    return list && types[at] === 'string' && (speaksOfCommas(side) || /s$/.test(site.path.at(-1) ?? ''))
      ? 'commas'
      : types[at]
  })
  // Which word stands for true is for `values` to say.
  const isWords = types.includes('boolean') && (old.values ?? now.values) !== undefined
  const isImpossible = types.includes('date-time') && types.includes('boolean')
  return isWords || isImpossible ? undefined : declare(site, 'retyped', { was, now: is })
}

const LIMITS = [
  'pattern',
  'minLength',
  'maxLength',
  'minimum',
  'maximum',
  'exclusiveMinimum',
  'exclusiveMaximum',
] as const

/** Listed values are compared by their text. No other limit on one type says anything of another. */
function compareLimits(comparison: Comparison, { was, now }: Retyping): void {
  const sides = [comparison.writer, comparison.reader].map((side) =>
    mustBe(side, 'list') ? itemsOf(side) : side,
  )
  const [writer, reader] = sides as [Side, Side]
  const at = comparison.at(undefined, undefined)
  const hasSameText = [was, now].every((type) => type === 'string' || type === 'number')
  const isMapped = comparison.edits.some(({ values }) => values.length > 0)
  if (hasSameText && writer.values && reader.values && !isMapped) {
    const taken = new Set(reader.values.map(spell))
    const rule = comparison.isRequest ? 'value-removed' : 'value-added'
    for (const value of writer.values.map(spell).filter((text) => !taken.has(text))) {
      const says = `${comparison.isRequest ? 'no longer has' : 'now has'} the value ${show(value)}`
      comparison.note({ ...at, rule, detail: value, effect: 'breaking', says })
    }
    return
  }
  const hasFormat = reader
    .all('format')
    .some((format) => !/^(?:u?int\d*|float|double|date-time|unix-time)$/.test(format))
  const isLimited =
    hasFormat || (reader.values && !isMapped) || LIMITS.some((keyword) => reader.partWith(keyword))
  if (!isLimited) return
  const says = 'has limits that cannot be compared with those of its other type'
  comparison.note({ ...at, rule: 'limits-changed', effect: 'unclear', says })
}

/** Says whether a `retyped` leads from one side to the other, in which case there is nothing else to compare. */
export function coverByRetyping(comparison: Comparison): boolean {
  const { old, now, edits, isRequest, writer, input } = comparison
  const retyping = edits.find(({ retyped }) => retyped)?.retyped
  if (!retyping || !canBe(old, retyping.was) || !canBe(now, retyping.now)) return false
  const [sent, taken] = isRequest ? [retyping.was, retyping.now] : [retyping.now, retyping.was]
  const at = comparison.at(undefined, undefined)
  comparison.used.add(retyping.change)
  comparison.note({
    ...at,
    rule: 'type-changed',
    effect: 'covered',
    says: `changed its type from ${show(retyping.was)} to ${show(retyping.now)}`,
    loses: !isRequest && sent === 'list' && taken !== 'commas' ? 'value' : undefined,
  })
  const isOneOfList = [sent, taken].includes('list') && ![sent, taken].includes('commas')
  if (!isOneOfList) compareLimits(comparison, retyping)
  else {
    const [before, after] = [old, now].map((side) =>
      mustBe(side, 'list') ? side.all('items') : side.schemas,
    )
    const only = typesOf(mustBe(writer, 'list') ? itemsOf(writer) : writer)
    comparison.compareWithin({
      old: before ?? [],
      now: after ?? [],
      site: { ...at.site, label: `${at.site.label}[]` },
      only,
      isText: input.isText,
    })
  }
  return true
}
