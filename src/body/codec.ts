import type { MediaTypeEntry } from '../negotiation/listed-type.js'
import { check, checkStrings, checkType, isRecord } from '../options/checks.js'
import { json, ndjson } from './json-codecs.js'

export interface BodyLimits {
  /** The size of a body, before and after inflation. */
  readonly bodyBytes: number
  /** How deep its arrays and objects may nest. */
  readonly bodyDepth: number
}

/** A request body as a codec gets it: whole, inflated and within the size limit. */
export interface EncodedBody {
  readonly bytes: Uint8Array
  /** The bytes in their declared charset, without a byte-order mark. Refuses the request if they are not. */
  text(): string
  readonly parameters: Readonly<Record<string, string>>
  readonly limits: BodyLimits
}

/**
 * Reads and writes one format.
 *
 * @example
 * const lines: Codec = { types: ['text/x-lines'], decode: (body) => body.text().split('\n') }
 */
export interface Codec {
  /** Its plain media types. A codec for `application/x` also serves types that end in `+x`. */
  readonly types: readonly string[]
  /** Parameters of its types, declared for every entry of `consumes` and `produces` that lists one. */
  readonly parameters?: MediaTypeEntry['parameters']
  /** What it throws becomes a 400 `body_invalid` with the error's message. */
  decode?(body: EncodedBody): unknown
  /** Returns undefined for a value that the format cannot hold, which is then sent as JSON and labelled so. */
  encode?(value: unknown, parameters: Readonly<Record<string, string>>): string | Uint8Array | undefined
}

export type Codecs = ReadonlyMap<string, Codec>

export function compileCodecs(codecs: readonly Codec[] = []): Codecs {
  check(Array.isArray(codecs), 'codecs', 'a list of codecs', codecs)
  for (const [index, codec] of codecs.entries()) {
    const name = `codecs[${index}]`
    check(isRecord(codec), name, 'a codec, such as the result of yaml()', codec)
    checkStrings(codec.types, `${name}.types`)
    checkType(codec.decode, `${name}.decode`, 'function')
    checkType(codec.encode, `${name}.encode`, 'function')
  }
  const all: readonly Codec[] = [json, ndjson, ...codecs]
  return new Map(all.flatMap((codec) => codec.types.map((type) => [type.toLowerCase(), codec] as const)))
}

export function codecFor(codecs: Codecs, type: string): Codec | undefined {
  const own = codecs.get(type)
  if (own || !type.includes('+')) return own
  // RFC 6838 §4.2.8: the suffix names the underlying syntax.
  return codecs.get(`application/${type.slice(type.lastIndexOf('+') + 1)}`)
}
