import type { Edits } from '../../versioning/declare/edits.js'
import type { Discriminator, Schema } from '../schema/model.js'
import { enumOf, partsOf, propertiesOf } from '../schema/parts.js'
import type { Comparison } from './comparison.js'
import { fieldSite, show, spell } from './difference.js'
import type { Side } from './side.js'

/** The part whose discriminator has yet to choose. */
const choosing = ({ parts }: Side) =>
  parts.find((part) => {
    const chosen = [...(part.discriminator?.mapping.values() ?? [])].some(
      (branch) => branch !== part && parts.includes(branch),
    )
    return part.discriminator && !chosen
  })

const listedTags = (branch: Schema, property: string) => enumOf(propertiesOf(branch).get(property) ?? [])

/** A schema's name is its tag by default, but not where the schema lists other values for the property. */
function tagsOf({ propertyName, mapping }: Discriminator): Map<string, Schema> {
  const isSent = ([tag, branch]: [string, Schema]) =>
    tag !== branch.name || (listedTags(branch, propertyName)?.includes(tag) ?? true)
  return new Map([...mapping].filter(isSent))
}

/** A discriminator that only the reader has asks for a tag that the writer never promised. */
function noteOneSided(
  comparison: Comparison,
  oldPart: Schema | undefined,
  nowPart: Schema | undefined,
): void {
  const { isRequest, writer } = comparison
  const discriminator = (isRequest ? nowPart : oldPart)?.discriminator
  if (!discriminator || comparison.input.settled || writer.partWith('discriminator')) return
  const { propertyName, mapping } = discriminator
  // Where the branches list their tags, the comparison of their properties has the answer.
  if ([...mapping.values()].every((branch) => listedTags(branch, propertyName))) return
  comparison.note({
    ...comparison.at(oldPart, nowPart),
    rule: 'discriminator-changed',
    effect: 'unclear',
    says: `is ${isRequest ? 'now' : 'no longer'} told apart by ${show(propertyName)}`,
  })
}

function compareNames(comparison: Comparison, oldPart: Schema, nowPart: Schema, edits: Edits[]): void {
  const [old, now] = [oldPart, nowPart].map((part) => part.discriminator?.propertyName)
  const renamed = edits.flatMap((edit) => edit.renamed).find(({ from }) => from.join('.') === old)
  if ((renamed?.to.join('.') ?? old) === now) return
  comparison.note({
    ...comparison.at(oldPart, nowPart),
    rule: 'discriminator-changed',
    effect: 'breaking',
    says: `is now told apart by ${show(now)}, not by ${show(old)}`,
  })
}

/**
 * Compares the tags that choose a schema, and the schemas that one tag chooses in the two documents. It comes
 * after the comparison of the union, and repeats nothing that that has said.
 */
export function compareDiscriminators(comparison: Comparison): void {
  const [oldPart, nowPart] = [choosing(comparison.old), choosing(comparison.now)]
  if (!oldPart?.discriminator || !nowPart?.discriminator) {
    noteOneSided(comparison, oldPart, nowPart)
    return
  }
  const { context, input } = comparison
  const { propertyName, mapping, defaultMapping } = nowPart.discriminator
  const [old, now] = [tagsOf(oldPart.discriminator), tagsOf(nowPart.discriminator)]
  const edits = [
    ...comparison.edits,
    ...partsOf([...mapping.values()]).flatMap((part) => context.editsOf(part)),
  ]
  compareNames(comparison, oldPart, nowPart, edits)

  const isUnion = [oldPart, nowPart].some((part) => part.oneOf ?? part.anyOf)
  const namesake = (among: Map<string, Schema>, { name }: Schema) =>
    [...among.values()].find((branch) => name !== undefined && branch.name === name)
  const hasAlternativeNote = (rule: string) => comparison.differences.some((other) => other.rule === rule)
  const untold = (own: Map<string, Schema>, other: Map<string, Schema>, rule: string) =>
    [...own]
      .filter(([tag, branch]) => other.has(tag) || namesake(other, branch) || !hasAlternativeNote(rule))
      .map(([tag]) => tag)
  const [oldTags, tags] = [untold(old, now, 'alternative-removed'), untold(now, old, 'alternative-added')]
  const listOf = (values: string[]) => [
    context.intern([nowPart, ...values], () => ({ raw: {}, place: nowPart.place, enum: values })),
  ]
  const site = fieldSite(comparison.holder(oldPart, nowPart), propertyName)
  const tagEdits = [...new Set(edits.flatMap(({ inner }) => inner.get(propertyName) ?? []))]
  if (oldTags.length > 0 && tags.length > 0)
    comparison.compareWithin({ old: listOf(oldTags), now: listOf(tags), site, edits: tagEdits })

  const values = tagEdits.flatMap((edit) => edit.values)
  const compareBranches = (before: Schema, after: Schema) =>
    comparison.compareWithin({ old: [before], now: [after], site: input.site, edits: input.edits })
  for (const [tag, branch] of old) {
    const current = spell(values.find((edit) => spell(edit.old) === tag)?.current[0] ?? tag)
    const chosen = now.get(current) ?? namesake(now, branch)
    // The union has paired its branches by name, which is right unless the tag now chooses another.
    const isPaired = isUnion && (chosen?.name === branch.name || !namesake(now, branch))
    if (chosen && !isPaired) compareBranches(branch, chosen)
  }
  const oldDefault = oldPart.discriminator.defaultMapping
  if (oldDefault && defaultMapping) compareBranches(oldDefault, defaultMapping)
  else if (comparison.isRequest ? oldDefault : defaultMapping)
    comparison.note({
      ...comparison.at(oldPart, nowPart),
      rule: 'discriminator-changed',
      detail: 'default',
      effect: 'unclear',
      says: `${oldDefault ? 'no longer has' : 'now has'} a schema for a value without a known tag`,
    })
}
