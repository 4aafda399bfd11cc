// What the order of a list's items shows, also where their values are random.
import { type BySide, SIDES } from '../runs.js'

export type Order = 'ascending' | 'descending' | 'unsorted'

/** How one field runs through the lists of a call's answers. */
export interface Sorting {
  readonly orders: Set<Order>
  /** The most distinct values in a list that is sorted by it. */
  longest: number
}

/** Undefined unless the column has two values that differ. */
function orderOf(column: readonly unknown[]): Order | undefined {
  let [rises, falls] = [false, false]
  const keys = column.map((value) => (typeof value === 'string' ? value.toLowerCase() : value)) as string[]
  for (let at = 1; at < keys.length; at++) {
    const [before, key] = [keys[at - 1], keys[at]] as [string, string]
    if (typeof key === 'object' || typeof key !== typeof before) return 'unsorted'
    rises ||= before < key
    falls ||= before > key
  }
  if (rises === falls) return rises ? 'unsorted' : undefined
  return rises ? 'ascending' : 'descending'
}

export function withColumn(sorting: Sorting | undefined, column: readonly unknown[]): Sorting | undefined {
  const order = column.length > 1 ? orderOf(column) : undefined
  if (!order) return sorting
  const length = order === 'unsorted' ? 0 : new Set(column).size
  return {
    orders: (sorting?.orders ?? new Set<Order>()).add(order),
    longest: Math.max(sorting?.longest ?? 0, length),
  }
}

type Sortings = BySide<{ readonly sorting?: Sorting | undefined }>

const directionsOf = (runs: Sortings) =>
  SIDES.map((side) => {
    const [order, ...others] = runs[side].sorting?.orders ?? []
    return order === 'unsorted' || others.length > 0 ? undefined : order
  })

/** Every run has the list sorted by this field, in the same direction. */
export function isSortedAlike(runs: Sortings): boolean {
  const [old, now, noise] = directionsOf(runs)
  return old !== undefined && old === now && old === noise
}

/** `enough` is the length from which a list is not sorted by chance. */
export function isReversed(runs: Sortings, enough: number): boolean {
  const [old, now, noise] = directionsOf(runs)
  if (old === undefined || now === undefined) return false
  return old === noise && now !== old && SIDES.every((side) => (runs[side].sorting?.longest ?? 0) >= enough)
}
