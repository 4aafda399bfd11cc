import { type Bound, boundOf, isMultiple, isTighter, type LimitKeyword } from '../schema/bounds.js'
import type { JsonType } from '../schema/model.js'
import type { Comparison } from './comparison.js'
import { type Effect, showAll } from './difference.js'
import type { Side } from './side.js'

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
// zod writes the pattern that it checks beside each of these.
const SPELLED_OUT_FORMATS = ['uuid', 'email', 'date', 'date-time', 'time', 'duration', 'ipv4', 'ipv6']

/** For each format of OpenAPI 3.0, the keyword and the value by which 3.1 says the same. */
const CONTENT_FORMATS = [
  ['byte', 'contentEncoding', 'base64'],
  ['binary', 'contentMediaType', 'application/octet-stream'],
] as const

export const matchesAll = (pattern: string) => /^\^?(?:\(?(?:\.|\[\\s\\S\])\*\)?\$?)?$|^\$$/.test(pattern)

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

function limitOf({ parts }: Side, keyword: LimitKeyword, isWhole: boolean): Bound {
  // A tuple that takes no further items has a length, and zod gives every integer the limits of JavaScript.
  const tuples = keyword === 'maxItems' ? parts.filter(({ items }) => items?.type?.length === 0) : []
  const lengths = tuples.map((part) => ({ ...part, maxItems: part.prefixItems?.length ?? 0 }))
  const bound = boundOf([...parts, ...lengths], keyword, isWhole)
  return Math.abs(bound.value) === Number.MAX_SAFE_INTEGER ? boundOf([], keyword) : bound
}

function compareBound(comparison: Comparison, keyword: LimitKeyword): void {
  const { old, now, writer } = comparison
  const isWhole = !writer.types.has('number') && writer.types.has('integer')
  const [before, after] = [limitOf(old, keyword, isWhole), limitOf(now, keyword, isWhole)]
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
    side.all('pattern').filter((pattern) => !matchesAll(pattern)),
  )
  const effect = effectOf(old, now, Object.is)
  if (effect === 'breaking')
    noteKeyword(comparison, 'pattern', 'unclear', ', and two patterns cannot be compared')
  else if (
    effect &&
    SPELLED_OUT_FORMATS.some((format) =>
      [comparison.old, comparison.now].every((side) => side.all('format').includes(format)),
    )
  )
    noteKeyword(comparison, 'pattern', 'unclear', ', which may only spell out its format')
  // Patterns are mostly there to check input, and one is often dropped with no change to what is sent.
  else if (effect === 'widens' && !comparison.isRequest)
    noteKeyword(comparison, 'pattern', 'unclear', ', so the document no longer says what is sent')
  else noteKeyword(comparison, 'pattern', effect)
}

/** What the two sides both say of a text's content, each in its own way. */
const sameContent = ({ old, now }: Comparison): string[] =>
  CONTENT_FORMATS.filter(([format, keyword, value]) =>
    [old, now].every((side) => side.all('format').includes(format) || side.all(keyword).includes(value)),
  ).flat()

function compareFormats(comparison: Comparison): void {
  const plain = [...PLAIN_FORMATS, ...sameContent(comparison)]
  const [old = [], now = []] = [comparison.old, comparison.now].map((side) =>
    side.all('format').filter((format) => !plain.includes(format)),
  )
  const implies = (one: string, other: string) =>
    one === other || WIDER_FORMATS.get(one)?.includes(other) === true
  noteKeyword(comparison, 'format', effectOf(old, now, implies))
}

/** Listed values are checked against every limit of the reader but its format. */
export function doubtFormat(comparison: Comparison): void {
  const { writer, reader } = comparison
  const isNew = (format: string) => !PLAIN_FORMATS.includes(format) && !writer.all('format').includes(format)
  if (writer.types.has('string') && !reader.values && reader.all('format').some(isNew))
    noteKeyword(comparison, 'format', 'unclear', ', which its listed values may not have')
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
    if (!sameContent(comparison).includes(keyword))
      noteKeyword(comparison, keyword, effectOf(old.all(keyword), now.all(keyword), Object.is))
}
