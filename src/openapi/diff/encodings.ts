import { isDeepStrictEqual } from 'node:util'
import { essenceOf } from '../../media-type/parse.js'
import { covers } from '../../negotiation/type-list.js'
import { isRecord } from '../../options/checks.js'
import type { Comparison } from '../compare/comparison.js'
import { fieldSite, type Note, type Site, show, showAll } from '../compare/difference.js'
import { type Field, fieldsOf } from '../compare/field.js'
import { Side } from '../compare/side.js'
import type { Content } from '../document/model.js'
import { COLLECTION_FORMAT, collectionStyleOf } from '../document/styles.js'
import { styleOf } from './parameter-style.js'

type Encoding = Readonly<Record<string, unknown>>

const recordAt = (holder: unknown, key: string): Encoding =>
  isRecord(holder) && isRecord(holder[key]) ? holder[key] : {}

const typesOf = ({ contentType }: Encoding) =>
  typeof contentType === 'string' ? contentType.split(',').map((type) => essenceOf(type.trim())) : undefined

/** How one field of a form is written. OpenAPI 2.0 says that in the field itself. */
export function encodingOf({ raw }: Content, name: string, field: Field | undefined): Encoding {
  const format = field?.schemas[0]?.raw[COLLECTION_FORMAT]
  const collection =
    format === undefined ? {} : { style: collectionStyleOf(format), explode: format === 'multi' }
  const encoding: Encoding = { ...collection, ...recordAt(recordAt(raw, 'encoding'), name) }
  const { style = 'form', explode = style === 'form' } = encoding
  return { ...encoding, style, explode }
}

function styleIn({ style, explode }: Encoding, old: Side, now: Side): string {
  return styleOf({ mediaType: undefined, style: String(style), explode: explode === true }, old, now)
}

function compareTypes(root: Comparison, at: Pick<Note, 'site' | 'place'>, old: Encoding, now: Encoding) {
  const [before, after] = [typesOf(old), typesOf(now)]
  const [sent, taken] = root.isRequest ? [before, after] : [after, before]
  if (!taken) return
  const refused = sent?.filter((type) => !taken.some((range) => range === type || covers(range, type)))
  if (refused?.length === 0 || taken.includes('*/*')) return
  const [was, is] = [before, after].map((types) => (types ? showAll(types) : 'the default'))
  root.note({
    ...at,
    rule: 'encoding-changed',
    detail: 'contentType',
    effect: refused ? 'breaking' : 'unclear',
    says: `changed its types from ${was} to ${is}`,
  })
}

/** Compares how each field of a form or an upload is written. */
export function compareEncodings(root: Comparison, body: Site, old: Content, now: Content): void {
  const { place } = now
  const [before, after] = [old, now].map(({ raw }) => recordAt(raw, 'encoding'))
  const [oldFields, fields] = [old, now].map(({ schema }) => fieldsOf(schema ? [schema] : []))
  const lists = [...(oldFields ?? []), ...(fields ?? [])].filter(
    ([, { schemas }]) => schemas[0]?.raw[COLLECTION_FORMAT],
  )
  for (const name of new Set([...Object.keys({ ...before, ...after }), ...lists.map(([key]) => key)])) {
    // A field that only one document has is a finding by itself.
    if (oldFields?.has(name) !== fields?.has(name)) continue
    const at = { site: fieldSite(body, name), place }
    const [was, is] = [encodingOf(old, name, oldFields?.get(name)), encodingOf(now, name, fields?.get(name))]
    compareTypes(root, at, was, is)
    const sides = [oldFields, fields].map((all) => new Side(all?.get(name)?.schemas ?? [])) as [Side, Side]
    const [oldStyle, style] = [styleIn(was, ...sides), styleIn(is, ...sides)]
    if (oldStyle !== style) {
      const says = `changed its style from ${show(oldStyle)} to ${show(style)}`
      root.note({ ...at, rule: 'style-changed', effect: 'breaking', says })
    }
    noteOthers(root, at, was, is, ['headers', 'allowReserved', 'encoding', 'itemEncoding', 'prefixEncoding'])
  }
  noteOthers(root, { site: body, place }, old.raw, now.raw, ['itemEncoding', 'prefixEncoding'])
}

function noteOthers(
  root: Comparison,
  at: Pick<Note, 'site' | 'place'>,
  old: Encoding,
  now: Encoding,
  keys: readonly string[],
): void {
  for (const key of keys.filter((key) => !isDeepStrictEqual(old[key] || undefined, now[key] || undefined))) {
    const says = `changed its ${show(key)}, which cannot be compared`
    root.note({ ...at, rule: 'encoding-changed', detail: key, effect: 'unclear', says })
  }
}
