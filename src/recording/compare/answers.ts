import { isContainer } from '../../body/guard.js'
import { stringifyPart } from '../../body/json-codecs.js'
import { type Site, showAll } from '../../openapi/compare/difference.js'
import { quote } from '../../text/quote.js'
import type { Entry } from '../read/run.js'
import { Redactor } from '../secrets.js'
import { type Answer, ITEMS, nameAt, PARTS, type Part } from './answer.js'
import { plainTypeOf } from './calls.js'
import { hashOf } from './hash.js'
import { entryOf } from './leaves.js'
import { type Note, type Report, showCall } from './report.js'
import { type BySide, bySide, type Side } from './runs.js'
import { addColumn, Shape } from './shape.js'
import {
  type CallDifference,
  findCallDifferences,
  linkMendOf,
  StructureCheck,
  siteWithin,
} from './structure.js'
import type { TestData } from './test-data.js'
import { type ValueChange, ValueCheck } from './values.js'

export interface Context {
  readonly data: TestData
  readonly read: (side: Side, entry: Entry) => Answer
}

/** What one run's answers to one call have. */
interface Summary extends Record<Part, Shape> {
  /** The first entry with each media type. Without a body, the type is an empty text. */
  readonly types: Map<string, Entry>
  readonly accepts: Set<string | undefined>
}

const MOST_NOISY_VALUES = 100

function showValues({ values }: ValueChange['old']): string {
  const spell = (value: unknown) => {
    if (Array.isArray(value)) return `a list of ${value.length}`
    if (isContainer(value)) return 'an object'
    return typeof value === 'string' ? new Redactor().document(value) : stringifyPart(value)
  }
  return quote(values.map(spell).join(', '))
}

/** Compares all the answers of one operation that had one status. */
export class AnswerComparison {
  readonly #context: Context
  readonly #report: Report
  readonly #sites: Record<Part, Site>
  readonly #totals = { body: bySide(() => new Shape()), headers: bySide(() => new Shape()) }
  /** Differences in single calls, which are judged once all calls are known. */
  readonly #differences = new Map<string, CallDifference & { readonly part: Part }>()
  readonly #changes = new Map<string, Map<number, ValueChange & { readonly part: Part }>>()
  /** By place, the values that the old runs did not have equally often. */
  readonly #noisy = new Map<string, Set<number>>()

  constructor(context: Context, report: Report, sites: Record<Part, Site>) {
    this.#context = context
    this.#report = report
    this.#sites = sites
  }

  /** `isSameCall` is false for requests that only have the same form. */
  add(entries: BySide<readonly Entry[]>, isSameCall: boolean): void {
    const withValues = isSameCall && entries.noise.length > 0
    const summaries = bySide((side) => this.#summarize(side, entries[side], withValues))
    const isSameType = this.#compareTypes(summaries)
    for (const part of isSameType ? PARTS : (['headers'] as const)) {
      const shapes = bySide((side) => summaries[side][part])
      if (shapes.old.count === 0 || shapes.now.count === 0) continue
      bySide((side) => this.#totals[part][side].merge(shapes[side]))
      if (!isSameCall) continue
      for (const difference of findCallDifferences(shapes.old, shapes.noise, shapes.now))
        entryOf(this.#differences, `${part} ${difference.path} ${!difference.kinds}`, () => ({
          ...difference,
          part,
        }))
      if (withValues) this.#findValueChanges(entries, part, shapes)
    }
  }

  finish(): void {
    for (const part of PARTS) {
      const { old, now, noise } = this.#totals[part]
      const known = new Shape().merge(old).merge(noise)
      const check = new StructureCheck(this.#report, this.#context.data, part)
      if (now.count > 0) check.compareWhole({ site: this.#sites[part], known, old, noise, now })
    }
    for (const difference of this.#differences.values()) this.#noteDifference(difference)
    for (const [place, changes] of this.#changes) {
      // Two old runs agree by chance on a value that has few choices. Other calls then show that it varies.
      const [, change] = [...changes].find(([digest]) => !this.#noisy.get(place)?.has(digest)) ?? []
      if (change) this.#noteChange(change)
    }
  }

  #summarize(side: Side, entries: readonly Entry[], withValues: boolean): Summary {
    const summary: Summary = { body: new Shape(), headers: new Shape(), types: new Map(), accepts: new Set() }
    for (const [position, entry] of entries.entries()) {
      const answer = this.#context.read(side, entry)
      const { request, response } = answer.exchange
      const { kind } = response.body
      entryOf(summary.types, kind === 'none' ? '' : response.type || 'no type', () => entry)
      summary.accepts.add(request.headers.get('accept'))
      if (kind === 'missing') this.#noteUnread(entry, 'was not saved, so it was not compared')
      if (
        kind === 'opaque' &&
        /xml|ya?ml|csv|cbor|smile|msgpack|protobuf|json/.test(response.type) &&
        !response.type.startsWith('image/')
      )
        this.#noteUnread(entry, `could not be read as data, so its fields were not compared`)
      for (const part of PARTS) {
        const column = answer.root(part)
        if (column.length > 0)
          addColumn(summary[part], column, {
            answer,
            entry,
            part,
            position: withValues ? position : undefined,
          })
      }
    }
    return summary
  }

  #noteUnread(entry: Entry, says: string): void {
    this.#report.note({ rule: 'body-not-compared', verdict: 'unclear', site: this.#sites.body, entry, says })
  }

  /** Returns whether the bodies are worth comparing. */
  #compareTypes({ old, now, noise }: BySide<Summary>): boolean {
    const isSameAccept = [...now.accepts].every((accept) => old.accepts.has(accept))
    const plain = (type: string) => (isSameAccept ? type : plainTypeOf(type))
    const known = new Set([...old.types.keys(), ...noise.types.keys()].map(plain))
    const [oldType] = [...old.types.keys()].filter(Boolean).sort()
    const [type, entry] = [...now.types].find(([other]) => !known.has(plain(other))) ?? []
    if (oldType === undefined || entry === undefined) return true
    const note = { site: this.#sites.body, entry }
    if (type === '') this.#report.note({ ...note, rule: 'body-removed', says: 'has no body any more' })
    else
      this.#report.note({
        ...note,
        rule: 'media-type-removed',
        detail: oldType,
        says: `was ${quote(oldType)}, and is now ${quote(type as string)}`,
      })
    return [oldType, type].every((either) => either?.endsWith('json'))
  }

  #findValueChanges(entries: BySide<readonly Entry[]>, part: Part, shapes: BySide<Shape>): void {
    const onNoise = (path: readonly string[], digest: number) => {
      const noisy = entryOf(this.#noisy, `${part} ${path}`, () => new Set<number>())
      // An unsorted list in one call must not excuse a reversed one in another.
      if (noisy.size < MOST_NOISY_VALUES && !path.includes(ITEMS)) noisy.add(digest)
    }
    for (const change of new ValueCheck(entries, part, this.#context.read, onNoise).find(shapes)) {
      const changes = entryOf(this.#changes, `${part} ${change.path}`, () => new Map())
      if (changes.size < MOST_NOISY_VALUES)
        entryOf(changes, hashOf(change.now.tokens.join('\n')), () => ({ ...change, part }))
    }
  }

  #siteAt(part: Part, path: readonly string[]): Site {
    return path.reduce(siteWithin, this.#sites[part])
  }

  #isReported(site: Site): boolean {
    const rules = [
      'type-changed',
      'null-added',
      'link-changed',
      'format-changed',
      'property-optional',
      'header-optional',
    ]
    return rules.some((rule) => this.#report.isBreaking(rule, site))
  }

  #noteDifference({ part, path, kinds, entry }: CallDifference & { readonly part: Part }): void {
    const site = this.#siteAt(part, path)
    const { old, now } = this.#totals[part]
    const [before, after] = [old.at(path), now.at(path)]
    if (!before || !after || this.#isReported(site)) return
    const call = showCall(this.#context.read('now', entry).exchange)
    if (kinds) {
      const says = `was ${showAll(kinds.old)}, and is now ${showAll(kinds.now)} in the answer to ${call}`
      this.#report.note({ rule: 'type-changed', site, entry, says })
      return
    }
    // A field that other calls have gained has only moved with the order of the tests.
    const shareIn = (root: Shape, field: Shape) => field.count / (root.at(path.slice(0, -1))?.objects ?? 1)
    if (shareIn(now, after) >= shareIn(old, before) || this.#context.data.isRandomField(nameAt(path))) return
    const rule = part === 'body' ? 'property-removed' : 'header-removed'
    this.#report.note({ rule, site, entry, says: `is missing from the answer to ${call}` })
  }

  #noteChange({ rule, part, path, old, now }: ValueChange & { readonly part: Part }): void {
    const site = this.#siteAt(
      part,
      rule === 'order-changed' ? path.slice(0, Math.max(path.lastIndexOf(ITEMS), 0)) : path,
    )
    if (this.#isReported(site)) return
    const values = `${showValues(old)} in both old runs, and is now ${showValues(now)}`
    const call = `in the answer to ${showCall(now.answer.exchange)}`
    const subject = nameAt(path) && path.at(-1) !== ITEMS ? quote(nameAt(path)) : 'it'
    const says =
      rule === 'order-changed'
        ? `has another order ${call}: ${subject} was ${values}`
        : `was ${values}, ${call}`
    const isLink = old.answer.linkOf(nameAt(path), old.values[0]) !== undefined
    const mend: Partial<Note> = isLink ? linkMendOf(site, part) : {}
    this.#report.note({ rule, site, says, entry: now.entry, ...mend })
  }
}
