import { type Codec, codecFor, compileCodecs } from '../body/codec.js'
import { decodeBytes } from '../body/decode.js'
import { json, ndjson, stringifyJson } from '../body/json-codecs.js'
import { cbor, smile, yaml } from '../codecs/index.js'
import { essenceOf } from '../media-type/parse.js'
import { messageOf } from '../text/quote.js'
import { withDoubles } from './numbers.js'

const CODECS = compileCodecs([yaml(), smile()])
const LIMITS = { bodyBytes: 2 ** 28, bodyDepth: 1000 }

function codecOf(label: string): Codec | undefined {
  const type = essenceOf(label)
  // Made only when needed, because it loads an optional peer.
  return /[/+]cbor$/.test(type) ? cbor() : codecFor(CODECS, type)
}

/** A test's body in the format of its Content-Type. A string goes as it is. */
export function encodeBody(body: unknown, contentType: string, isBulk: boolean): string | Uint8Array {
  const codec = codecOf(contentType)
  if (codec === ndjson || (isBulk && codec === json)) {
    const lines = (Array.isArray(body) ? body : [body]).map((line) =>
      typeof line === 'string' ? line : stringifyJson(line),
    )
    return lines.map((line) => (line.endsWith('\n') ? line : `${line}\n`)).join('')
  }
  return typeof body === 'string' ? body : (codec?.encode?.(body, {}) ?? stringifyJson(body))
}

/** The parsed body of a response, or its text where the format is not known. */
export function decodeResponse(bytes: Buffer, contentType = ''): unknown {
  const codec = codecOf(contentType)
  const text = bytes.toString()
  if (!codec || bytes.length === 0) return text
  try {
    const numbers = codec === json || codec === ndjson ? 'exact' : 'native'
    return withDoubles(decodeBytes(codec, bytes, essenceOf(contentType), {}, LIMITS, numbers))
  } catch (error) {
    throw new Error(`The response cannot be read. ${messageOf(error).replace(/ Correct it,.*/, '')}`)
  }
}
