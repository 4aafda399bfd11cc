import type { Unresolved } from '../document/place.js'
import type { Comparison } from './comparison.js'
import { show } from './difference.js'

/** A reference that leads nowhere is one finding, for all the operations that reach it. */
export function noteUnresolved(comparison: Comparison, { reference, problem, place }: Unresolved): void {
  comparison.note({
    rule: 'reference-unresolved',
    effect: 'unclear',
    site: { label: reference.replace(/^#\/components\/(?:schemas\/)?/, ''), path: [] },
    place,
    says: `was not compared, since the reference ${show(reference)} cannot be followed: ${problem}`,
  })
}
