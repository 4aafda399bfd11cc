import { isContainer } from '../../../body/guard.js'
import { stringifyPart } from '../../../body/json-codecs.js'
import { quote } from '../../../text/quote.js'
import type { Entry } from '../../read/run.js'
import { Redactor } from '../../secrets.js'
import { hashOf } from '../hash.js'
import { entryOf } from '../leaves.js'
import { showCall } from '../report.js'
import type { BySide } from '../runs.js'
import { AS_SENT, ITEMS, nameAt } from './answer.js'
import type { PartContext } from './context.js'
import { linkMendOf } from './kinds.js'
import { siteWithin } from './place.js'
import type { Shape } from './shape.js'
import { type ValueChange, ValueCheck } from './values.js'

const MOST_VALUES = 100

function showValue(value: unknown): string {
  if (Array.isArray(value)) return `a list of ${value.length}`
  if (isContainer(value)) return 'an object'
  return typeof value === 'string' ? new Redactor().document(value) : stringifyPart(value)
}

/** Gathers the changed values of all calls, and reports those that chance does not explain. */
export class ValueFindings {
  readonly #context: PartContext
  /** By place, and by the hash of the new value. */
  readonly #changes = new Map<string, Map<number, ValueChange>>()
  /** By place, the hashes of values that the old runs did not have equally often. */
  readonly #noisy = new Map<string, Set<number>>()

  constructor(context: PartContext) {
    this.#context = context
  }

  add(entries: BySide<readonly Entry[]>, shapes: BySide<Shape>): void {
    const onNoise = (path: readonly string[], digest: number) => {
      const noisy = entryOf(this.#noisy, String(path), () => new Set<number>())
      // An unsorted list in one call must not excuse a reversed one in another.
      if (noisy.size < MOST_VALUES && !path.includes(ITEMS)) noisy.add(digest)
    }
    for (const change of new ValueCheck(this.#context, entries, onNoise).find(shapes)) {
      const changes = entryOf(this.#changes, String(change.path), () => new Map<number, ValueChange>())
      if (changes.size < MOST_VALUES) entryOf(changes, hashOf(change.now.tokens.join('\n')), () => change)
    }
  }

  finish(): void {
    for (const [place, changes] of this.#changes) {
      // Two old runs agree by chance on a value that has few choices. Other calls then show that it varies.
      const [, change] = [...changes].find(([digest]) => !this.#noisy.get(place)?.has(digest)) ?? []
      if (change) this.#note(change)
    }
  }

  #note({ rule, path, old, now }: ValueChange): void {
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
    report.note({ rule, site, says, entry: now.entry, ...(isLink && linkMendOf(site, part)) })
  }
}
