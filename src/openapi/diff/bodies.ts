import { essenceOf } from '../../media-type/parse.js'
import { covers } from '../../negotiation/type-list.js'
import { isRecord } from '../../options/checks.js'
import type { Edits } from '../../versioning/declare/edits.js'
import type { BodyEdits } from '../../versioning/declare/read-body.js'
import type { Comparison } from '../compare/comparison.js'
import { type Site, show } from '../compare/difference.js'
import type { Content, Contents, RequestBody } from '../document/model.js'
import type { Schema } from '../schema/model.js'
import { compareEncodings } from './encodings.js'
import { openEnvelopes, suggestEnvelope } from './envelopes.js'
import { noteUnconverted } from './formats.js'
import { type OperationPair, sharedLabel } from './operation-pair.js'

/** The body of a request, or that of the answers with one status. */
export interface Message {
  readonly pair: OperationPair
  readonly root: Comparison
  readonly site: Site
  /** Absent for a request. */
  readonly status?: number
  readonly edits: BodyEdits | undefined
  /** The fields that move into it or out of it. */
  readonly moved?: Edits | undefined
}

/** A vendor twin that names its major stands for its plain type, and parameters do not make another type. */
function plainOf(label: string): string {
  const type = essenceOf(label)
  return /compatible-with/i.test(label) ? type.replace(/\/vnd\.[^+]*\+/, '/') : type
}

const byType = (contents: Contents) =>
  new Map([...contents].map(([label, content]) => [plainOf(label), { ...content, label }]))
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

const charsetOf = (label: string) => /;\s*charset="?([^";\s]+)/i.exec(label)?.[1]?.toLowerCase() ?? 'utf-8'

/** A client may or may not mind a type that has become more specific, or its charset. */
function isLabelledOtherwise(old: string, now: string): boolean {
  const [before, after] = [plainOf(old), plainOf(now)]
  if (before.includes('*') || after.includes('*')) return false
  return before !== after || charsetOf(old) !== charsetOf(now)
}

/** XML names its outermost element after the schema, unless that says otherwise. */
const rootNameOf = ({ name, raw }: Schema) => (isRecord(raw.xml) && raw.xml.name ? undefined : name)

function compareContent(
  { pair, root, site, status, edits, moved }: Message,
  type: string,
  old: Content,
  now: Content,
): void {
  const { place } = now
  const shared = { ...site, label: sharedLabel(place) ?? site.label }
  // A sequence is the same whether a document describes it as a list or by its items.
  const itemsOf = ({ schema, itemSchema }: Content) => itemSchema ?? schema?.items ?? schema
  const [before, after] =
    (old.itemSchema ?? now.itemSchema) ? [itemsOf(old), itemsOf(now)] : [old.schema, now.schema]
  compareEncodings(root, shared, old, now)
  if (!before && !after) return
  const isXml = /[/+]xml$/.test(type)
  const [oldName, name] = [before, after].map((schema) => schema && rootNameOf(schema))
  if (isXml && oldName && name && oldName !== name) {
    const says = `has the XML element ${show(name)} in place of ${show(oldName)}, if that goes by its schema's name`
    root.note({ rule: 'keyword-changed', detail: 'xml', effect: 'unclear', site: shared, place, says })
  }
  const whole = { old: before ? [before] : [], now: after ? [after] : [] }
  const inside = openEnvelopes(root, shared, place, whole, edits)
  const body = root.detached({
    ...inside,
    site: shared,
    place,
    edits: [edits?.edits ?? [], moved ?? []].flat(),
    isXml,
  })
  root.children.add(body)
  if (!edits) suggestEnvelope(body, shared)
  const hasEnvelope = edits !== undefined && (inside.old !== whole.old || inside.now !== whole.now)
  noteUnconverted(pair, root, site, { type, status, contents: [old, now] }, body, hasEnvelope)
}

export function compareContents(message: Message, oldContents: Contents, contents: Contents): void {
  const { root, site } = message
  const [old, now] = [byType(oldContents), byType(contents)]
  const kept = new Set<string | undefined>()
  for (const [type, content] of old) {
    const successor = successorOf(type, [...now.keys()], root.isRequest)
    const next = now.get(successor ?? '')
    kept.add(successor)
    if (next) compareContent(message, type, content, next)
    if (next && isLabelledOtherwise(content.label, next.label)) {
      const says = `was ${show(content.label)}, and is now ${show(next.label)}`
      root.note({
        rule: 'media-type-changed',
        detail: type,
        effect: 'unclear',
        site,
        place: next.place,
        says,
      })
    }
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

/** Stands for a body that one version lacks, where a move makes it or takes all that it has. */
function emptyBody({ content, place }: RequestBody): RequestBody {
  const schema = { raw: {}, place, type: ['object' as const] }
  const empty = { schema, itemSchema: undefined, raw: {}, place }
  return { required: true, place, content: new Map([...content.keys()].map((type) => [type, empty])) }
}

export function compareBodies(pair: OperationPair, moved: Edits | undefined): void {
  const body = pair.now.body ?? pair.old.body
  if (!body || [pair.old, pair.now].some(({ unresolved }) => unresolved.some(({ part }) => part === 'body')))
    return
  const [old, now] = [pair.old.body, pair.now.body].map((own) => own ?? (moved && emptyBody(body)))
  const root = pair.root('request')
  pair.bodyRoot = root
  const at = { site: pair.site('body', 'request'), place: body.place }
  if (!now) root.note({ ...at, rule: 'body-removed', effect: 'breaking', says: 'was removed' })
  else if (now.required && !old?.required && pair.now.body)
    root.note({ ...at, rule: 'body-required', effect: 'narrows', says: 'is now required' })
  else if (!old) root.note({ ...at, rule: 'body-added', effect: 'allowed', says: 'was added' })
  else if (old.required && !now.required && pair.old.body)
    root.note({ ...at, rule: 'body-optional', effect: 'widens', says: 'is no longer required' })
  if (old && now)
    compareContents(
      { pair, root, site: at.site, edits: pair.edits?.request, moved },
      old.content,
      now.content,
    )
}
