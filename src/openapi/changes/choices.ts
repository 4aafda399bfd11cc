import type { Discriminator, Schema } from '../schema/model.js'
import { partsOf } from '../schema/parts.js'

/** A union, or a schema whose discriminator names its heirs. */
export interface Choice {
  /** The same wherever this union occurs. */
  readonly id: object
  readonly owner: Schema
  readonly keyword: 'oneOf' | 'anyOf' | 'discriminator'
  readonly branches: readonly Schema[]
  readonly discriminator: Discriminator | undefined
}

const namedBy = (discriminator: Discriminator | undefined) => [
  ...(discriminator?.mapping.values() ?? []),
  ...(discriminator?.defaultMapping ? [discriminator.defaultMapping] : []),
]

/** One that all branches have from a common parent. */
function inheritedDiscriminator(branches: readonly Schema[]): Discriminator | undefined {
  const [first = [], ...others] = branches.map((branch) => partsOf(branch))
  return first.find((part) => part.discriminator && others.every((parts) => parts.includes(part)))
    ?.discriminator
}

/** What is still open about a value that has all of these schemas. */
export function choicesOf(parts: readonly Schema[]): Choice[] {
  const choices: Choice[] = []
  for (const owner of parts) {
    const { discriminator } = owner
    for (const keyword of ['oneOf', 'anyOf'] as const) {
      const listed = owner[keyword]
      if (!listed) continue
      const unlisted = namedBy(discriminator).filter(
        (named) => named !== owner && !partsOf(listed).includes(named),
      )
      const branches = [...new Set([...listed, ...unlisted])]
      if (branches.some((branch) => parts.includes(branch))) continue
      choices.push({
        id: listed,
        owner,
        keyword,
        branches,
        discriminator: discriminator ?? inheritedDiscriminator(listed),
      })
    }
    if (!discriminator || owner.oneOf || owner.anyOf) continue
    // A Dog may still be a Puppy, but no Cat.
    const heirs = [...new Set(namedBy(discriminator))].filter((heir) => heir !== owner)
    const known = heirs.filter((heir) => parts.includes(heir))
    const branches = heirs.filter(
      (heir) => !known.includes(heir) && known.every((part) => partsOf(heir).includes(part)),
    )
    if (branches.length > 0)
      choices.push({ id: discriminator, owner, keyword: 'discriminator', branches, discriminator })
  }
  return choices
}

/** The branch that a discriminator means by a schema. */
export function branchFor({ branches }: Choice, named: Schema): Schema | undefined {
  if (branches.includes(named)) return named
  const below = branches.filter((branch) => partsOf(branch).includes(named))
  return below.length === 1 && below[0]?.name === undefined
    ? below[0]
    : branches.find((branch) => partsOf(named).includes(branch))
}
