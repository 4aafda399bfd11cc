import { type Encoded, encodeAs, formatOfLabel, isJson, JSON_LABEL, jsonLabelFor } from '../../body/encode.js'
import { stringifyJson } from '../../body/json-codecs.js'
import { toPlainData } from '../../body/plain-data.js'
import { essenceOf } from '../../media-type/parse.js'
import { readVendorType } from '../../negotiation/vendor.js'
import { synchronous } from '../../options/checks.js'
import type { Admission } from '../request/admission.js'

// A handler's value takes the format that the client asked for. Text and bytes keep the one that they have.

/** A value that the framework is writing as JSON. */
export interface NotedValue {
  readonly data: unknown
  readonly ownType: string | undefined
}

export type Format = ReturnType<typeof formatOfLabel>

const PLAIN_JSON = formatOfLabel(JSON_LABEL)

/** A value goes in the handler's own type if it has one, and as it would without us if a rule was only reported. */
export function formatOfValue({ outcome }: Admission, ownType: string | undefined): Format {
  if (ownType) return formatOfLabel(ownType)
  return outcome.result.ok || outcome.agreement.compatible ? outcome.agreement : PLAIN_JSON
}

/** The format of a label that the app wrote, which may be a vendor type. */
export function formatOfText({ settings }: Admission, label: string): Format {
  if (label === JSON_LABEL) return PLAIN_JSON
  const format = formatOfLabel(label)
  const plain = readVendorType(settings.rules, format.responseType)?.plain
  return plain ? { ...format, responseType: plain } : format
}

/** Whether a response still has the label that its value was written under. */
export function isLabelOf({ ownType }: NotedValue, label: string): boolean {
  if (!ownType && (label === JSON_LABEL || label === 'application/json')) return true
  return essenceOf(label) === essenceOf(ownType ?? JSON_LABEL)
}

export function encodeOrFallBack(
  { settings }: Admission,
  data: unknown,
  format: Format,
  ownType?: string,
): Encoded {
  const encoded = encodeAs(settings.codecs, data, format)
  return encoded ?? { body: stringifyJson(data), contentType: ownType || jsonLabelFor(format) }
}

/** Converts and encodes a value at once, so it throws for a conversion that is async. */
export function encodeValue(admission: Admission, value: unknown, status: number, ownType?: string): Encoded {
  const format = formatOfValue(admission, ownType)
  const { run, settings } = admission
  const down = admission.responseConversion(status, format.responseType)
  if (!down || !run) return encodeOrFallBack(admission, value, format, ownType)
  const json = isJson(settings.codecs, format.responseType) && down.json?.(stringifyJson(value), run)
  if (json) return { body: json, contentType: format.responseContentType }
  const converted = synchronous(down.value(toPlainData(value), run), 'response')
  return encodeOrFallBack(admission, converted, format, ownType)
}
