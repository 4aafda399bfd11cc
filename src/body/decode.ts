import { RefusalError } from '../negotiation/refusal.js'
import { excerpt, messageOf } from '../text/quote.js'
import { labelBytes } from './bytes.js'
import type { BodyLimits, Codec, Numbers } from './codec.js'
import { json, ndjson } from './json-codecs.js'
import { readText, wronglyEncoded } from './text.js'

/** Runs a codec, and turns whatever it throws into a refusal. */
export function decodeBytes(
  codec: Codec,
  bytes: Uint8Array,
  type: string,
  parameters: Readonly<Record<string, string>>,
  limits: BodyLimits,
  numbers: Numbers = 'native',
): unknown {
  function text(): string {
    try {
      return readText(bytes, parameters.charset)
    } catch (error) {
      throw wronglyEncoded(messageOf(error))
    }
  }
  try {
    const value = codec.decode?.({ bytes, text, parameters, limits, numbers })
    if (codec !== json && codec !== ndjson) labelBytes(value, limits.bodyDepth)
    return value
  } catch (error) {
    if (error instanceof RefusalError) throw error
    const detail = `The body is not valid ${type}: ${excerpt(messageOf(error))}. Correct it, or send the Content-Type that it has.`
    throw new RefusalError('body_invalid', detail)
  }
}
