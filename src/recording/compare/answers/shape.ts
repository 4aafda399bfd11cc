import { isContainer } from '../../../body/guard.js'
import { REDACTED } from '../../entry.js'
import { timeFormatOf } from '../../ids-and-times.js'
import type { Entry } from '../../read/run.js'
import { MAX_DEPTH } from '../../text-body.js'
import { hashOf } from '../hash.js'
import { entryOf } from '../leaves.js'
import { type Answer, ITEMS, nameAt, type Part, UNKNOWN } from './answer.js'
import { type Sorting, withColumn } from './sorting.js'

export type Kind = 'null' | 'boolean' | 'number' | 'string' | 'list' | 'object'

export function kindOf(value: unknown): Kind {
  if (value === null) return 'null'
  if (isContainer(value)) return Array.isArray(value) ? 'list' : 'object'
  if (typeof value === 'string') return 'string'
  return typeof value === 'boolean' ? 'boolean' : 'number'
}

const MOST_EXAMPLES = 8
const MOST_LINK_FORMS = 100

/** What some answers have at one place. */
export class Shape {
  /** How many values, and how many of those are objects. */
  count = 0
  objects = 0
  /** The first entry with each kind of value. */
  readonly kinds = new Map<Kind, Entry>()
  /** The same for `text`, each format of a time, and each form of a link, which starts with a slash. */
  readonly formats = new Map<string, Entry>()
  /** By field name, or `ITEMS`. */
  readonly within = new Map<string, Shape>()
  readonly examples: unknown[] = []
  /** Set where a second old run makes values worth comparing. */
  values: ShapeValues | undefined

  get entry(): Entry | undefined {
    return this.kinds.values().next().value
  }

  at(path: readonly string[]): Shape | undefined {
    return path.reduce<Shape | undefined>((shape, step) => shape?.within.get(step), this)
  }

  /** Takes in all but the values of another. */
  merge(other: Shape): this {
    this.count += other.count
    this.objects += other.objects
    for (const [kind, entry] of other.kinds) if (!this.kinds.has(kind)) this.kinds.set(kind, entry)
    for (const [format, entry] of other.formats) this.addFormat(format, entry)
    for (const example of other.examples) this.addExample(example)
    for (const [step, shape] of other.within) entryOf(this.within, step, () => new Shape()).merge(shape)
    return this
  }

  addFormat(format: string, entry: Entry): void {
    if (!this.formats.has(format) && this.formats.size < MOST_LINK_FORMS) this.formats.set(format, entry)
  }

  addExample(value: unknown): void {
    if (this.examples.length < MOST_EXAMPLES && !this.examples.includes(value)) this.examples.push(value)
  }
}

export interface ShapeValues {
  /** A hash of each answer's column, by the answer's position among those of its call. */
  readonly digests: number[]
  sorting?: Sorting | undefined
  hasUnknown: boolean
}

export interface ShapeSource {
  readonly answer: Answer
  readonly entry: Entry
  readonly part: Part
  /** Undefined leaves the values out. */
  readonly position: number | undefined
}

function addValues(
  shape: Shape,
  column: readonly unknown[],
  path: readonly string[],
  source: ShapeSource,
): void {
  const { answer, part, position } = source
  if (position === undefined) return
  const tokens = answer.tokensOf(part, path, column)
  shape.values ??= { digests: [], hasUnknown: false }
  const { values } = shape
  values.digests[position] = hashOf(tokens.join('\n'))
  values.hasUnknown ||= tokens.includes(UNKNOWN)
  values.sorting = withColumn(values.sorting, column)
}

export function addColumn(
  shape: Shape,
  column: readonly unknown[],
  source: ShapeSource,
  path: readonly string[] = [],
): void {
  if (column.length === 0) return
  const { answer, entry } = source
  const name = nameAt(path)
  let hasContainer = false
  for (const value of column) {
    const kind = kindOf(value)
    shape.count++
    if (kind === 'null' && answer.isRandom(name, null)) continue
    if (!shape.kinds.has(kind)) shape.kinds.set(kind, entry)
    if (kind === 'object') shape.objects++
    if (kind === 'object' || kind === 'list') hasContainer = true
    else if (value !== REDACTED) {
      shape.addExample(value)
      const format =
        timeFormatOf(value) ?? answer.linkOf(name, value)?.form ?? (kind === 'string' ? 'text' : kind)
      if (value !== '' && value !== null) shape.addFormat(format, entry)
    }
  }
  addValues(shape, column, path, source)
  if (!hasContainer || path.length >= MAX_DEPTH) return
  for (const [step, inner] of answer.columnsIn(column))
    addColumn(
      entryOf(shape.within, step, () => new Shape()),
      inner,
      source,
      [...path, step],
    )
}

export const kindsOf = ({ kinds }: Shape) => [...kinds.keys()].filter((kind) => kind !== 'null').sort()

/** The fields of a shape, without a list's items. */
export const fieldsOf = (shape: Shape) => [...shape.within].filter(([step]) => step !== ITEMS)
