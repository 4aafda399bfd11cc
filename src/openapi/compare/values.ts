import { admits } from '../schema/admits.js'
import { includesValue } from '../schema/parts.js'
import type { Comparison } from './comparison.js'
import { declare, show, showAll, spell } from './difference.js'
import { guessValues } from './guesses.js'
import { doubtFormat } from './limits.js'
import { guessFieldNames, mappingsOf } from './mappings.js'
import type { Side } from './side.js'
import { compareNull, noteTypeChange, sentTypes, takesType } from './types.js'

const REMOVED = { rule: 'value-removed', says: 'no longer has' }
const ADDED = { rule: 'value-added', says: 'now has' }

/** Tells whether the reader takes a value, in constant time where it lists its values. */
function readerTakes({ reader, input }: Comparison): (value: unknown) => boolean {
  const listed = reader.values && new Set(reader.values)
  const takes = (value: unknown) =>
    listed && typeof value !== 'object' ? listed.has(value) : admits(reader.schemas, value)
  const texts = new Set(input.isText ? reader.values?.map(spell) : [])
  const takesText = (text: string) =>
    texts.has(text) ||
    takes(text) ||
    (/^(?:true|false|-?(?:0|[1-9]\d*))$/.test(text) && takes(JSON.parse(text)))
  return (value) => takes(value) || (input.isText === true && takesText(spell(value)))
}

function compareListed(
  comparison: Comparison,
  sent: readonly unknown[],
  taken: readonly unknown[] | undefined,
): void {
  const { isRequest, input } = comparison
  const at = comparison.atKeyword('enum')
  const [fits, mappingOf] = [readerTakes(comparison), mappingsOf(comparison)]
  const [lacking, spare] = isRequest ? [REMOVED, ADDED] : [ADDED, REMOVED]
  const misfits = sent.filter((value) => !fits(value))
  const others = misfits.length > 0 ? (taken ?? []) : []
  const guesses = new Map(
    [...(isRequest ? guessValues(sent, others) : guessValues(others, sent))].map(([old, now]) => [
      isRequest ? old : now,
      declare(at.site, 'values', { [spell(old)]: [now] }),
    ]),
  )
  const choices = isRequest && others.length > 0 ? `Send one of ${showAll(others)}.` : undefined
  for (const value of sent) {
    const mapping = mappingOf(value)
    const isMapped = mapping !== undefined && mapping.to !== value
    if (isMapped || (mapping && misfits.some((other) => other !== value))) comparison.used.add(mapping.change)
    if (isRequest && input.isText && mapping && mapping.current.length > 1) {
      const says = `turns a parameter ${show(value)} into ${show(mapping.to)} alone, so a filter no longer finds ${showAll(mapping.current.slice(1))}`
      comparison.note({ ...at, rule: 'value-split', detail: spell(value), effect: 'unclear', says })
    }
    if (!isMapped && fits(value)) continue
    const note = {
      ...at,
      rule: lacking.rule,
      detail: spell(value),
      says: `${lacking.says} the value ${show(value)}`,
    }
    if (isMapped && fits(mapping.to)) {
      const advice = isRequest
        ? `Send ${show(mapping.to)} instead.`
        : `It came as ${show(mapping.to)} before.`
      const loses = !isRequest && mapping.current[0] !== value ? 'value' : undefined
      comparison.note({ ...note, effect: 'covered', advice, loses })
    } else {
      const declaration = guessFieldNames(comparison, at.site, value, fits) ?? guesses.get(value)
      const hint =
        declaration || !at.site.declaredAt ? undefined : 'Map it to its counterpart under [values].'
      comparison.note({ ...note, effect: 'breaking', advice: choices, declaration, hint })
    }
  }
  const asSent = (value: unknown) => (input.isText ? spell(value) : value)
  const known = new Set(sent.map(asSent))
  for (const value of input.only ? [] : (taken ?? [])) {
    if (typeof value === 'object' ? includesValue(sent, value) : known.has(asSent(value))) continue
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
    const mapping = mappingsOf(comparison)(value)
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
  else if (sent) {
    compareListed(comparison, sent, taken)
    doubtFormat(comparison)
  } else {
    const says = `${isRequest ? 'is now' : 'is no longer'} one of ${showAll(taken ?? [])}`
    const rule = isRequest ? 'enum-added' : 'enum-removed'
    comparison.note({ ...comparison.atKeyword('enum'), rule, effect: 'breaking', says })
  }
  return true
}
