import type { Entry } from '../../read/run.js'
import { type Call, joinCalls } from './calls.js'

/** A call got `old.status` from the last release, and gets `now.status`. */
export interface StatusChange {
  readonly old: Entry
  readonly now: Entry
  /** False where the runs made the call unequally often, or where chance could explain it. */
  readonly isCertain: boolean
}

function countsOf(entries: readonly Entry[]): Map<number, number> {
  const counts = new Map<number, number>()
  for (const { status } of entries) counts.set(status, (counts.get(status) ?? 0) + 1)
  return counts
}

/** The statuses that the new run got less often than every old run, and those that it got more often. */
function shiftsOf(call: Call) {
  const now = countsOf(call.now)
  const olds = [call.old, ...(call.noise.length > 0 ? [call.noise] : [])].map(countsOf)
  const statuses = [...new Set([now, ...olds].flatMap((counts) => [...counts.keys()]))].sort()
  const gainOf = (status: number) => olds.map((old) => (now.get(status) ?? 0) - (old.get(status) ?? 0))
  return {
    fewer: statuses.filter((status) => gainOf(status).every((gain) => gain < 0)),
    more: statuses.filter((status) => gainOf(status).every((gain) => gain > 0)),
    isSteady: statuses.every((status) => new Set(gainOf(status)).size === 1),
    isNew: (status: number) => olds.every((old) => !old.has(status)),
    isGone: (status: number) => !now.has(status),
  }
}

/** Whether a form's statuses are the same on the whole. Random values that happen to meet can pair the wrong calls. */
export function hasSameStatuses(calls: readonly Call[]): boolean {
  const { fewer, more } = shiftsOf(joinCalls(calls))
  return fewer.length + more.length === 0
}

const nearest = (status: number, among: readonly number[]) =>
  among.toSorted((a, b) => Math.abs(a - status) - Math.abs(b - status))[0]

/** The same call may rightly get several statuses, as before and after a DELETE, so their numbers are compared. */
export function findStatusChanges(call: Call): StatusChange[] {
  const { old, now, isExact } = call
  const { fewer, more, isSteady, isNew, isGone } = shiftsOf(call)
  const isRepeated = old.length === now.length && isSteady
  const change = (from: number | undefined, to: number, isCertain: boolean) => ({
    old: old.find(({ status }) => status === from) ?? (old[0] as Entry),
    now: now.find(({ status }) => status === to) as Entry,
    isCertain,
  })
  // With nothing fewer, the new run made more calls, and only an answer that no old call got is of note.
  if (fewer.length === 0) return more.filter(isNew).map((to) => change(undefined, to, isExact || to >= 500))
  if (more.length === 0) return []
  const pairs = new Map<string, readonly [number, number]>()
  const add = (from = 0, to = 0) => pairs.set(`${from} ${to}`, [from, to])
  for (const from of fewer) add(from, nearest(from, more))
  for (const to of more) if (![...pairs.values()].some((pair) => pair[1] === to)) add(nearest(to, fewer), to)
  return [...pairs.values()].map(([from, to]) => change(from, to, isRepeated || isGone(from) || isNew(to)))
}
