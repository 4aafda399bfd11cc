import type { Change, Edits } from '../../versioning/declare/edits.js'
import type { Direction } from '../../versioning/run/plan.js'
import { planOfEdits } from '../../versioning/run/plan-edits.js'
import { renameInText } from '../../versioning/run/value/field-names.js'
import type { Comparison, ComparisonContext } from './comparison.js'
import { declare, type Site, spell } from './difference.js'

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
export function guessFieldNames(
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
export function mappingsOf({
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
