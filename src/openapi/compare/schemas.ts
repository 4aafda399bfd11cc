import type { JsonType } from '../schema/model.js'
import type { Comparison } from './comparison.js'
import { compareConditions } from './conditions.js'
import { compareItems, compareProperties } from './containers.js'
import { show } from './difference.js'
import { compareDiscriminators } from './discriminators.js'
import { coverByFunction } from './functions.js'
import { compareLimits } from './limits.js'
import { coverByRetyping } from './retyping.js'
import { openUnions } from './side.js'
import { compareNull, compareTypes } from './types.js'
import { compareUnions } from './unions.js'
import { compareUnmodelled } from './unmodelled.js'
import { noteUnresolved } from './unresolved.js'
import { compareValues } from './values.js'

/** No document shows what a text means, so these declarations are taken at their word. */
function noteTexts(comparison: Comparison): void {
  const at = comparison.at(undefined, undefined)
  for (const { fieldNames, link } of comparison.input.only ? [] : comparison.edits) {
    if (comparison.now.partWith('items')) return
    for (const edit of [fieldNames, link]) if (edit) comparison.used.add(edit.change)
    if (link)
      comparison.note({ ...at, rule: 'link-changed', effect: 'covered', says: 'is a URL of the new version' })
    if (!fieldNames) continue
    const says = `names the fields of ${show(fieldNames.schema)}, which go by their new names`
    comparison.note({ ...at, rule: 'field-names-changed', effect: 'covered', says })
  }
}

/** Works out one comparison: notes what differs at its value, and leads on to the values within. */
export function compareSchemas(comparison: Comparison): void {
  const unresolved = [comparison.old, comparison.now].flatMap((side) => side.all('unresolved'))
  for (const reference of unresolved) noteUnresolved(comparison, reference)
  // Whatever else seems to differ may stand in the missing schema.
  if (unresolved.length > 0 || coverByFunction(comparison)) return
  if (coverByRetyping(comparison)) {
    compareNull(comparison)
    return
  }
  if (comparison.edits.length > 0) noteTexts(comparison)
  // The branches of a union have its own keywords too, and answer for them.
  if (![comparison.old, comparison.now].some((side) => !side.values && openUnions(side.parts).length > 0))
    compareUnmodelled(comparison)
  if (compareValues(comparison)) return
  compareNull(comparison)
  const isUnion = compareUnions(comparison)
  compareDiscriminators(comparison)
  if (isUnion) return
  const { old, now } = comparison
  const shared = compareTypes(comparison)
  // A keyword beside another type than its own is a slip, but its author still means something by changing it.
  const isSameType = [...old.types, ...now.types].every((type) => type === 'null' || shared.has(type))
  const applies = (type: JsonType) => shared.has(type) || (isSameType && shared.size > 0)
  if (shared.size === 0) return
  compareLimits(comparison, applies)
  if (applies('array')) compareItems(comparison)
  if (applies('object')) compareProperties(comparison)
  compareConditions(comparison, applies)
}
