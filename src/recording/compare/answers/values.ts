import { millisecondsOf, timeFormatOf } from '../../ids-and-times.js'
import { isClockName, wordsOf } from '../../names.js'
import type { Entry } from '../../read/run.js'
import { type BySide, bySide, SIDES, type Side } from '../runs.js'
import { type Answer, AS_SENT, ITEMS, nameAt, UNKNOWN } from './answer.js'
import type { PartContext } from './context.js'
import type { Shape, ShapeValues } from './shape.js'
import { isReversed, isSortedAlike } from './sorting.js'

/** All the values at one place of one answer. */
interface Column {
  readonly entry: Entry
  readonly answer: Answer
  readonly values: readonly unknown[]
  readonly tokens: readonly string[]
}

/** What two old runs agree on, and the new one has otherwise. */
export interface ValueChange {
  readonly rule: 'value-changed' | 'order-changed'
  readonly path: readonly string[]
  readonly old: Column
  readonly now: Column
  /** How many of the call's values have changed. */
  readonly count: number
  /** The query names the field whose order has changed, so chance has no part in it. */
  readonly isAsked?: boolean
}

const MINUTE = 60_000
const DAY = 24 * 60 * MINUTE
// Of a call that was made many times, this many answers of each run are read again to tell what differs.
const MOST_CANDIDATES = 20

/** The tests may have counted their days in UTC, or in this machine's zone. */
const isSameDay = (one: number, other: number) =>
  Math.floor(one / DAY) === Math.floor(other / DAY) && new Date(one).getDate() === new Date(other).getDate()

/** A time such as "in 30 days" moves with the clock. */
function followsClock(old: Column, now: Column, at: number): boolean {
  const shift = millisecondsOf(now.values[at]) - millisecondsOf(old.values[at])
  const [start, end] = [old.answer.exchange.time, now.answer.exchange.time]
  const elapsed = end - start
  const slack = shift % DAY === 0 && !isSameDay(start, end) ? 2 * DAY : 10 * MINUTE
  return (
    timeFormatOf(old.values[at]) === timeFormatOf(now.values[at]) &&
    shift * elapsed > 0 &&
    Math.abs(shift - elapsed) < slack
  )
}

const sorted = ({ tokens }: Column) => tokens.toSorted().join('\n')

function ruleFor(old: Column, now: Column): ValueChange['rule'] | undefined {
  if (old.tokens.length !== now.tokens.length) return 'value-changed'
  const pairs = old.tokens.map((token, at) => [token, now.tokens[at] as string, at] as const)
  // A text that the old runs did not give back may equal the sent one by chance.
  const differing = pairs.filter(([a, b]) => a !== b && a !== UNKNOWN && b !== UNKNOWN && b !== AS_SENT)
  if (differing.length === 0) return undefined
  if (sorted(old) === sorted(now)) return 'order-changed'
  const isExplained = ([a, b, at]: (typeof pairs)[number]) =>
    (a.startsWith('id ') && b.startsWith('id ')) || followsClock(old, now, at)
  return differing.every(isExplained) ? undefined : 'value-changed'
}

function countsOf(digests: ShapeValues['digests']): Map<number, number> {
  const counts = new Map<number, number>()
  // The list has a hole for each answer without this place, and there may be many.
  for (const digest of Object.values(digests)) counts.set(digest, (counts.get(digest) ?? 0) + 1)
  return counts
}

const valuesOf = (shapes: BySide<Shape | undefined>) =>
  SIDES.every((side) => shapes[side]?.values)
    ? bySide((side) => shapes[side]?.values as ShapeValues)
    : undefined

const within = (shapes: BySide<Shape | undefined>, step: string) =>
  bySide((side) => shapes[side]?.within.get(step))

const isRandom = ({ old, noise }: BySide<ShapeValues>) =>
  old.hasUnknown || old.digests.join() !== noise.digests.join()

/** As by `sort=-name`. */
const isNamedInQuery = (path: readonly string[], { answer }: Column) =>
  [...answer.exchange.url.searchParams.values()].some((value) =>
    ` ${wordsOf(value)} `.includes(` ${wordsOf(nameAt(path))} `),
  )

/** Is told how many values at a place the new run shares with one old run, while the other lacks them. */
type OnChance = (path: readonly string[], count: number) => void

/** Finds the values of one call's answers that both old runs have and the new run has not. */
export class ValueCheck {
  readonly #entries: BySide<readonly Entry[]>
  readonly #context: PartContext
  readonly #onChance: OnChance

  constructor(context: PartContext, entries: BySide<readonly Entry[]>, onChance: OnChance) {
    this.#context = context
    this.#entries = entries
    this.#onChance = onChance
  }

  find(shapes: BySide<Shape | undefined>, path: readonly string[] = []): ValueChange[] {
    const values = valuesOf(shapes)
    if (!values) return []
    const own = this.#changeAt(values, path)
    // Where a list has another length, all within it differs too.
    if (own) return [own]
    const steps = [...(shapes.old as Shape).within.keys()]
    const inner = steps.flatMap((step) => this.find(within(shapes, step), [...path, step]))
    return path.at(-1) === ITEMS ? this.#changesOfList(shapes, path, inner) : inner
  }

  /** Items that have moved differ in all their fields, which is one change, or none if they are sorted at random. */
  #changesOfList(
    items: BySide<Shape | undefined>,
    path: readonly string[],
    changes: ValueChange[],
  ): ValueChange[] {
    const steps = [...(items.old as Shape).within.keys()]
    const fields = [
      { path, shapes: items },
      ...steps.map((step) => ({ path: [...path, step], shapes: within(items, step) })),
    ].flatMap((field) => {
      const values = valuesOf(field.shapes)
      return values ? { path: field.path, values } : []
    })
    // Records are made one after another, so fewer of their times are needed to show an order.
    const reversals = fields
      .filter((field) => isReversed(field.values, isClockName(nameAt(field.path)) ? 3 : 4))
      .map((field): ValueChange => {
        const columnOf = (side: Side) =>
          this.#column(side, field.values[side].digests.findIndex(Boolean), field.path)
        return {
          rule: 'order-changed',
          path: field.path,
          old: columnOf('old'),
          now: columnOf('now'),
          count: 1,
        }
      })
    const moves = [...changes.filter(({ rule }) => rule === 'order-changed'), ...reversals]
    const [move] = moves
    if (!move) return changes
    const asked = moves.find((change) => isNamedInQuery(change.path, change.now))
    if (asked) return [{ ...asked, isAsked: true }]
    const isSortKey = (field: (typeof fields)[number]) =>
      isSortedAlike(field.values) || isNamedInQuery(field.path, move.now)
    return fields.some((field) => isRandom(field.values) && isSortKey(field)) ? [] : [move]
  }

  #column(side: Side, position: number, path: readonly string[]): Column {
    const entry = this.#entries[side][position] as Entry
    const answer = this.#context.read(side, entry)
    const values = answer.columnAt(this.#context.part, path)
    return { entry, answer, values, tokens: answer.tokensOf(this.#context.part, path, values) }
  }

  #changeAt(values: BySide<ShapeValues>, path: readonly string[]): ValueChange | undefined {
    const isSingle = SIDES.every((side) => values[side].digests.length === 1)
    if (isSingle && SIDES.every((side) => values[side].digests[0] === values.old.digests[0])) return undefined
    const counts = bySide((side) => countsOf(values[side].digests))
    const countIn = (side: Side, digest: number) => counts[side].get(digest) ?? 0
    const lackedOnlyBy = (side: Side, one: Side, other: Side) =>
      [...counts[one].keys()].filter(
        (digest) => countIn(side, digest) < Math.min(countIn(one, digest), countIn(other, digest)),
      )
    const chance = lackedOnlyBy('old', 'now', 'noise').length + lackedOnlyBy('noise', 'now', 'old').length
    if (chance > 0) this.#onChance(path, chance)

    const lost = lackedOnlyBy('now', 'old', 'noise')
    const come = [...counts.now.keys()].filter(
      (digest) => countIn('now', digest) > Math.max(countIn('old', digest), countIn('noise', digest)),
    )
    if (lost.length === 0 || come.length === 0) return undefined
    const columnsOf = (side: Side, digests: readonly number[]) =>
      digests
        .slice(0, MOST_CANDIDATES)
        .map((digest) => this.#column(side, values[side].digests.indexOf(digest), path))
    const news = columnsOf('now', come)
    for (const old of columnsOf('old', lost)) {
      const rules = news.map((now) => ruleFor(old, now))
      if (rules.includes(undefined)) continue
      const at = Math.max(rules.indexOf('order-changed'), 0)
      return {
        rule: rules[at] as ValueChange['rule'],
        path,
        old,
        now: news[at] as Column,
        count: lost.length,
      }
    }
    return undefined
  }
}
