import type { Comparison } from '../compare/comparison.js'
import { declare, type Site, show, spell } from '../compare/difference.js'
import { Side } from '../compare/side.js'
import type { Parameter } from '../document/model.js'
import { sharedLabel } from './operation-pair.js'

export const isSingle = ({ types }: Side) => !types.has('array') && !types.has('object')
const sideOf = ({ schema }: Parameter) => new Side(schema ? [schema] : [])

/** A parameter's style, as far as it shows in what is sent. */
function styleOf({ mediaType, style, explode }: Parameter, old: Side, now: Side): string {
  if (mediaType) return mediaType
  if (isSingle(old) || isSingle(now)) return style === 'label' || style === 'matrix' ? style : 'plain'
  const explodes = explode && style !== 'deepObject' && (style !== 'simple' || old.types.has('object'))
  return explodes ? `${style.endsWith('Delimited') ? 'form' : style}, exploded` : style
}

/** `10`, `"10"` and `[10]` are the same in a query string. */
const asText = (value: unknown) => (value === undefined ? undefined : [value].flat().map(spell).join())

function compareDefault(root: Comparison, site: Site, old: Parameter, now: Parameter): void {
  if (!root.isRequest || old.raw.required === true || now.raw.required === true) return
  const key = now.in === 'header' ? now.name.toLowerCase() : now.name
  const [was, is] = [old, now].map((parameter) => sideOf(parameter).all('default')[0])
  const edits = [
    ...root.edits.flatMap(({ inner }) => inner.get(key) ?? []),
    ...sideOf(now).parts.flatMap((part) => root.context.editsOf(part)),
  ]
  const meant =
    edits.flatMap(({ values }) => values).find((edit) => asText(edit.old) === asText(was))?.current[0] ?? was
  if (asText(meant) === asText(is)) return
  const filling = root.edits
    .flatMap(({ added }) => added)
    .find(({ name, filling }) => name === key && filling !== undefined)
  if (filling) root.used.add(filling.change)
  const isConverted = edits.some(({ converted }) => converted?.request)
  root.note({
    rule: 'default-changed',
    effect: filling ? 'covered' : isConverted ? 'unclear' : 'breaking',
    site: { ...site, label: sharedLabel(now.place) ?? site.label },
    place: now.place,
    says: `changed its default from ${was === undefined ? 'none' : show(was)} to ${is === undefined ? 'none' : show(is)}`,
    advice: was === undefined ? undefined : `Send ${show(meant)} to keep what you had.`,
    declaration: was === undefined ? undefined : declare(site, 'added', { request: meant }),
  })
}

const isAlike = ({ context, edits }: Comparison, old: Parameter, now: Parameter) =>
  (['style', 'explode', 'mediaType', 'allowEmptyValue', 'deprecated'] as const).every(
    (key) => old[key] === now[key],
  ) && context.isSame({ old: old.schema ? [old.schema] : [], now: now.schema ? [now.schema] : [], edits })

/** Compares how a parameter is written, and what leaving it out means. */
export function compareSpelling(root: Comparison, site: Site, old: Parameter, now: Parameter): void {
  if (isAlike(root, old, now)) return
  const at = { site: { ...site, label: sharedLabel(now.place) ?? site.label }, place: now.place }
  const [before, after] = [old, now].map((parameter) => styleOf(parameter, sideOf(old), sideOf(now)))
  if (before !== after)
    root.note({
      ...at,
      rule: 'style-changed',
      effect: 'breaking',
      says: `changed its style from ${show(before)} to ${show(after)}`,
    })
  if (old.allowEmptyValue && !now.allowEmptyValue)
    root.note({ ...at, rule: 'empty-value-removed', effect: 'narrows', says: 'may no longer be empty' })
  if (now.deprecated && !old.deprecated)
    root.note({ ...at, rule: 'deprecated', effect: 'allowed', says: 'is now deprecated' })
  compareDefault(root, site, old, now)
}
