import { JSON_TYPES, type JsonType } from '../schema/model.js'
import type { Comparison } from './comparison.js'
import { showAll } from './difference.js'
import { guessRetyping } from './retyping.js'
import type { Side } from './side.js'

const withoutNull = (types: Iterable<JsonType>) => [...types].filter((type) => type !== 'null')
const isAny = ({ types }: Side) => types.size === JSON_TYPES.length

function showTypes(side: Side): string {
  const { types } = side
  if (isAny(side) || types.size === 0) return isAny(side) ? 'anything' : 'nothing'
  return showAll([...types].filter((type) => type !== 'integer' || !types.has('number')))
}

/** The types that the writer may send, as far as this comparison asks. Null is compared apart. */
export const sentTypes = ({ writer, input: { only } }: Comparison, side = writer) =>
  withoutNull(side.types).filter((type) => only?.includes(type) ?? true)

export const takesType = ({ input }: Comparison, reader: Side, type: JsonType) =>
  reader.types.has(type) ||
  (input.isText === true && reader.types.has('string') && type !== 'array' && type !== 'object')

export function compareNull(comparison: Comparison): void {
  const { old, now, input } = comparison
  // Text has no null. Generators allow it where a parameter may be left out.
  if (input.isText) return
  // From or to anything, null is only one of the types that differ.
  if (input.only || isAny(old) || isAny(now) || old.types.has('null') === now.types.has('null')) return
  const [oldPart, nowPart] = [old, now].map(({ parts }) =>
    parts.find((part) => part.nullable || part.type?.includes('null')),
  )
  const isAdded = now.types.has('null')
  const filled = comparison.writer.types.has('null') ? input.nullFilledBy : undefined
  const otherwise = isAdded ? 'widens' : 'narrows'
  const at = comparison.at(oldPart, nowPart)
  if (filled) comparison.used.add(filled)
  comparison.note({
    ...at,
    hint:
      at.site.declaredAt && at.site.path.length > 0
        ? `Say under [defaults] what takes the place of null, as [${input.direction}].`
        : undefined,
    loses: filled && !comparison.isRequest ? 'value' : undefined,
    rule: isAdded ? 'null-added' : 'null-removed',
    effect: filled ? 'covered' : otherwise,
    says: isAdded ? 'may now be null' : 'may no longer be null',
  })
}

export function noteTypeChange(comparison: Comparison, isBreaking: boolean): void {
  const { old, now } = comparison
  const at = comparison.atKeyword('type')
  comparison.note({
    ...at,
    declaration: isBreaking ? guessRetyping(at.site, old, now) : undefined,
    rule: 'type-changed',
    effect: isBreaking ? 'breaking' : 'allowed',
    says: `changed its type from ${showTypes(old)} to ${showTypes(now)}`,
    needsFunction: true,
  })
}

/** Returns the types that both sides have. */
export function compareTypes(comparison: Comparison): Set<JsonType> {
  const { reader, writer, input } = comparison
  const sent = sentTypes(comparison)
  const isBreaking = sent.some((type) => !takesType(comparison, reader, type))
  const takesOthers = withoutNull(reader.types).some((type) => !writer.types.has(type))
  if (isBreaking || (takesOthers && !input.only)) noteTypeChange(comparison, isBreaking)
  return new Set(
    sent.flatMap((type) =>
      reader.types.has(type) ? [type] : takesType(comparison, reader, type) ? ['string' as const] : [],
    ),
  )
}
