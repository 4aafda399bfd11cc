import { essenceOf, readMediaType } from '../media-type/parse.js'
import type { Agreement } from '../negotiation/judge.js'
import { synchronous } from '../options/checks.js'
import { type Codec, type Codecs, codecFor } from './codec.js'
import { markExactNumbers } from './exact-numbers.js'
import { json, stringifyJson } from './json-codecs.js'
import { toJsonData } from './plain-data.js'
import { isWellFormed } from './text.js'

/** A response body with the label that is true of it. */
export interface Encoded {
  readonly body: string | Uint8Array
  readonly contentType: string
}

type Format = Pick<Agreement, 'responseType' | 'responseParameters' | 'responseContentType'>

export const JSON_LABEL = 'application/json; charset=utf-8'

/** The format of a label that a handler set itself. */
export function formatOfLabel(label: string): Format {
  const parsed = readMediaType(label)
  return {
    responseType: essenceOf(label),
    responseParameters: 'reason' in parsed ? {} : parsed.parameters,
    responseContentType: label,
  }
}

/** Whether the built-in JSON codec writes this type. */
export function isJson(codecs: Codecs, type: string): boolean {
  return codecFor(codecs, type)?.encode === json.encode
}

function runEncoder(codec: Codec, data: unknown, format: Format): string | Uint8Array | undefined {
  try {
    return codec.encode?.(data, format.responseParameters)
  } catch (error) {
    // A user's codec need not know bigints and exact decimals, which any client may have sent.
    if (markExactNumbers(data) === data) throw error
    return undefined
  }
}

/** Returns undefined where the format has no encoder, or cannot hold the value. */
export function encodeAs(codecs: Codecs, value: unknown, format: Format): Encoded | undefined {
  const codec = codecFor(codecs, format.responseType)
  const contentType = format.responseContentType
  if (codec?.encode === json.encode) return { body: stringifyJson(value), contentType }
  if (!codec?.encode) return undefined
  const body = synchronous(runEncoder(codec, toJsonData(value), format), 'codecs.encode')
  if (body === undefined || (typeof body === 'string' && !isWellFormed(body))) return undefined
  return { body, contentType }
}

/** A vendor label with JSON in place of its format. It keeps the name and the version as they were asked for. */
export function asVendorJson(label: string): string | undefined {
  const [, name, version = ''] = /^[^/]+\/(vnd\.[^+;]+)\+[^;]+(; compatible-with=[\w.-]+)?/.exec(label) ?? []
  return name && `application/${name}+json${version}; charset=utf-8`
}

/** The label for JSON sent in place of a negotiated format. */
export function jsonLabelFor({ responseType, responseContentType }: Format): string {
  const isPlain = essenceOf(responseContentType) === responseType
  return (isPlain ? undefined : asVendorJson(responseContentType)) ?? JSON_LABEL
}
