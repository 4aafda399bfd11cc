import type { ErrorChanges } from '../declare/changes.js'
import type { DeclaredStep } from './steps.js'

// Errors name the request's fields in the same places from one release to the next, and a released step is never
// edited. So the places that one step lists under `errors.fieldNames` serve the steps that list none.

const within = (envelope: string | undefined, place: string) => (envelope ? `${envelope}.${place}` : place)
const outOf = (envelope: string | undefined, place: string) =>
  envelope && place.startsWith(`${envelope}.`) ? place.slice(envelope.length + 1) : place

function renamed(place: string, pairs: readonly (readonly [string, string])[]): string {
  const fitting = pairs.filter(([from]) => `${place}.`.startsWith(`${from}.`))
  const [from = '', to = ''] = fitting.sort(([a], [b]) => b.length - a.length)[0] ?? []
  return to + place.slice(from.length)
}

// A step's places are those of the newer of its two versions, within that one's envelope.

function forOlderStep(place: string, newer: ErrorChanges = {}, older: ErrorChanges = {}): string {
  const pairs = Object.entries(newer.renamed ?? {}).map(([old, name]) => [name, old] as const)
  return outOf(older.wrapped, within(newer.unwrapped, renamed(place, pairs)))
}

function forNewerStep(place: string, older: ErrorChanges = {}, newer: ErrorChanges = {}): string {
  return renamed(outOf(newer.unwrapped, within(older.wrapped, place)), Object.entries(newer.renamed ?? {}))
}

function handOn(steps: readonly DeclaredStep[], translate: typeof forOlderStep): DeclaredStep[] {
  let last: ErrorChanges | undefined
  return steps.map((step) => {
    const { changes } = step
    if (!changes) return step
    const own = changes.errors
    const fieldNames = last?.fieldNames?.map((place) => translate(place, last, own))
    last = fieldNames && !own?.fieldNames ? { ...own, fieldNames } : own
    return last === own ? step : { ...step, changes: { ...changes, errors: last } }
  })
}

/** The steps, the oldest first, each with the places of the nearest that lists some. An earlier one goes first. */
export function withErrorPlaces(steps: readonly DeclaredStep[]): DeclaredStep[] {
  return handOn(handOn(steps, forNewerStep).reverse(), forOlderStep).reverse()
}
