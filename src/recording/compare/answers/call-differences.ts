import { showAll } from '../../../openapi/compare/difference.js'
import type { Entry } from '../../read/run.js'
import { ANY_KEY } from '../calls/calls.js'
import { entryOf } from '../leaves.js'
import { showCall } from '../report.js'
import type { BySide } from '../runs.js'
import { ITEMS, NOUNS, nameAt } from './answer.js'
import type { PartContext } from './context.js'
import { siteWithin } from './place.js'
import { kindsOf, type Shape } from './shape.js'

interface Difference {
  readonly path: readonly string[]
  readonly entry: Entry
  /** Undefined where the field is gone. */
  readonly says?: string
}

/** Finds a field that one call has lost, or has as another kind, while the operation's other calls hide that. */
export class CallDifferences {
  readonly #context: PartContext
  readonly #found = new Map<string, Difference>()

  constructor(context: PartContext) {
    this.#context = context
  }

  add(old: Shape, noise: Shape | undefined, now: Shape, path: readonly string[] = []): void {
    const entry = now.entry as Entry
    const [oldKinds, kinds] = [kindsOf(old), kindsOf(now)]
    const isKnown = kinds.some((kind) => old.kinds.has(kind) || noise?.kinds.has(kind))
    if (oldKinds.length > 0 && kinds.length > 0 && !isKnown) {
      const says = `was ${showAll(oldKinds)}, and is now ${showAll(kinds)}`
      entryOf(this.#found, `kind ${path}`, () => ({ path, entry, says }))
      return
    }
    for (const [step, inner] of old.within) {
      const [again, newer, at] = [noise?.within.get(step), now.within.get(step), [...path, step]]
      const wasAlways = inner.count === old.objects && (again?.count ?? 0) === (noise?.objects ?? 0)
      const isField = step !== ITEMS && step !== ANY_KEY
      if (newer) this.add(inner, again, newer, at)
      else if (isField && wasAlways && now.objects > 0)
        entryOf(this.#found, `gone ${at}`, () => ({ path: at, entry }))
    }
  }

  /** Reports what the comparison of all calls together has not. */
  finish({ old, now }: BySide<Shape>): void {
    const { report, read, data, part } = this.#context
    for (const { path, entry, says } of this.#found.values()) {
      const site = path.reduce(siteWithin, this.#context.site)
      if (!old.at(path) || !now.at(path) || report.isBroken(site)) continue
      const call = `the answer to ${showCall(read('now', entry).exchange)}`
      const shareIn = (root: Shape) =>
        (root.at(path)?.count ?? 0) / (root.at(path.slice(0, -1))?.objects ?? 1)
      // A field that other calls have gained has only moved with the order of the tests.
      const isLost = shareIn(now) < shareIn(old) && !data.isRandomField(nameAt(path))
      if (says) report.note({ rule: 'type-changed', site, entry, says: `${says} in ${call}` })
      else if (isLost)
        report.note({ rule: `${NOUNS[part]}-removed`, site, entry, says: `is missing from ${call}` })
    }
  }
}
