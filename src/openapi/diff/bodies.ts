import { essenceOf } from '../../media-type/parse.js'
import { isForm } from '../../media-type/uploads.js'
import { covers } from '../../negotiation/type-list.js'
import type { Comparison } from '../compare/comparison.js'
import { type Site, show } from '../compare/difference.js'
import type { Content, Contents } from '../document/model.js'
import { type OperationPair, sharedLabel } from './operation-pair.js'

/** The formats that are read as data, and so can be converted, with no codec of the app's own. */
export const DATA_TYPE =
  /\*|[/+](?:x-)?(?:json|ndjson|jsonl|jsonlines|json-seq|yaml|cbor|smile|www-form-urlencoded)$/

/** A vendor twin that names its major stands for its plain type, and parameters do not make another type. */
function plainOf(label: string): string {
  const type = essenceOf(label)
  return /compatible-with/i.test(label) ? type.replace(/\/vnd\.[^+]*\+/, '/') : type
}

const byType = (contents: Contents) =>
  new Map([...contents].map(([label, content]) => [plainOf(label), content]))
const isWithin = (type: string, range: string) =>
  type !== range && range.endsWith('/*') && covers(range, type)
const suffixOf = (type: string) => type.replace(/\/.*\+/, '/')

/** The current type that a client of an old one still meets. A response may have become more specific. */
function successorOf(type: string, types: readonly string[], isRequest: boolean): string | undefined {
  if (types.includes(type)) return type
  const ranges = types.filter((other) => isWithin(type, other)).sort((a, b) => b.length - a.length)
  return isRequest
    ? ranges[0]
    : (types.find((other) => isWithin(other, type) || suffixOf(other) === type) ?? ranges[0])
}

/** Tells of a body whose schema's breaks are covered, but which the server's conversions do not get to see. */
function noteUnconverted(
  root: Comparison,
  body: Comparison,
  site: Site,
  type: string,
  isReversed: boolean,
): void {
  const { context } = root
  if ((DATA_TYPE.test(type) && !isReversed) || context.explore(body).every(({ used }) => used.size === 0))
    return
  const asWritten = context.explore(context.comparisonFor({ ...body.input, isUnconvertible: true }))
  if (!asWritten.some(({ differences }) => differences.some(({ verdict }) => verdict === 'breaking'))) return
  const at = { site, place: body.input.place, rule: 'body-unconverted', detail: type }
  if (isReversed)
    root.note({
      ...at,
      effect: 'unclear',
      says: 'has changed, and is converted only if its sender calls converterFor',
    })
  else if (root.isRequest && isForm(type))
    root.note({
      ...at,
      effect: 'unclear',
      says: "has changed, and is converted only as far as the app's parser reads its fields",
    })
  else root.note({ ...at, effect: 'breaking', says: `has changed, and is not converted as ${show(type)}` })
}

function compareContent(
  root: Comparison,
  site: Site,
  type: string,
  [old, now]: [Content, Content],
  isReversed: boolean,
): void {
  const shared = { ...site, label: sharedLabel(now.place) ?? site.label }
  const children = (['schema', 'itemSchema'] as const)
    .filter((key) => old[key] ?? now[key])
    .map((key) =>
      root.detached({
        old: [old[key] ?? []].flat(),
        now: [now[key] ?? []].flat(),
        site: shared,
        place: now.place,
      }),
    )
  for (const child of children) root.children.add(child)
  for (const child of root.context.hasChanges ? children : [])
    noteUnconverted(root, child, site, type, isReversed)
}

export function compareContents(
  root: Comparison,
  site: Site,
  oldContents: Contents,
  contents: Contents,
  isReversed: boolean,
): void {
  const [old, now] = [byType(oldContents), byType(contents)]
  const kept = new Set<string | undefined>()
  for (const [type, content] of old) {
    const successor = successorOf(type, [...now.keys()], root.isRequest)
    const next = now.get(successor ?? '')
    kept.add(successor)
    if (next) compareContent(root, site, type, [content, next], isReversed)
    if (next && (root.isRequest || !isWithin(type, successor ?? ''))) continue
    const says = next
      ? `may now be any of ${show(successor)}, not only ${show(type)}`
      : `no longer has the type ${show(type)}`
    const advice = now.size > 0 && !next ? `Use ${show([...now.keys()].join(', '))}.` : undefined
    root.note({
      rule: 'media-type-removed',
      detail: type,
      effect: 'breaking',
      site,
      place: content.place,
      says,
      advice,
    })
  }
  for (const [type, { place }] of now)
    if (!kept.has(type))
      root.note({
        rule: 'media-type-added',
        detail: type,
        effect: 'allowed',
        site,
        place,
        says: `now has the type ${show(type)}`,
      })
}

export function compareBodies(pair: OperationPair): void {
  const [old, now] = [pair.old.body, pair.now.body]
  const body = now ?? old
  if (!body) return
  const root = pair.root('request')
  const at = { site: pair.site('body'), place: body.place }
  if (!now) root.note({ ...at, rule: 'body-removed', effect: 'breaking', says: 'was removed' })
  else if (now.required && !old?.required)
    root.note({ ...at, rule: 'body-required', effect: 'narrows', says: 'is now required' })
  else if (!old) root.note({ ...at, rule: 'body-added', effect: 'allowed', says: 'was added' })
  else if (old.required && !now.required)
    root.note({ ...at, rule: 'body-optional', effect: 'widens', says: 'is no longer required' })
  if (old && now) compareContents(root, at.site, old.content, now.content, pair.isReversed)
}
