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

function unionOf(owner: Schema, keyword: 'oneOf' | 'anyOf', listed: readonly Schema[]): Choice {
  const included = new Set([owner, ...partsOf(listed)])
  const unlisted = namedBy(owner.discriminator).filter((named) => !included.has(named))
  const discriminator = owner.discriminator ?? inheritedDiscriminator(listed)
  return { id: listed, owner, keyword, branches: [...new Set([...listed, ...unlisted])], discriminator }
}

/** A Dog may still be a Puppy, but no Cat. */
function heirsOf(owner: Schema, discriminator: Discriminator, parts: ReadonlySet<Schema>): Choice {
  const heirs = [...new Set(namedBy(discriminator))].filter((heir) => heir !== owner)
  const known = heirs.filter((heir) => parts.has(heir))
  const branches = heirs.filter(
    (heir) => !parts.has(heir) && known.every((part) => partsOf(heir).includes(part)),
  )
  return { id: discriminator, owner, keyword: 'discriminator', branches, discriminator }
}

/** What is still open about a value that has all of these schemas. `settled` has the ids of those that are not. */
export function choicesOf(schemas: readonly Schema[], settled: ReadonlySet<object>): Choice[] {
  const parts = new Set(schemas)
  const choices: Choice[] = []
  for (const owner of schemas) {
    for (const keyword of ['oneOf', 'anyOf'] as const) {
      const listed = owner[keyword]
      const choice = listed && !settled.has(listed) && unionOf(owner, keyword, listed)
      if (choice && !choice.branches.some((branch) => parts.has(branch))) choices.push(choice)
    }
    const { discriminator } = owner
    if (!discriminator || owner.oneOf || owner.anyOf || settled.has(discriminator)) continue
    const choice = heirsOf(owner, discriminator, parts)
    if (choice.branches.length > 0) choices.push(choice)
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
