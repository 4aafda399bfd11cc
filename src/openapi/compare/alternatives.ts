import { isDeepStrictEqual } from 'node:util'
import type { Schema } from '../schema/model.js'
import { enumOf, partsOf, propertiesOf, type Schemas } from '../schema/parts.js'
import type { ComparisonContext } from './comparison.js'
import { spell } from './difference.js'
import { openUnions, Side, type Union } from './side.js'

/** One way to meet a union: a branch, with all that holds for every branch. */
export interface Alternative {
  readonly side: Side
  /** Undefined where there is no union, and this is the only way. */
  readonly branch: Schema | undefined
  /** What labels it as the same branch in another document, the surest first. */
  readonly labels: readonly (string | undefined)[]
}

/** The properties that have one value, as a tagged branch has. */
function tagsOf(branch: Schemas): string | undefined {
  const tags = [...propertiesOf(branch)].flatMap(([name, schemas]) => {
    const values = enumOf(schemas)
    return values?.length === 1 ? [`${name}=${spell(values[0])}`] : []
  })
  return tags.sort().join() || undefined
}

/** A reference with keywords beside it still goes by the name that it refers to. */
const nameOf = ({ name, allOf, properties }: Schema) =>
  name ?? (allOf?.length === 1 && !properties ? allOf[0]?.name : undefined)

function alternative(side: Side, branch: Schema | undefined): Alternative {
  const own = branch ?? side.schemas.at(-1)
  const title = own?.raw.title
  return {
    side,
    branch,
    labels: own ? [nameOf(own), tagsOf(own), typeof title === 'string' && title ? title : undefined] : [],
  }
}

/** A union within a branch counts as more branches. */
export function alternativesOf(side: Side, union: Union | undefined): Alternative[] {
  if (!union) return [alternative(side, undefined)]
  return union.flatMap((branch) => {
    const within = new Side([...side.schemas, branch])
    const own = openUnions(partsOf(branch))
    const inner = openUnions(within.parts).filter((open) => own.includes(open))
    return inner.length === 1 ? alternativesOf(within, inner[0]) : [alternative(within, branch)]
  })
}

/** One with several values for a tag is one for each, where the others are tagged by that property. */
export function splitByTag(
  context: ComparisonContext,
  whole: Alternative,
  others: readonly Alternative[],
): Alternative[] {
  const own = whole.branch ?? whole.side.schemas.at(-1)
  if (
    !own ||
    others.length < 2 ||
    !others.every(({ labels }) => labels[1]) ||
    withSameLabel(whole, others).length > 0
  )
    return [whole]
  const valuesOf = ({ side }: Alternative, name: string) =>
    enumOf(propertiesOf(side.schemas).get(name) ?? []) ?? []
  const isTag = (name: string) =>
    valuesOf(whole, name).length > 1 && others.every((other) => valuesOf(other, name).length === 1)
  const name = [...propertiesOf(whole.side.schemas).keys()].find(isTag)
  if (name === undefined) return [whole]
  return valuesOf(whole, name).map((value) => {
    const bare = { raw: {}, place: own.place }
    const tag = context.intern([own, name, spell(value)], () => ({
      ...bare,
      properties: new Map([[name, { ...bare, enum: [value] }]]),
    }))
    return {
      side: new Side([...whole.side.schemas, tag]),
      branch: undefined,
      labels: [undefined, tagsOf([own, tag])],
    }
  })
}

/** Whether nothing keeps a value of one from also fitting the other. */
export function mayOverlap(one: Alternative, other: Alternative): boolean {
  const named = propertiesOf(one.side.schemas)
  return (
    [...one.side.types].some((type) => type !== 'null' && other.side.types.has(type)) &&
    !other.side.values &&
    !(one.labels[1] && other.labels[1]) &&
    other.side
      .all('required')
      .flat()
      .every((name) => named.has(name)) &&
    other.side.partWith('discriminator') === undefined
  )
}

/** Whether two are written alike. What they refer to may still differ. */
export const areWrittenAlike = (one: Alternative, other: Alternative) =>
  one.branch !== undefined && isDeepStrictEqual(one.branch.raw, other.branch?.raw)

/** The alternatives that bear the surest of one's labels. */
export function withSameLabel({ labels }: Alternative, others: readonly Alternative[]): Alternative[] {
  const found = labels.map((label, index) =>
    others.filter((other) => label !== undefined && other.labels[index] === label),
  )
  return found.find((sameLabelled) => sameLabelled.length > 0) ?? []
}

export function describeAlternative({ labels, side }: Alternative): string {
  const types = [...side.types].filter((type) => type !== 'integer' || !side.types.has('number')).join('|')
  const required = side.all('required').flat()
  return (
    labels.find((label) => label !== undefined) ??
    (required.length > 0 ? `${types} with ${required.join('+')}` : types)
  )
}
