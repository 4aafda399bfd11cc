/** The last release, the new one, and the last release again. */
export const SIDES = ['old', 'now', 'noise'] as const
export type Side = (typeof SIDES)[number]
export type BySide<Value> = Readonly<Record<Side, Value>>

export const bySide = <Value>(make: (side: Side) => Value): BySide<Value> => ({
  old: make('old'),
  now: make('now'),
  noise: make('noise'),
})
