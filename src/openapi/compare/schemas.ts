import type { JsonType } from '../schema/model.js'
import type { Comparison } from './comparison.js'
import { compareConditions } from './conditions.js'
import { compareItems, compareProperties } from './containers.js'
import { compareDiscriminators } from './discriminators.js'
import { compareLimits } from './limits.js'
import { compareNull, compareTypes } from './types.js'
import { compareUnions } from './unions.js'
import { compareValues } from './values.js'

/** A function stands for all that differs within its value. It is not called for null. */
function coverByFunction(comparison: Comparison): boolean {
  const { input, context, edits } = comparison
  const converted = edits.find((edit) => edit.converted?.[input.direction])?.converted
  if (!converted || input.ignoresFunction) return false
  compareNull(comparison)
  const within = context.explore(context.comparisonFor({ ...input, ignoresFunction: true }))
  if (within.every(({ differences }) => differences.length === 0)) return true
  comparison.used.add(converted.change)
  const said = within[0]?.differences.map(({ says }) => says).join(', and ')
  const { site, place } = comparison.at(undefined, undefined)
  comparison.note({ rule: 'converted', effect: 'covered', site, place, says: said || 'has another form' })
  return true
}

/** Works out one comparison: notes what differs at its value, and leads on to the values within. */
export function compareSchemas(comparison: Comparison): void {
  if (coverByFunction(comparison) || compareValues(comparison)) return
  compareNull(comparison)
  compareDiscriminators(comparison)
  if (compareUnions(comparison)) return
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
