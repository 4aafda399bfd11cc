import type { Codec } from './codec-contract.js'
import { json, ndjson } from './json-codecs.js'

/** For bulk routes: reads a body that is labelled JSON as NDJSON, unless it can only be one JSON document. */
export const jsonAsLines: Codec = {
  types: json.types,
  decode(body) {
    const text = body.text()
    const read = { ...body, text: () => text }
    // A line of a bulk body is a whole object. A list, or an object that is laid out, opens otherwise.
    const isLines = /^\s*\{[^\r\n]*\}[ \t]*(?:[\r\n]|$)/.test(text)
    return (isLines ? ndjson : json).decode?.(read)
  },
  encode: json.encode,
}
