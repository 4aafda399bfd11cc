import { isRecord } from '../../options/checks.js'
import { admits } from '../schema/admits.js'
import { isKeyword } from '../schema/keywords.js'
import { type Alternative, describeAlternative, mayOverlap } from './alternatives.js'
import type { Comparison } from './comparison.js'
import { type Note, show } from './difference.js'
import { exampleOf, surelyFits } from './example.js'
import type { Side } from './side.js'

/** A union of the reader that is a `oneOf`, and what the writer sends to it. */
export interface ExclusiveUnion {
  readonly sent: readonly Alternative[]
  readonly taken: readonly Alternative[]
  /** Those of `taken` that the writer has no counterpart of. */
  readonly spare: readonly Alternative[]
  /** Whether the writer's own union is a `oneOf` too. */
  readonly wasExclusive: boolean
}

const branchesThatFit = (among: readonly Alternative[], value: unknown, fits = surelyFits) =>
  among.filter(({ branch }) => branch && fits([branch], value))

/** The type of a branch that says nothing else. */
function plainTypeOf({ schemas, types }: Side): string | undefined {
  const keywords = Object.keys(schemas.at(-1)?.raw ?? {}).filter(isKeyword)
  const isPlain = keywords.length > 0 && keywords.every((key) => key === 'type' || key === 'nullable')
  return isPlain ? [...types].filter((type) => type !== 'null').join() : undefined
}

/** An old request that fits two branches, with the branches. */
function findRefused({ sent, taken, wasExclusive }: ExclusiveUnion) {
  const examples = sent.flatMap(({ side, branch }) =>
    [false, true]
      .map((hasOptional) => exampleOf(side.schemas, hasOptional))
      .filter((value) => value !== undefined && surelyFits(branch ? [branch] : side.schemas, value)),
  )
  // A document whose branches overlapped before uses `oneOf` loosely, and its server does too.
  if (wasExclusive && examples.some((value) => branchesThatFit(sent, value, admits).length > 1))
    return undefined
  // An `anyOf` also took the fields of several branches at once.
  const together = Object.assign({}, ...examples.filter(isRecord))
  const wasTaken = !wasExclusive && sent.length > 1 && branchesThatFit(sent, together).length > 0
  for (const value of wasTaken ? [...examples, together] : examples) {
    const branches = branchesThatFit(taken, value)
    // Generators list one type twice, as `string` and as a nullable `string`, and mean nothing by it.
    const kinds = branches.map(({ side }) => plainTypeOf(side) ?? side)
    if (new Set(kinds).size > 1) return { value, branches }
  }
  return undefined
}

/** A `oneOf` refuses a value that fits two of its branches, so a new branch can refuse old requests. */
export function noteOverlaps(
  comparison: Comparison,
  at: Pick<Note, 'site' | 'place'>,
  union: ExclusiveUnion,
): void {
  const { sent, spare } = union
  const isToldApart = comparison.reader.partWith('discriminator') !== undefined
  // A conversion may change which branches a value fits.
  const isConverted = [comparison.now, ...union.taken.map(({ side }) => side)].some(({ parts }) =>
    parts.some((part) => comparison.context.editsOf(part).length > 0),
  )
  const refused = isToldApart || isConverted || comparison.edits.length > 0 ? undefined : findRefused(union)
  const cause = refused?.branches.find((branch) => spare.includes(branch)) ?? refused?.branches.at(-1)
  if (refused && cause)
    comparison.note({
      ...at,
      rule: 'alternative-overlaps',
      detail: describeAlternative(cause),
      effect: 'breaking',
      says: `refuses a value that fits two branches, as the old request ${show(refused.value)} now does`,
    })
  for (const branch of spare) {
    if (branch === cause || !sent.some((other) => mayOverlap(other, branch))) continue
    const detail = describeAlternative(branch)
    const says = `refuses a value that fits two branches, and an old one may also fit ${show(detail)}`
    comparison.note({ ...at, rule: 'alternative-overlaps', detail, effect: 'unclear', says })
  }
}
