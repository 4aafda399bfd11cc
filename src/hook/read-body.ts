import { type Codec, codecFor } from '../body/codec.js'
import { decodeBytes } from '../body/decode.js'
import { guardBody, type PoisonActions, REFUSE_POISON } from '../body/guard.js'
import { inflate, readCodings, tooLarge } from '../body/inflate.js'
import type { Agreement, Outcome } from '../negotiation/outcome.js'
import { RefusalError } from '../negotiation/refusal.js'
import { synchronous } from '../options/checks.js'
import type { Settings } from '../policy/settings.js'
import type { Conversion } from '../versioning/conversion.js'
import { type HookRequest, headerOf } from './request.js'

/** What a framework knows of a body, and its own settings, which go on applying. */
export interface BodyOptions {
  /** What the framework holds as the body so far. */
  readonly parsed?: unknown
  /** In place of the policy's limit. */
  readonly bodyBytes?: number | undefined
  readonly poison?: PoisonActions
  /** Whether something ahead of us may have undone Content-Encoding. */
  readonly mayBeInflated?: boolean
}

/** The client left in mid-upload. No mode lets such a request go on. */
export class AbortedUpload extends RefusalError {
  constructor() {
    super('body_invalid', 'The body ended before it was complete. Send it again.')
  }
}

export const convertsBody = (conversion: Conversion | undefined, type: string) =>
  conversion?.request !== undefined && !conversion.skipsRequest?.(type)

export function decoderFor(
  { options, codecs, conversion }: Settings,
  { agreement, isFile }: Outcome,
): Codec | undefined {
  const { requestType, compatible } = agreement
  if (requestType === undefined || options.decode === false) return undefined
  if (isFile && !(compatible && convertsBody(conversion, requestType))) return undefined
  const codec = codecFor(codecs, requestType)
  return codec?.decode ? codec : undefined
}

export function checkDeclaredLength(request: HookRequest, maxBytes: number): void {
  const length = Number(request.header('content-length'))
  if (length > maxBytes) throw tooLarge(`${length} bytes`, maxBytes)
}

async function inflated(
  sent: Uint8Array,
  header: string,
  { rules }: Settings,
  maxBytes: number,
  isOptional = false,
) {
  try {
    let bytes = sent
    for (const coding of readCodings(header, rules.consumes.plainNames))
      bytes = await inflate(bytes, coding, maxBytes)
    return bytes
  } catch (error) {
    if (isOptional && (error as RefusalError).code !== 'body_too_large') return sent
    throw error
  }
}

/** Refuses what the headers give away, before a byte is read. */
export function checkBodyHeaders(request: HookRequest, settings: Settings, options: BodyOptions): void {
  if (!options.mayBeInflated)
    readCodings(headerOf(request, 'content-encoding'), settings.rules.consumes.plainNames)
  checkDeclaredLength(request, options.bodyBytes ?? settings.limits.bodyBytes)
}

/** Inflates, decodes and guards a body. A promise only if it is compressed. Throws a RefusalError. */
export function decodeBody(
  sent: Uint8Array,
  codec: Codec,
  { requestType = '', requestParameters = {} }: Agreement,
  settings: Settings,
  { bodyBytes = settings.limits.bodyBytes, poison = REFUSE_POISON, mayBeInflated }: BodyOptions,
  codings: string | undefined,
): unknown {
  if (sent.length > bodyBytes) throw tooLarge(`over ${bodyBytes} bytes`, bodyBytes)
  const { bodyDepth } = settings.limits
  function decode(bytes: Uint8Array): unknown {
    const limits = { bodyBytes, bodyDepth }
    const value = decodeBytes(codec, bytes, requestType, requestParameters, limits, settings.options.numbers)
    guardBody(synchronous(value, 'codecs.decode'), bodyDepth, poison)
    return value
  }
  return codings ? inflated(sent, codings, settings, bodyBytes, mayBeInflated).then(decode) : decode(sent)
}
