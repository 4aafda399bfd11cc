import { likeness } from '../../../openapi/compare/likeness.js'
import { ITEMS } from './answer.js'
import { fieldsOf, kindsOf, type Shape } from './shape.js'

// A guess weighs each field against every other, and so wide an object is likely a map.
const isTooWide = (...shapes: Shape[]) => shapes.some(({ within }) => within.size > 200)

const objectOf = (shape: Shape): Shape => {
  const items = shape.within.get(ITEMS)
  return items ? objectOf(items) : shape
}

const sharesKind = (old: Shape, now: Shape) => kindsOf(old).some((kind) => now.kinds.has(kind))

/** The share of the old fields that the new shape has, from 0 to 1. Two lists are much alike in any case. */
function resemblance(old: Shape, now: Shape): number {
  if (!sharesKind(old, now)) return 0
  const fields = fieldsOf(objectOf(old))
  const share = fields.filter(([name]) => objectOf(now).within.has(name)).length / Math.max(fields.length, 1)
  return old.kinds.has('list') ? (1 + share) / 2 : share
}

export interface Envelope {
  readonly word: 'wrapped' | 'unwrapped'
  readonly key: string
  /** What to compare in place of the whole bodies. */
  readonly old: Shape
  readonly now: Shape
}

/** The field under which one release has what the other has as its whole body. */
export function guessEnvelope(old: Shape, now: Shape): Envelope | undefined {
  if (isTooWide(old, now)) return undefined
  const candidates: Envelope[] = [
    ...fieldsOf(now).map(([key, inner]) => ({ word: 'wrapped' as const, key, old, now: inner })),
    ...fieldsOf(old).map(([key, inner]) => ({ word: 'unwrapped' as const, key, old: inner, now })),
  ].filter(({ word, key }) => !(word === 'wrapped' ? old : now).within.has(key))
  const scoreOf = (envelope: Envelope) => resemblance(envelope.old, envelope.now)
  const [best] = candidates.sort((a, b) => scoreOf(b) - scoreOf(a))
  const plain = resemblance(old, now)
  if (!best || plain >= 0.5 || scoreOf(best) <= Math.max(plain, 0.3)) return undefined
  // As with `data` and `meta`, the fields may have been spread over several objects.
  const hasGoneElsewhere = ([name]: [string, Shape]) =>
    !now.within.has(name) && (guessNewPath(name, old, now)?.[0] ?? best.key) !== best.key
  return best.word === 'wrapped' && fieldsOf(old).some(hasGoneElsewhere) ? undefined : best
}

interface NewField {
  readonly path: readonly string[]
  readonly shape: Shape
}

/** The fields of `now` that `old` lacks, also within objects. */
function newFieldsOf(old: Shape | undefined, now: Shape, path: readonly string[] = []): NewField[] {
  if (path.length > 3) return []
  return fieldsOf(now).flatMap(([name, shape]) => {
    const known = old?.within.get(name)
    const within = newFieldsOf(known, shape, [...path, name])
    return known ? within : [{ path: [...path, name], shape }, ...within]
  })
}

/** The path to which a field of `old` has likely gone. There is no guess without evidence. */
export function guessNewPath(name: string, old: Shape, now: Shape): readonly string[] | undefined {
  if (isTooWide(old, now)) return undefined
  const field = old.within.get(name) as Shape
  const candidates = newFieldsOf(old, now).filter(({ shape }) => sharesKind(field, shape))
  function scoreOf({ path, shape }: NewField): number {
    const isTelling = (value: unknown) =>
      String(value).length > 2 && typeof value !== 'boolean' && value !== null
    const sharesValue = field.examples.some((value) => isTelling(value) && shape.examples.includes(value))
    const alike = likeness(name, path.at(-1) ?? '')
    const sharesFields = field.within.size > 0 && resemblance(field, shape) >= 0.5
    return 2 * Number(sharesValue || sharesFields) + (alike >= 0.6 ? alike : 0)
  }
  const [best] = candidates.sort((a, b) => scoreOf(b) - scoreOf(a))
  return best && scoreOf(best) > 0 ? best.path : undefined
}

/** How `retyped` spells what a shape has, if it has a word for it. */
function retypedWordOf(shape: Shape, other: Shape): string | undefined {
  const kinds = kindsOf(shape)
  const [kind] = kinds
  if (kinds.length !== 1 || kind === 'object') return undefined
  if (shape.formats.has('unix-time') && other.formats.has('date-time')) return 'unix-time'
  if (shape.formats.has('date-time') && other.formats.has('unix-time')) return 'date-time'
  if (shape.formats.has('unix-milliseconds') && other.formats.has('date-time')) return undefined
  const hasCommas = shape.examples.some((value) => typeof value === 'string' && value.includes(','))
  return hasCommas && other.kinds.has('list') ? 'commas' : kind
}

export function guessRetyping(old: Shape, now: Shape): { was: string; now: string } | undefined {
  const [was, is] = [retypedWordOf(old, now), retypedWordOf(now, old)]
  return was && is && was !== is ? { was, now: is } : undefined
}
