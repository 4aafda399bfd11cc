import type { MediaTypeEntry } from '../negotiation/listed-type.js'

/** `native` reads numbers as JSON.parse does, and `exact` without loss. */
export type Numbers = 'native' | 'exact'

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
  /** The policy's option `numbers`. */
  readonly numbers?: Numbers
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
