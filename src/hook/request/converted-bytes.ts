import { format } from 'content-type'
import type { Codec } from '../../body/codec.js'
import { type Encoded, isJson } from '../../body/encode.js'
import { isForm } from '../../body/form.js'
import { ndjson, stringifyJson } from '../../body/json-codecs.js'
import { jsonAsLines } from '../../body/json-lines.js'
import { toJsonData } from '../../body/plain-data.js'
import { jsonSequence } from '../../body/record-formats.js'
import type { Admission } from './admission.js'

// The bytes that the app reads in place of those that were sent.

export const asJson = (value: unknown): Encoded => ({
  body: stringifyJson(value),
  contentType: 'application/json',
})

/** Whether a codec reads the body on a route that also takes JSON, so that the app's checks on JSON must see it. */
export function standsForJson({ negotiation, settings }: Admission, codec: Codec | undefined): boolean {
  const isOther = codec !== undefined && negotiation.requestType !== 'application/json'
  return isOther && settings.rules.consumes.byName.has('application/json')
}

/**
 * Whether the format is only another way to write JSON, as YAML is. The type of a patch, of lines or of text also
 * says what the body means, so the app must learn it.
 */
export function isOtherSpellingOfJson(admission: Admission, codec: Codec | undefined): boolean {
  const { requestType = '' } = admission.negotiation
  if (!standsForJson(admission, codec) || codec === ndjson || codec === jsonSequence) return false
  return !isJson(admission.settings.codecs, requestType) && !/^text\/(?!(?:x-)?yaml)/.test(requestType)
}

/** A converted value in the format that it was sent in, where the app can be expected to read that, or else as JSON. */
export function encodeForApp(admission: Admission, codec: Codec | undefined, value: unknown): Encoded {
  const { requestType: type = '', requestParameters = {} } = admission.negotiation
  if (!isForm(type) && isOtherSpellingOfJson(admission, codec)) return asJson(value)
  const writer = codec === jsonAsLines && Array.isArray(value) ? ndjson : codec
  const body = writer?.encode?.(toJsonData(value), requestParameters)
  if (body === undefined) return asJson(value)
  const { boundary } = requestParameters
  return { body, contentType: boundary ? format({ type, parameters: { boundary } }) : type }
}

/** A body is decoded with exact numbers where its bytes may be written anew. The handler gets those that it asked for. */
export function withNumbersOfPolicy({ settings }: Admission, value: unknown): unknown {
  return value === undefined || settings.options.numbers === 'exact'
    ? value
    : JSON.parse(stringifyJson(value))
}

/** Notes whether a move has left the request a body, and tells whether that is a change. One that it makes is JSON. */
export function notePresence(admission: Admission, moved: unknown): boolean {
  admission.hasBody = moved !== undefined
  if (admission.hasBody === admission.sent.hasBody) return false
  if (admission.hasBody) Object.assign(admission.negotiation, { requestType: 'application/json' })
  return true
}
