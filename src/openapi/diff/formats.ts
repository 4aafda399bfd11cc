import { codecFor, compileCodecs } from '../../body/codec.js'
import { URLENCODED } from '../../body/form.js'
import { recordCodecFor } from '../../body/record-formats.js'
import { isForm } from '../../media-type/uploads.js'
import type { Edit, Edits } from '../../versioning/declare/edits.js'
import type { Comparison } from '../compare/comparison.js'
import { type Note, type Site, show } from '../compare/difference.js'
import { type Field, fieldsOf } from '../compare/field.js'
import { Side } from '../compare/side.js'
import type { Content } from '../document/model.js'
import { changesIn } from './declared.js'
import { encodingOf } from './encodings.js'
import type { OperationPair } from './operation-pair.js'

const CODECS = compileCodecs()
const WITH_CODEC = /[/+](?:x-)?(?:json|ndjson|yaml|cbor|smile|www-form-urlencoded)$/

const isBuiltIn = (type: string) =>
  type.includes('*') || (codecFor(CODECS, type) ?? recordCodecFor(type)) !== undefined

/** Whether a format holds data with fields, as an image or a page does not. */
export const isDataType = (type: string) => isBuiltIn(type) || WITH_CODEC.test(type)

/** A body in one format. `status` is absent for a request. */
export interface Format {
  readonly type: string
  readonly status?: number | undefined
  /** In the old document, and in the current one. */
  readonly contents: readonly Content[]
}

/** Asks the operation's own conversion whether it has anything to do with a body in a format. */
function isPlanned({ conversion }: OperationPair, { type, status }: Format): boolean {
  const sent = type.includes('*') ? 'application/json' : type
  if (status !== undefined) return conversion?.response?.(status, sent) !== undefined
  const converts = conversion?.request !== undefined || conversion?.move?.needsBody === true
  return converts && !conversion?.skipsRequest?.(sent)
}

/** The fields of a form that hold an object, or a list in one text. */
function packedFieldsOf(content: Content): string[] {
  return [...fieldsOf(content.schema ? [content.schema] : [])].flatMap(([name, field]) => {
    const { types } = new Side(field.schemas)
    const isJoined = types.has('array') && encodingOf(content, name, field).explode !== true
    const holdsObjects =
      types.has('array') && new Side(new Side(field.schemas).all('items')).types.has('object')
    return types.has('object') || isJoined || holdsObjects ? name : []
  })
}

/** An app's parser may read a form as a flat record, and the step then sees nothing within such a field. */
function changesPackedField({ contents }: Format, body: Comparison): boolean {
  const packed = contents.flatMap(packedFieldsOf)
  const renames = body.edits.flatMap(({ renamed }) => renamed)
  if (renames.some(({ from, to }) => from.length > 1 || to.length > 1)) return true
  const [old, now] = [fieldsOf(body.input.old), fieldsOf(body.input.now)]
  return [...now].some(([name, { schemas }]) => {
    const oldName = renames.find(({ to }) => to[0] === name)?.from[0] ?? name
    const before = old.get(oldName)?.schemas
    if (!before || !(packed.includes(name) || packed.includes(oldName))) return false
    return needsConversion(
      body.detached({ old: before, now: schemas, site: body.input.site, edits: body.editsWithin(name) }),
    )
  })
}

/** Why a body is not converted, or may not be. */
function doubtAbout(
  pair: OperationPair,
  format: Format,
  body: Comparison,
): Pick<Note, 'effect' | 'says'> | undefined {
  const { type, status } = format
  const only = (condition: string) =>
    ({ effect: 'unclear', says: `has changed, and is converted only ${condition}` }) as const
  if (pair.isReversed) return only('if its sender calls converterFor')
  const isRead = isDataType(type) || type === 'text/event-stream'
  const isSentForm = status === undefined && isForm(type)
  if (isSentForm && (type !== URLENCODED || changesPackedField(format, body)))
    return only("as far as the app's parser reads its fields")
  // Changes that a server cannot start with have a finding of their own.
  if (!isRead || (pair.declared.isServable && !isPlanned(pair, format)))
    return { effect: 'breaking', says: `has changed, and is not converted as ${show(type)}` }
  const needsCodec = WITH_CODEC.test(type) && !isBuiltIn(type) && !isSentForm
  return needsCodec ? only(`if the policy has a codec for ${show(type)}`) : undefined
}

/** The declarations that cover something within a value. One for a field that stays absent has nothing to do. */
function editsReliedOn(value: Comparison): Edit[] {
  const unfilled = value.isRequest ? 'added' : 'removed'
  const acts = (edit: Edit) => edit.kind !== unfilled || ('filling' in edit && edit.filling !== undefined)
  return value.context
    .explore(value)
    .flatMap(({ edits, used }) =>
      edits.flatMap(({ own }) => own).filter((edit) => used.has(edit.change) && acts(edit)),
    )
}

/** Whether a value would break a client if the declared changes did not reach it. */
function needsConversion(value: Comparison): boolean {
  const { context } = value
  if (editsReliedOn(value).length === 0) return false
  const asWritten = context.explore(context.comparisonFor({ ...value.input, isUnconvertible: true }))
  return asWritten.some(({ differences }) => differences.some(({ verdict }) => verdict === 'breaking'))
}

/** Tells of a body whose breaks are declared, but which the server's conversion does not get to see. */
export function noteUnconverted(
  pair: OperationPair,
  root: Comparison,
  site: Site,
  format: Format,
  body: Comparison,
  hasEnvelope: boolean,
): void {
  const doubt = pair.declared.hasChanges ? doubtAbout(pair, format, body) : undefined
  if (doubt && (hasEnvelope || needsConversion(body)))
    root.note({ ...doubt, site, place: body.input.place, rule: 'body-unconverted', detail: format.type })
}

/** Tells of a parameter whose schema's changes the server does not apply to it, as its style is. */
export function noteUnplanned(
  root: Comparison,
  planned: Edits,
  key: string,
  site: Site,
  old: Field,
  now: Field,
): void {
  if (planned.inner.get(key)?.converted?.[root.input.direction]) return
  const value = root.detached({
    old: old.schemas,
    now: now.schemas,
    site,
    edits: root.editsWithin(key),
    isText: true,
  })
  const reliedOn = editsReliedOn(value)
  if (reliedOn.length === 0) return
  const applied = new Set(changesIn(planned))
  for (const { change } of reliedOn.filter((edit) => !applied.has(edit.change)))
    root.note({
      rule: 'parameter-unconverted',
      detail: change.id,
      effect: 'breaking',
      site,
      place: now.place,
      says: `holds a schema that has changed, and ${show(change.id)} is not applied in its style`,
      hint: 'Declare the change for the parameter, by the name that it has in the request.',
    })
}
