import { isContainer } from '../../../body/guard.js'
import { stringifyPart } from '../../../body/json-codecs.js'
import { quote } from '../../../text/quote.js'
import type { Entry } from '../../read/run.js'
import { Redactor } from '../../secrets.js'
import { showCall } from '../report.js'
import type { BySide } from '../runs.js'
import { AS_SENT, ITEMS, nameAt } from './answer.js'
import type { PartContext } from './context.js'
import { linkMendOf } from './kinds.js'
import { siteWithin } from './place.js'
import type { Shape } from './shape.js'
import { type ValueChange, ValueCheck } from './values.js'

function showValue(value: unknown): string {
  if (Array.isArray(value)) return `a list of ${value.length}`
  if (isContainer(value)) return 'an object'
  return typeof value === 'string' ? new Redactor().document(value) : stringifyPart(value)
}

/** Gathers the changed values of all calls, and weighs them against chance. */
export class ValueFindings {
  readonly #context: PartContext
  /** By place, the first change, with the count of all. */
  readonly #changes = new Map<string, ValueChange>()
  /** By place, how often one of the old runs was the only run to differ. */
  readonly #chances = new Map<string, number>()

  constructor(context: PartContext) {
    this.#context = context
  }

  add(entries: BySide<readonly Entry[]>, shapes: BySide<Shape>): void {
    const onChance = (path: readonly string[], count: number) =>
      this.#chances.set(String(path), (this.#chances.get(String(path)) ?? 0) + count)
    for (const change of new ValueCheck(this.#context, entries, onChance).find(shapes)) {
      const place = `${change.isAsked ? 'asked ' : ''}${change.path}`
      const first = this.#changes.get(place)
      this.#changes.set(place, first ? { ...first, count: first.count + change.count } : change)
    }
  }

  /** Where a value is random, any two of the three runs agree on it equally often. */
  finish(): void {
    for (const [place, change] of this.#changes)
      this.#note(change, change.count <= (this.#chances.get(place) ?? 0))
  }

  #note({ rule, path, old, now }: ValueChange, mayBeChance: boolean): void {
    const { report, part } = this.#context
    const isOrder = rule === 'order-changed'
    const listPath = path.slice(0, Math.max(path.lastIndexOf(ITEMS), 0))
    const site = (isOrder ? listPath : path).reduce(siteWithin, this.#context.site)
    if (report.isBroken(site)) return
    const shown = ({ values }: ValueChange['old']) => quote(values.map(showValue).join(', '))
    const [was, is] = [old.tokens[0] === AS_SENT ? 'what the request sent' : shown(old), shown(now)]
    const call = `in the answer to ${showCall(now.answer.exchange)}`
    const field = path.at(-1) === ITEMS ? 'it' : quote(nameAt(path))
    const says = isOrder
      ? `has another order ${call}: ${field} was ${was}, and is now ${is}`
      : `was ${was}, and is now ${is}, ${call}`
    const isLink = !isOrder && old.answer.linkOf(nameAt(path), old.values[0]) !== undefined
    if (mayBeChance)
      report.note({
        rule,
        site,
        verdict: 'unclear',
        says: `${says}; but it also varies between the old runs`,
        entry: now.entry,
      })
    else report.note({ rule, site, says, entry: now.entry, ...(isLink && linkMendOf(site, part)) })
  }
}
