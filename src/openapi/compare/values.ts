import type { Change, Edits } from '../../versioning/declare/edits.js'
import type { Direction } from '../../versioning/run/plan.js'
import { planOfEdits } from '../../versioning/run/plan-edits.js'
import { renameInText } from '../../versioning/run/value/field-names.js'
import { admits } from '../schema/admits.js'
import { includesValue } from '../schema/parts.js'
import type { Comparison, ComparisonContext } from './comparison.js'
import { declare, type Site, show, showAll, spell } from './difference.js'
import { guessValues } from './guesses.js'
import { doubtFormat } from './limits.js'
import type { Side } from './side.js'
import { compareNull, noteTypeChange, sentTypes, takesType } from './types.js'

/** A declaration that turns a value of the writer into one of the reader. */
interface Mapping {
  readonly change: Change
  readonly current: readonly unknown[]
  readonly to: unknown
}

/** A value that names fields, as the other version spells it. */
function withOtherNames(
  context: ComparisonContext,
  edits: readonly Edits[],
  value: unknown,
  direction: Direction,
) {
  const names = edits.find(({ fieldNames }) => fieldNames)?.fieldNames
  const schema = names && context.declaredSchemas.get(names.schema)
  if (!names || !schema || typeof value !== 'string') return undefined
  return { change: names.change, to: renameInText(value, planOfEdits(schema, 'request'), direction) }
}

/** What the declared mappings make of an old value, or of each item of a list. */
export function currentValueOf(context: ComparisonContext, edits: readonly Edits[], value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => currentValueOf(context, edits, item))
  const mapped = edits.flatMap(({ values }) => values).find(({ old }) => spell(old) === spell(value))
  return mapped ? mapped.current[0] : (withOtherNames(context, edits, value, 'request')?.to ?? value)
}

/** The declared schema whose renames explain why a value is gone. */
function guessFieldNames(
  { context, isRequest }: Comparison,
  site: Site,
  value: unknown,
  fits: (value: unknown) => boolean,
) {
  if (!isRequest || typeof value !== 'string' || site.path.length === 0) return undefined
  for (const [name, edits] of context.declaredSchemas)
    if (edits.renamed.length > 0 && fits(renameInText(value, planOfEdits(edits, 'request'), 'request')))
      return declare(site, 'fieldNames', name)
  return undefined
}

/** Looks the declared mappings up by the writer's value. The first declaration of a value counts. */
function mappingsOf({
  context,
  edits,
  input,
  isRequest,
  old,
}: Comparison): (value: unknown) => Mapping | undefined {
  const declared = edits.flatMap(({ values }) => values)
  const oldValues = new Map(declared.length > 0 ? old.values?.map((value) => [spell(value), value]) : [])
  const mappings = new Map<unknown, Mapping>()
  for (const { old: key, current, change } of declared.toReversed()) {
    if (isRequest) mappings.set(spell(key), { change, current, to: current[0] })
    else
      for (const value of current)
        mappings.set(value, { change, current, to: oldValues.get(spell(key)) ?? key })
  }
  return (value) => {
    const renamed = withOtherNames(context, edits, value, input.direction)
    return mappings.get(isRequest ? spell(value) : value) ?? (renamed && { ...renamed, current: [value] })
  }
}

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
