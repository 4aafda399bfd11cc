import { type Codec, codecFor, type Numbers } from '../../body/codec.js'
import { decodeBytes } from '../../body/decode.js'
import { MULTIPART } from '../../body/form.js'
import { guardBody, REFUSE_POISON } from '../../body/guard.js'
import { inflate, readCodings, tooLarge } from '../../body/inflate.js'
import { recordCodecFor } from '../../body/record-formats.js'
import type { Outcome } from '../../negotiation/outcome.js'
import { RefusalError } from '../../negotiation/refusal.js'
import { synchronous } from '../../options/checks.js'
import type { Settings } from '../../policy/settings.js'
import type { Conversion } from '../../versioning/conversion.js'
import { type BodyOptions, type HookRequest, headerOf } from './hook-request.js'

// An upload is held whole while its fields are converted, and the default for a document would refuse most files.
const UPLOAD_BYTES = 32 * 1_048_576

/** The client left in mid-upload. No mode lets such a request go on. */
export class AbortedUpload extends RefusalError {
  constructor() {
    super('body_invalid', 'The body ended before it was complete. Send it again.')
  }
}

export function convertsBody(conversion: Conversion | undefined, type: string): boolean {
  return (
    conversion?.move?.needsBody || (conversion?.request !== undefined && !conversion.skipsRequest?.(type))
  )
}

/** The codec that reads a body of this type. `isConverted`: a conversion is waiting for it. */
export function decoderFor(
  { options, codecs }: Settings,
  outcome: Outcome,
  isConverted: boolean,
): Codec | undefined {
  const { requestType } = outcome.agreement
  if (requestType === undefined || options.decode === false || (outcome.isFile && !isConverted))
    return undefined
  const codec = codecFor(codecs, requestType)
  if (codec?.decode) return codec
  return isConverted ? recordCodecFor(requestType) : undefined
}

export function checkDeclaredLength(request: HookRequest, maxBytes: number): void {
  const length = Number(request.header('content-length'))
  if (length > maxBytes) throw tooLarge(`${length} bytes`, maxBytes)
}

/** One body and the means to read it. */
export interface Decoding {
  readonly request: HookRequest
  readonly settings: Settings
  readonly outcome: Outcome
  readonly codec: Codec
  readonly numbers: Numbers | undefined
  readonly options: BodyOptions
}

export function maxBytesOf({ settings, outcome, options }: Decoding): number {
  const own = options.bodyBytes ?? settings.options.limits?.bodyBytes
  return own ?? (outcome.agreement.requestType === MULTIPART ? UPLOAD_BYTES : settings.limits.bodyBytes)
}

const codingsOf = ({ request, settings }: Decoding) =>
  readCodings(headerOf(request, 'content-encoding'), settings.rules.consumes.plainNames)

/** Refuses what the headers give away, before a byte is read. */
export function checkBodyHeaders(decoding: Decoding): void {
  if (!decoding.options.mayBeInflated) codingsOf(decoding)
  checkDeclaredLength(decoding.request, maxBytesOf(decoding))
}

async function inflated(sent: Uint8Array, decoding: Decoding): Promise<Uint8Array> {
  try {
    let bytes = sent
    for (const coding of codingsOf(decoding)) bytes = await inflate(bytes, coding, maxBytesOf(decoding))
    return bytes
  } catch (error) {
    if (decoding.options.mayBeInflated && (error as RefusalError).code !== 'body_too_large') return sent
    throw error
  }
}

function decodeInflated(bytes: Uint8Array, decoding: Decoding): unknown {
  const { codec, settings, outcome, numbers, options } = decoding
  const { requestType = '', requestParameters = {} } = outcome.agreement
  const limits = { bodyBytes: maxBytesOf(decoding), bodyDepth: settings.limits.bodyDepth }
  const value = decodeBytes(codec, bytes, requestType, requestParameters, limits, numbers)
  guardBody(synchronous(value, 'codecs.decode'), limits.bodyDepth, options.poison ?? REFUSE_POISON)
  return value
}

/** Inflates, decodes and guards a body. It gives a promise only for a compressed one. Throws a RefusalError. */
export function decodeBody(sent: Uint8Array, decoding: Decoding): unknown {
  const maxBytes = maxBytesOf(decoding)
  if (sent.length > maxBytes) throw tooLarge(`over ${maxBytes} bytes`, maxBytes)
  if (!decoding.request.header('content-encoding')) return decodeInflated(sent, decoding)
  return inflated(sent, decoding).then((bytes) => decodeInflated(bytes, decoding))
}
