import type { Codec } from './codec-contract.js'
import { ndjson, parseJson, stringifyPart } from './json-codecs.js'

const SEPARATOR = '\x1e'

/** RFC 7464. Like NDJSON, it stands for the list of its texts. */
export const jsonSequence: Codec = {
  types: ['application/json-seq'],
  decode: (body) =>
    body
      .text()
      .split(SEPARATOR)
      .filter((text) => text.trim() !== '')
      .map((text) => parseJson(text, body.numbers)),
  encode: (value) =>
    (Array.isArray(value) ? value : [value]).map((item) => `${SEPARATOR}${stringifyPart(item)}\n`).join(''),
}

/** The codec for JSON Lines or a JSON sequence. These are read only where they must be converted. */
export function recordCodecFor(type: string): Codec | undefined {
  if (/[/+]json-seq$/.test(type)) return jsonSequence
  return /[/+](?:x-)?(?:jsonl|json-?lines)$/.test(type) ? ndjson : undefined
}
