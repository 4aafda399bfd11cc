import { type Bound, boundOf, isMultiple, isTighter, type LimitKeyword } from '../schema/bounds.js'
import type { JsonType } from '../schema/model.js'
import type { Comparison } from './comparison.js'
import { type Effect, showAll } from './difference.js'

const LIMITS: readonly (readonly [JsonType, ...LimitKeyword[]])[] = [
  ['integer', 'minimum', 'maximum'],
  ['string', 'minLength', 'maxLength'],
  ['array', 'minItems', 'maxItems', 'minContains', 'maxContains'],
  ['object', 'minProperties', 'maxProperties'],
]

/** For each format, those that hold all of its values. */
const WIDER_FORMATS = new Map([
  ['int8', ['int16', 'int32', 'int64', 'float', 'double']],
  ['int16', ['int32', 'int64', 'float', 'double']],
  ['int32', ['int64', 'double']],
  ['float', ['double']],
  ['uri', ['uri-reference', 'iri', 'iri-reference']],
  ['uri-reference', ['iri-reference']],
  ['iri', ['iri-reference']],
  ['email', ['idn-email']],
  ['hostname', ['idn-hostname']],
])
// These rule out nothing that a client could count on.
const PLAIN_FORMATS = ['password', 'int64', 'double']
const MATCHES_ALL = /^(?:\^?\.\*\$?|\^|\$|\^?\[\\s\\S\]\*\$?|)$/

export const ruleOf = (keyword: string) => keyword.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)

/** What going from some conditions to others does, where `implies` says that one is at least as strict. */
export function effectOf<Value>(
  old: readonly Value[],
  now: readonly Value[],
  implies: (a: Value, b: Value) => boolean,
): Effect | undefined {
  const demandsMore = (these: readonly Value[], than: readonly Value[]) =>
    these.some((one) => !than.some((other) => implies(other, one)))
  const [narrows, widens] = [demandsMore(now, old), demandsMore(old, now)]
  return narrows && widens ? 'breaking' : narrows ? 'narrows' : widens ? 'widens' : undefined
}

const showList = (values: readonly unknown[]) => (values.length === 0 ? 'none' : showAll(values))

function compareBound(comparison: Comparison, keyword: LimitKeyword): void {
  const { old, now, writer } = comparison
  const isWhole = !writer.types.has('number') && writer.types.has('integer')
  const [before, after] = [boundOf(old.parts, keyword, isWhole), boundOf(now.parts, keyword, isWhole)]
  const narrows = isTighter(keyword, after, before)
  if (!narrows && !isTighter(keyword, before, after)) return
  const show = ({ value, isExclusive, part }: Bound) =>
    part ? `${value}${isExclusive ? ' (exclusive)' : ''}` : 'none'
  comparison.note({
    ...comparison.at(before.part, after.part),
    rule: `${ruleOf(keyword)}-changed`,
    effect: narrows ? 'narrows' : 'widens',
    says: `changed its ${keyword} from ${show(before)} to ${show(after)}`,
  })
}

type Listed = 'multipleOf' | 'uniqueItems' | 'format' | 'pattern' | 'contentMediaType' | 'contentEncoding'

function noteKeyword(comparison: Comparison, keyword: Listed, effect: Effect | undefined, doubt = ''): void {
  if (!effect) return
  const [old, now] = [comparison.old, comparison.now].map((side) => showList(side.all(keyword)))
  comparison.note({
    ...comparison.atKeyword(keyword),
    rule: `${ruleOf(keyword)}-changed`,
    effect,
    says: `changed its ${keyword} from ${old} to ${now}${doubt}`,
    needsFunction: keyword === 'format',
  })
}

function comparePatterns(comparison: Comparison): void {
  const [old = [], now = []] = [comparison.old, comparison.now].map((side) =>
    side.all('pattern').filter((pattern) => !MATCHES_ALL.test(pattern)),
  )
  const effect = effectOf(old, now, Object.is)
  if (effect === 'breaking')
    noteKeyword(comparison, 'pattern', 'unclear', ', and two patterns cannot be compared')
  // Patterns are mostly there to check input, and one is often dropped with no change to what is sent.
  else if (effect === 'widens' && !comparison.isRequest)
    noteKeyword(comparison, 'pattern', 'unclear', ', so the document no longer says what is sent')
  else noteKeyword(comparison, 'pattern', effect)
}

function compareFormats(comparison: Comparison): void {
  const [old = [], now = []] = [comparison.old, comparison.now].map((side) =>
    side.all('format').filter((format) => !PLAIN_FORMATS.includes(format)),
  )
  const implies = (one: string, other: string) =>
    one === other || WIDER_FORMATS.get(one)?.includes(other) === true
  noteKeyword(comparison, 'format', effectOf(old, now, implies))
}

/** Compares the keywords that limit a value by itself. */
export function compareLimits(comparison: Comparison, applies: (type: JsonType) => boolean): void {
  const { old, now } = comparison
  for (const [type, ...keywords] of LIMITS)
    if (applies(type)) for (const keyword of keywords) compareBound(comparison, keyword)
  if (applies('integer')) {
    const [before = [], after = []] = [old, now].map((side) => [
      ...side.all('multipleOf'),
      ...(side.types.has('number') ? [] : [1]),
    ])
    if (old.partWith('multipleOf') ?? now.partWith('multipleOf'))
      noteKeyword(comparison, 'multipleOf', effectOf(before, after, isMultiple))
  }
  if (applies('array')) {
    const [before = [], after = []] = [old, now].map((side) => side.all('uniqueItems').filter(Boolean))
    noteKeyword(comparison, 'uniqueItems', effectOf(before, after, Object.is))
  }
  if (applies('string') || applies('integer')) compareFormats(comparison)
  if (!applies('string')) return
  comparePatterns(comparison)
  for (const keyword of ['contentMediaType', 'contentEncoding'] as const)
    noteKeyword(comparison, keyword, effectOf(old.all(keyword), now.all(keyword), Object.is))
}
