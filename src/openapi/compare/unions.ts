import {
  type Alternative,
  alternativesOf,
  areWrittenAlike,
  describeAlternative,
  splitByTag,
} from './alternatives.js'
import type { Comparison } from './comparison.js'
import { showAll } from './difference.js'
import { Matching } from './matching.js'
import { noteOverlaps } from './overlaps.js'
import { openUnions, type Side, type Union } from './side.js'
import { noteTypeChange } from './types.js'

function compareUnion(
  comparison: Comparison,
  sentUnion: Union | undefined,
  takenUnion: Union | undefined,
  settled: Union[],
): void {
  const { writer, reader, isRequest, input } = comparison
  const isReal = ({ side }: Alternative) => [...side.types].some((type) => type !== 'null')

  const taken = alternativesOf(reader, takenUnion).filter(isReal)
  const sent = alternativesOf(writer, sentUnion)
    .filter(isReal)
    .flatMap((whole) => splitByTag(comparison.context, whole, taken))
  const matching = new Matching(comparison, sent, taken, settled)
  const holding = (side: Side, union?: Union) =>
    union && side.parts.find(({ oneOf, anyOf }) => oneOf === union || anyOf === union)
  const [written, read] = [holding(writer, sentUnion), holding(reader, takenUnion)]
  const at = isRequest ? comparison.at(written, read) : comparison.at(read, written)
  function note(alternatives: Alternative[], isOld: boolean): void {
    const names = alternatives.map(describeAlternative)
    const detail = names.length === 1 ? names[0] : undefined
    const says = `${isOld ? 'no longer has' : 'now has'} the alternative${detail ? '' : 's'} ${showAll(names)}`
    const effect = isOld ? 'narrows' : 'widens'
    comparison.note({
      ...at,
      rule: `alternative-${isOld ? 'removed' : 'added'}`,
      detail,
      effect,
      says,
      needsFunction: true,
    })
  }
  const refused = matching.run()
  if (refused.length > 0 && sent.length === 1) {
    noteTypeChange(comparison, true)
    return
  }
  // Where the whole union gave way to one schema, that is one change.
  if (takenUnion) for (const alternative of refused) note([alternative], isRequest)
  else if (refused.length > 0) note(refused, isRequest)
  if (input.only || taken.length < 2) return
  const spare = taken.filter(
    (branch) => !matching.matched.has(branch) && !sent.some((other) => areWrittenAlike(other, branch)),
  )
  for (const branch of spare) note([branch], !isRequest)
  if (read?.oneOf !== takenUnion) return
  const wasExclusive = sentUnion !== undefined && written?.oneOf === sentUnion
  if (isRequest) noteOverlaps(comparison, at, { sent, taken, spare, wasExclusive })

  const types = taken.flatMap(({ side, labels }) => (side.values || labels[1] ? [] : [...side.types]))
  if (sentUnion && !wasExclusive && new Set(types).size < types.length) {
    const says = `went from ${isRequest ? 'anyOf to oneOf' : 'oneOf to anyOf'}, which matters if a value fits two branches`
    comparison.note({ ...at, rule: 'union-changed', effect: 'unclear', says })
  }
}

/** Says whether there was a union, in which case the comparisons of its branches answer for all the rest. */
export function compareUnions(comparison: Comparison): boolean {
  const {
    writer,
    reader,
    input: { settled = [] },
  } = comparison
  const [sent = [], taken = []] = [writer, reader].map(({ parts }) =>
    openUnions(parts).filter((union) => !settled.includes(union)),
  )
  // Several unions on one value are paired in order, since their combinations grow beyond measure.
  for (let index = 0; index < Math.max(sent.length, taken.length); index++) {
    const others = [sent, taken].flatMap((unions) => unions.filter((_, at) => at !== index))
    compareUnion(comparison, sent[index], taken[index], [...settled, ...others])
  }
  return sent.length + taken.length > 0
}
