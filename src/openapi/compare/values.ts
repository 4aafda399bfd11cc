import { admits } from '../schema/admits.js'
import { includesValue } from '../schema/parts.js'
import type { Comparison } from './comparison.js'
import { declare, show, showAll, spell } from './difference.js'
import { likeness, pairUp } from './likeness.js'
import type { Side } from './side.js'
import { compareNull, noteTypeChange, sentTypes, takesType } from './types.js'

// Beyond this, a guess at which value became which is neither quick nor of use.
const MOST_GUESSED = 100

/** A `values` declaration that leaves no value without a counterpart. */
function guessValues(
  old: readonly unknown[],
  now: readonly unknown[],
): Record<string, unknown[]> | undefined {
  const removed = old.filter((value) => !now.includes(value))
  const added = now.filter((value) => !old.includes(value))
  if (
    [...old, ...now].some((value) => typeof value === 'object') ||
    removed.length + added.length > MOST_GUESSED
  )
    return undefined
  const like = (one: unknown, other: unknown) => 1 + likeness(spell(one), spell(other))
  const nearest = (value: unknown, among: readonly unknown[]) => pairUp([value], among, like).get(value)
  const renamed = new Map([...pairUp(removed, added, like)].map(([from, to]) => [from, [to]]))
  for (const value of added.filter((value) => ![...renamed.values()].flat().includes(value))) {
    const from = nearest(value, removed.length > 0 ? removed : old)
    renamed.set(from, [...(renamed.get(from) ?? [from]), value])
  }
  for (const value of removed.filter((value) => !renamed.has(value))) {
    const to = nearest(value, now)
    // A response gets the first old value that names a new one, so one that stays must name itself first.
    if (old.includes(to) && !renamed.has(to)) renamed.set(to, [to])
    renamed.set(value, [to])
  }
  return Object.fromEntries([...renamed].map(([from, to]) => [spell(from), to]))
}

/** The declaration that turns a value of the writer into one of the reader. */
function mappingOf(comparison: Comparison, value: unknown) {
  const { edits, isRequest, old } = comparison
  const all = edits.flatMap(({ values }) => values)
  const edit = all.find((edit) =>
    isRequest ? spell(edit.old) === spell(value) : includesValue(edit.current, value),
  )
  if (!edit) return undefined
  const oldValue = old.values?.find((known) => spell(known) === spell(edit.old)) ?? edit.old
  return { change: edit.change, current: edit.current, to: isRequest ? edit.current[0] : oldValue }
}

function compareListed(
  comparison: Comparison,
  sent: readonly unknown[],
  taken: readonly unknown[] | undefined,
): void {
  const { reader, isRequest, input } = comparison
  const at = comparison.atKeyword('enum')
  const listed = new Set(taken)
  const fits = (value: unknown) =>
    listed.has(value) ||
    admits(reader.schemas, value) ||
    (input.isText === true && admits(reader.schemas, spell(value)))
  const [gone, come] = [
    { rule: 'value-removed', says: 'no longer has' },
    { rule: 'value-added', says: 'now has' },
  ]
  const [lacking, spare] = isRequest ? [gone, come] : [come, gone]
  let guess: ReturnType<typeof guessValues>
  for (const value of sent) {
    const mapping = mappingOf(comparison, value)
    const isMapped = mapping !== undefined && mapping.to !== value
    if (isMapped || (mapping && sent.some((other) => other !== value && !fits(other))))
      comparison.used.add(mapping.change)
    if (isRequest && input.isText && mapping && mapping.current.length > 1) {
      const says = `turns a parameter ${show(value)} into ${show(mapping.to)} alone, so a filter no longer finds ${showAll(mapping.current.slice(1))}`
      comparison.note({ ...at, rule: 'value-split', detail: spell(value), effect: 'unclear', says })
    }
    if (!isMapped && fits(value)) continue
    const isCovered = isMapped && fits(mapping.to)
    if (taken?.length && !isCovered) guess ??= isRequest ? guessValues(sent, taken) : guessValues(taken, sent)
    const instead = isRequest
      ? `Send ${show(mapping?.to)} instead.`
      : `It came as ${show(mapping?.to)} before.`
    comparison.note({
      ...at,
      rule: lacking.rule,
      detail: spell(value),
      effect: isCovered ? 'covered' : 'breaking',
      says: `${lacking.says} the value ${show(value)}`,
      advice: isCovered ? instead : isRequest && taken ? `Send one of ${showAll(taken)}.` : undefined,
      declaration: guess && declare(at.site, 'values', guess),
    })
  }
  const known = new Set(sent)
  for (const value of input.only ? [] : (taken ?? [])) {
    if (known.has(value) || includesValue(sent, value)) continue
    comparison.note({
      ...at,
      rule: spare.rule,
      detail: spell(value),
      effect: 'allowed',
      says: `${spare.says} the value ${show(value)}`,
    })
  }
}

/** An open list: a client expects more values than it names, but may send any that it does. */
function compareExtensible(comparison: Comparison): void {
  const partOf = ({ parts }: Side) => parts.find(({ raw }) => Array.isArray(raw['x-extensible-enum']))
  const parts = [partOf(comparison.old), partOf(comparison.now)] as const
  const [old, now] = parts.map((part) => part?.raw['x-extensible-enum'] as unknown[] | undefined)
  for (const value of old ?? []) {
    if (!now || includesValue(now, value)) continue
    const mapping = mappingOf(comparison, value)
    if (mapping) comparison.used.add(mapping.change)
    const effect = mapping && includesValue(now, mapping.to) ? 'covered' : 'narrows'
    const says = `no longer has the value ${show(value)}`
    comparison.note({ ...comparison.at(...parts), rule: 'value-removed', detail: spell(value), effect, says })
  }
}

/** Says whether the values were listed, in which case there is nothing else to compare. */
export function compareValues(comparison: Comparison): boolean {
  const { writer, reader, isRequest, edits } = comparison
  compareExtensible(comparison)
  const types = sentTypes(comparison)
  const taken = reader.values
  const sent = writer.values ?? (taken && types.join() === 'boolean' ? [true, false] : undefined)
  if (!sent && !taken?.length) return false
  compareNull(comparison)
  const isMapped = edits.some(({ values }) => values.length > 0)
  const isForeign = types.length > 0 && !types.some((type) => takesType(comparison, reader, type))
  if (isForeign && !(sent && (taken || isMapped || comparison.input.isText))) noteTypeChange(comparison, true)
  else if (sent) compareListed(comparison, sent, taken)
  else {
    const says = `${isRequest ? 'is now' : 'is no longer'} one of ${showAll(taken ?? [])}`
    const rule = isRequest ? 'enum-added' : 'enum-removed'
    comparison.note({ ...comparison.atKeyword('enum'), rule, effect: 'breaking', says })
  }
  return true
}
