import { essenceOf } from '../../media-type/parse.js'
import { Side } from '../compare/side.js'
import type { Content, Contents, Operation } from '../document/model.js'
import type { Place } from '../document/place.js'
import { subschemasOf } from '../schema/parts.js'
import { isDataType } from './formats.js'
import type { OperationPair } from './operation-pair.js'

/** A body of which a document says too little to compare it, or to convert it. */
interface UndescribedMessage {
  /** Such as `body` or `response.200`. */
  readonly name: string
  readonly section: 'request' | 'response' | 'errors'
  readonly place: Place
  readonly contents?: Contents
}

const HAS_NO_BODY = /^(?:1..|204|205|3..)$/

/** Generators write `{}` or a bare object where they know nothing. */
function saysNothing({ schema, itemSchema }: Content): boolean {
  const { types, parts } = new Side([itemSchema ?? schema ?? []].flat())
  const hasFields = parts.some((part) => subschemasOf({ ...part, allOf: undefined }).length > 0)
  return types.has('object') && !hasFields && !parts.some((part) => part.unresolved ?? part.enum)
}

function hasUndescribedData(contents: Contents): boolean {
  const data = [...contents].filter(([label]) => isDataType(essenceOf(label)))
  return data.length > 0 && data.every(([, content]) => saysNothing(content))
}

function undescribedMessagesOf({ method, body, responses, place }: Operation): UndescribedMessage[] {
  const messages: UndescribedMessage[] = []
  if (body && hasUndescribedData(body.content))
    messages.push({ name: 'body', section: 'request', place: body.place, contents: body.content })
  if (method === 'HEAD') return messages
  if (responses.size === 0) messages.push({ name: 'response', section: 'response', place })
  for (const [status, response] of responses) {
    if (HAS_NO_BODY.test(status) || (response.content.size > 0 && !hasUndescribedData(response.content)))
      continue
    const isSuccess = status.startsWith('2') || (status === 'default' && responses.size === 1)
    messages.push({
      name: `response.${status}`,
      section: isSuccess ? 'response' : 'errors',
      place: response.place,
      contents: response.content,
    })
  }
  return messages
}

export const hasUndescribed = ({ old, now }: OperationPair, section: UndescribedMessage['section']) =>
  [old, now].flatMap(undescribedMessagesOf).some((message) => message.section === section)

/**
 * Returns the labels of an operation's messages that either document leaves without a schema. Where schemas have
 * changed, such a message may hold one, and the server would pass it on as it is.
 */
export function noteUndescribed(pair: OperationPair): string[] {
  const current = undescribedMessagesOf(pair.now)
  const { isReversed, declared, edits } = pair
  const isDeclared = ({ section, contents }: UndescribedMessage) =>
    (section !== 'errors' && edits?.[section] !== undefined) ||
    [...(contents?.values() ?? [])].some(({ schema }) => schema && declared.schemas.has(schema))
  for (const message of isReversed || !declared.changesSchemas ? [] : current) {
    const { name, section, place } = message
    if (section === 'errors' || isDeclared(message)) continue
    pair.root(section).note({
      rule: 'schema-missing',
      effect: 'unclear',
      site: pair.site(name),
      place,
      says: 'has no schema, so it is not converted even if it holds one that has changed',
      hint: `Describe it in the document, or name its schema as the operation's [${section}].`,
    })
  }
  return [...current, ...undescribedMessagesOf(pair.old)].map(({ name }) => pair.site(name).label)
}
