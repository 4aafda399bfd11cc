import type { Comparison } from '../compare/comparison.js'
import { declare, type Site, show } from '../compare/difference.js'
import { Side } from '../compare/side.js'
import type { Parameter } from '../document/model.js'
import { sharedLabel } from './operation-pair.js'

export const isSingle = ({ types }: Side) => !types.has('array') && !types.has('object')
const sideOf = ({ schema }: Parameter) => new Side(schema ? [schema] : [])

/** A parameter's style, as far as it shows in what is sent. */
export function styleOf(
  { mediaType, style, explode }: Pick<Parameter, 'mediaType' | 'style' | 'explode'>,
  old: Side,
  now: Side,
): string {
  if (mediaType) return mediaType
  if (isSingle(old) || isSingle(now)) return style === 'label' || style === 'matrix' ? style : 'plain'
  const explodes = explode && style !== 'deepObject' && (style !== 'simple' || old.types.has('object'))
  return explodes ? `${style.endsWith('Delimited') ? 'form' : style}, exploded` : style
}

const keyOf = ({ name, in: location }: Parameter) => (location === 'header' ? name.toLowerCase() : name)

const LIST_STYLES = new Map([
  ['form', 'commas'],
  ['form, exploded', 'list'],
])

function compareStyle(root: Comparison, site: Site, old: Parameter, now: Parameter): void {
  const isAlike = (['style', 'explode', 'mediaType'] as const).every((key) => old[key] === now[key])
  if (isAlike) return
  const [before = '', after = ''] = [old, now].map((parameter) =>
    styleOf(parameter, sideOf(old), sideOf(now)),
  )
  if (before === after) return
  const kinds = { was: LIST_STYLES.get(before), now: LIST_STYLES.get(after) }
  const isList = kinds.was && kinds.now && sideOf(now).types.has('array')
  const cover = root
    .editsWithin(keyOf(now))
    .map(({ converted, retyped }) => {
      if (converted?.[root.input.direction]) return converted
      return isList && retyped && retyped.was === kinds.was && retyped.now === kinds.now ? retyped : undefined
    })
    .find(Boolean)
  if (cover) root.used.add(cover.change)
  root.note({
    rule: 'style-changed',
    effect: cover ? 'covered' : 'breaking',
    site: { ...site, label: sharedLabel(now.place) ?? site.label },
    place: now.place,
    says: `changed its style from ${show(before)} to ${show(after)}`,
    declaration: isList ? declare(site, 'retyped', kinds) : undefined,
    needsFunction: true,
  })
}

/** Compares how a parameter is written. */
export function compareSpelling(root: Comparison, site: Site, old: Parameter, now: Parameter): void {
  const at = { site: { ...site, label: sharedLabel(now.place) ?? site.label }, place: now.place }
  compareStyle(root, site, old, now)
  if (old.allowEmptyValue && !now.allowEmptyValue)
    root.note({ ...at, rule: 'empty-value-removed', effect: 'narrows', says: 'may no longer be empty' })
  if (old.raw.allowReserved === true && now.raw.allowReserved !== true) {
    const says = 'no longer allows reserved characters that are not percent-encoded'
    root.note({ ...at, rule: 'keyword-changed', detail: 'allowReserved', effect: 'unclear', says })
  }
  if (now.deprecated && !old.deprecated)
    root.note({ ...at, rule: 'deprecated', effect: 'allowed', says: 'is now deprecated' })
}
