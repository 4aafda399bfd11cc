import type { Discriminator, Schema } from '../schema/model.js'
import { partsOf } from '../schema/parts.js'
import type { Comparison } from './comparison.js'
import { fieldSite, show } from './difference.js'
import type { Side } from './side.js'

/** The part whose discriminator has yet to choose. */
const choosing = ({ parts }: Side) =>
  parts.find((part) => {
    const chosen = [...(part.discriminator?.mapping.values() ?? [])].some(
      (branch) => branch !== part && parts.includes(branch),
    )
    return part.discriminator && !chosen
  })

/** Compares the tags that choose a schema, and the heirs that they choose where there is no union. */
export function compareDiscriminators(comparison: Comparison): void {
  const [oldPart, nowPart] = [choosing(comparison.old), choosing(comparison.now)]
  const [old, now] = [oldPart?.discriminator, nowPart?.discriminator]
  if (!old || !now || !oldPart || !nowPart) return
  const { context } = comparison
  const edits = [
    ...comparison.edits,
    ...partsOf([...now.mapping.values()]).flatMap((part) => context.editsOf(part)),
  ]
  const renamed = edits
    .flatMap((edit) => edit.renamed)
    .find(({ from }) => from.join('.') === old.propertyName)
  if ((renamed?.to.join('.') ?? old.propertyName) !== now.propertyName) {
    const says = `is now told apart by ${show(now.propertyName)}, not by ${show(old.propertyName)}`
    comparison.note({
      ...comparison.at(oldPart, nowPart),
      rule: 'discriminator-changed',
      effect: 'breaking',
      says,
    })
  }

  const isUnion = [oldPart, nowPart].some((part) => part.oneOf ?? part.anyOf)
  const counterpart = (other: Discriminator, tag: string, { name }: Schema) =>
    [...other.mapping.values()].find((branch) => name !== undefined && branch.name === name) ??
    other.mapping.get(tag)
  const [oldTags = [], tags = []] = [[old, now] as const, [now, old] as const].map(([own, other]) =>
    // A union's own comparison tells of a branch that only one side has.
    [...own.mapping]
      .filter(([tag, branch]) => !isUnion || counterpart(other, tag, branch))
      .map(([tag]) => tag),
  )
  const listOf = (values: string[]) => [
    context.intern([nowPart, ...values], () => ({ raw: {}, place: nowPart.place, enum: values })),
  ]
  const site = fieldSite(comparison.holder(oldPart, nowPart), now.propertyName)
  const tagEdits = [...new Set(edits.flatMap(({ inner }) => inner.get(now.propertyName) ?? []))]
  if (oldTags.length > 0 && tags.length > 0)
    comparison.compareWithin({ old: listOf(oldTags), now: listOf(tags), site, edits: tagEdits })
  for (const [tag, heir] of isUnion ? [] : old.mapping) {
    const other = counterpart(now, tag, heir)
    if (other)
      comparison.compareWithin({
        old: [heir],
        now: [other],
        site: comparison.input.site,
        edits: comparison.input.edits,
      })
  }
}
