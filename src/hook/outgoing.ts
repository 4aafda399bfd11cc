import { codecFor } from '../body/codec.js'
import { decodeBytes } from '../body/decode.js'
import { type Encoded, encodeAs, formatOfLabel, isJson, JSON_LABEL, jsonLabelFor } from '../body/encode.js'
import { parseExactJson } from '../body/exact-numbers.js'
import { stringifyJson } from '../body/json-codecs.js'
import { toPlainData } from '../body/plain-data.js'
import { essenceOf } from '../media-type/parse.js'
import { readVendorType } from '../negotiation/vendor.js'
import type { Incoming } from './incoming.js'
import { MAX_HELD_BYTES } from './recompress.js'

/** A value that the framework is writing as JSON. */
export interface NotedValue {
  readonly data: unknown
  readonly ownType: string | undefined
}

export type Body = string | Uint8Array
type Format = ReturnType<typeof formatOfLabel>

const LIMITS = { bodyBytes: MAX_HELD_BYTES, bodyDepth: 1000 }
const PLAIN_JSON = formatOfLabel(JSON_LABEL)

/** A value goes in the handler's own type if it has one, and as it would without us if a rule was only reported. */
export function formatOfValue({ outcome }: Incoming, ownType: string | undefined): Format {
  if (ownType) return formatOfLabel(ownType)
  return outcome.result.ok || outcome.agreement.compatible ? outcome.agreement : PLAIN_JSON
}

/** The format of a label that the app wrote, which may be a vendor type. */
export function formatOfText({ settings }: Incoming, label: string): Format {
  const format = formatOfLabel(label)
  const plain = readVendorType(settings.rules, format.responseType)?.plain
  return plain ? { ...format, responseType: plain } : format
}

export function conversionFor({ migrating, refusal }: Incoming, status: number, { responseType }: Format) {
  return refusal ? undefined : migrating?.conversion.response?.(status, responseType)
}

function encodeOrFallBack({ settings }: Incoming, data: unknown, format: Format, ownType?: string): Encoded {
  return (
    encodeAs(settings.codecs, data, format) ?? {
      body: stringifyJson(data),
      contentType: ownType || jsonLabelFor(format),
    }
  )
}

/** Migrates and encodes a value. */
export function encodeValue(incoming: Incoming, value: unknown, status: number, ownType?: string): Encoded {
  const format = formatOfValue(incoming, ownType)
  const { migrating, settings } = incoming
  const down = conversionFor(incoming, status, format)
  if (!down || !migrating) return encodeOrFallBack(incoming, value, format, ownType)
  const json = isJson(settings.codecs, format.responseType) && down.json?.(stringifyJson(value), migrating)
  if (json) return { body: json, contentType: format.responseContentType }
  return encodeOrFallBack(incoming, down.value(toPlainData(value), migrating), format, ownType)
}

function isWrittenAs(value: unknown, text: string): boolean {
  try {
    return stringifyJson(value) === text
  } catch {
    return false
  }
}

/** Migrates and encodes the JSON that the app has made, of a value or by itself. */
export function encodeJson(
  incoming: Incoming,
  text: string,
  status: number,
  format: Format,
  value?: NotedValue,
): Encoded {
  const { migrating, settings } = incoming
  const down = conversionFor(incoming, status, format)
  if (isJson(settings.codecs, format.responseType)) {
    const json = down && migrating ? down.json?.(text, migrating) : text
    if (json !== undefined) return { body: json, contentType: format.responseContentType }
  }
  // The value itself still has its bytes, but may be used only if no wrapper or serializer has changed a thing.
  const data =
    value && !isJson(settings.codecs, format.responseType) && isWrittenAs(value.data, text)
      ? toPlainData(value.data)
      : parseExactJson(text)
  return encodeOrFallBack(
    incoming,
    down && migrating ? down.value(data, migrating) : data,
    format,
    value?.ownType,
  )
}

/** Migrates a body that the app has written in another format that we can read. */
export function encodeAgain(incoming: Incoming, body: Body, status: number, format: Format): Encoded {
  const { responseType, responseParameters } = format
  const codec = codecFor(incoming.settings.codecs, responseType)
  const bytes = typeof body === 'string' ? new TextEncoder().encode(body) : body
  const data = codec && decodeBytes(codec, bytes, responseType, responseParameters, LIMITS, 'exact')
  const { migrating, settings } = incoming
  const converted = migrating && conversionFor(incoming, status, format)?.value(data, migrating)
  return (
    encodeAs(settings.codecs, converted, format) ?? {
      body: stringifyJson(converted),
      contentType: JSON_LABEL,
    }
  )
}

/** Whether a response still has the label that its value was written under. */
export const isLabelOf = ({ ownType }: NotedValue, label: string) =>
  label === JSON_LABEL
    ? !ownType || essenceOf(ownType) === 'application/json'
    : essenceOf(label) === essenceOf(ownType ?? JSON_LABEL)
