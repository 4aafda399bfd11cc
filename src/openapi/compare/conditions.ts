import { isKeyword } from '../schema/keywords.js'
import type { JsonType, Schema } from '../schema/model.js'
import { enumOf, includesValue, partsOf } from '../schema/parts.js'
import type { Comparison } from './comparison.js'
import { type Effect, innerSite, show } from './difference.js'
import { effectOf, matchesAll, ruleOf } from './limits.js'
import type { Side } from './side.js'

/** Whether some schemas rule nothing out, apart from what `harmless` names. */
const isVoid = (schemas: readonly Schema[], harmless?: string) =>
  partsOf(schemas).every((part) =>
    Object.keys(part).every((key) => key === 'allOf' || key === harmless || !isKeyword(key)),
  )

function note(
  comparison: Comparison,
  keyword: keyof Schema,
  effect: Effect,
  says: string,
  detail?: string,
): void {
  comparison.note({
    ...comparison.atKeyword(keyword),
    rule: `${ruleOf(keyword)}-changed`,
    effect,
    says,
    detail,
  })
}

/** A subschema that only adds demands: it narrows by coming and widens by going. */
function compareDemand(
  comparison: Comparison,
  keyword: keyof Schema,
  old: Schema[],
  now: Schema[],
  key?: string,
): void {
  if (old.length + now.length === 0) return
  const holder = comparison.holder(comparison.old.partWith(keyword), comparison.now.partWith(keyword))
  // These speak of the value itself, so its declarations apply within them.
  const isInPlace = ['then', 'else', 'dependentSchemas'].includes(keyword)
  const site = innerSite(holder, `(${key === undefined ? keyword : `${keyword} ${key}`})`)
  if (old.length > 0 && now.length > 0)
    comparison.compareWithin({ old, now, site, edits: isInPlace ? comparison.edits : undefined })
  else if (
    keyword === 'contains' ||
    !isVoid([...old, ...now], keyword === 'propertyNames' ? 'type' : undefined)
  ) {
    const what = `${keyword}${key === undefined ? '' : ` for ${show(key)}`}`
    note(
      comparison,
      keyword,
      now.length > 0 ? 'narrows' : 'widens',
      `${now.length > 0 ? 'now has' : 'no longer has'} ${what}`,
      key,
    )
  }
}

function isSame(comparison: Comparison, old: Schema[], now: Schema[]): boolean {
  const trial = comparison.detached({ old, now, site: comparison.input.site, edits: comparison.edits })
  return comparison.context
    .explore(trial)
    .every(({ differences }) => differences.every(({ verdict }) => verdict === 'covered'))
}

function compareNot(comparison: Comparison): void {
  const [old, now] = [comparison.old.all('not'), comparison.now.all('not')]
  if (old.length + now.length === 0) return
  const [before, after] = [old, now].map((schemas) =>
    schemas.every((schema) => enumOf(schema)) ? schemas.flatMap((schema) => enumOf(schema) ?? []) : undefined,
  )
  const effect = before && after && effectOf(before, after, (one, other) => includesValue([one], other))
  if (effect) note(comparison, 'not', effect, 'rules out other values')
  else if (old.length === 0) note(comparison, 'not', 'narrows', 'now rules out some values')
  else if (now.length === 0) note(comparison, 'not', 'widens', 'no longer rules out some values')
  else if (!isSame(comparison, old, now))
    note(comparison, 'not', 'unclear', 'changed what it rules out, which cannot be compared')
}

/** Conditions are paired in the order in which they are written. */
function compareBranches(comparison: Comparison): void {
  const [old = [], now = []] = [comparison.old, comparison.now].map(({ parts }) =>
    parts.filter((part) => part.if ?? part.then ?? part.else),
  )
  for (let index = 0; index < Math.max(old.length, now.length); index++) {
    const both = (keyword: 'if' | 'then' | 'else') =>
      [old, now].map((parts) => [parts[index]?.[keyword] ?? []].flat()) as [Schema[], Schema[]]
    const [before, after] = both('if')
    if (before.length !== after.length) compareDemand(comparison, 'if', before, after)
    else if (before.length > 0 && !isSame(comparison, before, after))
      note(comparison, 'if', 'unclear', 'changed its condition, and two conditions cannot be compared')
    for (const keyword of ['then', 'else'] as const) compareDemand(comparison, keyword, ...both(keyword))
  }
}

/** Whether both sides write a map with the same pattern for every name. It is then compared as any other pattern. */
export function sharesCatchAll({ old, now }: Comparison): boolean {
  const patternsOf = (side: Side) =>
    side.all('patternProperties').flatMap((map) => [...map.keys()].filter(matchesAll))
  return patternsOf(old).some((pattern) => patternsOf(now).includes(pattern))
}

function compareDependencies(comparison: Comparison): void {
  const { old, now, edits } = comparison
  const renames = edits
    .flatMap(({ renamed }) => renamed)
    .filter(({ from, to }) => from.length + to.length === 2)
  const nameOn = (side: Side, name: string) =>
    (side === old && renames.find(({ from }) => from[0] === name)?.to[0]) || name
  const demandsOf = (side: Side) =>
    side
      .all('dependentRequired')
      .flatMap((map) =>
        [...map].flatMap(([name, others]) =>
          others.map((other) => `${show(nameOn(side, other))} beside ${show(nameOn(side, name))}`),
        ),
      )
  const [before, after] = [demandsOf(old), demandsOf(now)]
  for (const demand of after.filter((demand) => !before.includes(demand)))
    note(comparison, 'dependentRequired', 'narrows', `now requires ${demand}`, demand)
  for (const demand of before.filter((demand) => !after.includes(demand)))
    note(comparison, 'dependentRequired', 'widens', `no longer requires ${demand}`, demand)

  for (const keyword of ['dependentSchemas', 'patternProperties'] as const) {
    const [oldEntries = [], entries = []] = [old, now].map((side) =>
      side
        .all(keyword)
        .flatMap((map) => [...map].map(([key, schema]) => ({ key: nameOn(side, key), schema }))),
    )
    for (const key of new Set([...oldEntries, ...entries].map(({ key }) => key))) {
      if (keyword === 'patternProperties' && matchesAll(key) && !sharesCatchAll(comparison)) continue
      const under = (all: typeof entries) =>
        all.filter((entry) => entry.key === key).map(({ schema }) => schema)
      compareDemand(comparison, keyword, under(oldEntries), under(entries), key)
    }
  }
}

const DEMANDS = [
  ['array', 'contains'],
  ['array', 'unevaluatedItems'],
  ['object', 'propertyNames'],
  ['string', 'contentSchema'],
] as const

/** Compares the keywords that make demands by way of other schemas. */
export function compareConditions(comparison: Comparison, applies: (type: JsonType) => boolean): void {
  for (const [type, keyword] of DEMANDS)
    if (applies(type))
      compareDemand(comparison, keyword, comparison.old.all(keyword), comparison.now.all(keyword))
  if (applies('object')) compareDependencies(comparison)
  compareBranches(comparison)
  compareNot(comparison)
}
