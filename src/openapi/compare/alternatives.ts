import { isDeepStrictEqual } from 'node:util'
import type { Schema } from '../schema/model.js'
import { enumOf, partsOf, propertiesOf } from '../schema/parts.js'
import { spell } from './difference.js'
import { openUnions, Side, type Union } from './side.js'

/** One way to meet a union: a branch, with all that holds for every branch. */
export interface Alternative {
  readonly side: Side
  /** Undefined where there is no union, and this is the only way. */
  readonly branch: Schema | undefined
  /** What marks it as the same branch in another document, the surest first. */
  readonly marks: readonly (string | undefined)[]
}

/** The properties that have one value, as a tagged branch has. */
function tagsOf(branch: Schema): string | undefined {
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
    marks: own ? [nameOf(own), tagsOf(own), typeof title === 'string' && title ? title : undefined] : [],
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

/** Whether two are written alike. What they refer to may still differ. */
export const areTwins = (one: Alternative, other: Alternative) =>
  one.branch !== undefined && isDeepStrictEqual(one.branch.raw, other.branch?.raw)

/** The alternatives that bear the surest of one's marks. */
export function namesakesOf({ marks }: Alternative, others: readonly Alternative[]): Alternative[] {
  const found = marks.map((mark, index) =>
    others.filter((other) => mark !== undefined && other.marks[index] === mark),
  )
  return found.find((namesakes) => namesakes.length > 0) ?? []
}

export function describeAlternative({ marks, side }: Alternative): string {
  const types = [...side.types].filter((type) => type !== 'integer' || !side.types.has('number')).join('|')
  const required = side.all('required').flat()
  return (
    marks.find((mark) => mark !== undefined) ??
    (required.length > 0 ? `${types} with ${required.join('+')}` : types)
  )
}
