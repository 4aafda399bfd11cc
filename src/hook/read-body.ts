import { type Codec, codecFor } from '../body/codec.js'
import { decodeBytes } from '../body/decode.js'
import { guardBody, type PoisonActions, REFUSE_POISON } from '../body/guard.js'
import { inflate, readCodings, tooLarge } from '../body/inflate.js'
import type { Agreement } from '../negotiation/judge.js'
import { RefusalError } from '../negotiation/refusal.js'
import { synchronous } from '../options/checks.js'
import type { Settings } from '../policy/settings.js'
import { type HookRequest, headerOf } from './request.js'

/** A framework's own settings for bodies, which go on applying. */
export interface FrameworkBodyRules {
  readonly bodyBytes?: number | undefined
  readonly poison?: PoisonActions
  /** What its parser made of the body, if that ran first. */
  readonly parsed?: unknown
}

/** The client left in mid-upload. No mode lets such a request go on. */
export class AbortedUpload extends RefusalError {
  constructor() {
    super('body_invalid', 'The body ended before it was complete. Send it again.')
  }
}

export function readOrAbort(request: HookRequest, maxBytes: number): Promise<Uint8Array | undefined> {
  return request.readBody(maxBytes).catch(() => {
    throw new AbortedUpload()
  })
}

export function decoderFor({ options, codecs }: Settings, { requestType }: Agreement): Codec | undefined {
  const codec =
    requestType === undefined || options.decode === false ? undefined : codecFor(codecs, requestType)
  return codec?.decode ? codec : undefined
}

/** Reads, inflates, decodes and guards a body. Throws a RefusalError. */
export async function readBody(
  request: HookRequest,
  codec: Codec,
  { requestType = '', requestParameters = {} }: Agreement,
  settings: Settings,
  { bodyBytes = settings.limits.bodyBytes, poison = REFUSE_POISON, parsed }: FrameworkBodyRules,
): Promise<unknown> {
  const { bodyDepth } = settings.limits
  // What the headers give away is refused before a byte is read.
  const codings = readCodings(headerOf(request, 'content-encoding'), settings.terms.consumes.plainNames)
  const declaredLength = Number(headerOf(request, 'content-length'))
  if (declaredLength > bodyBytes) throw tooLarge(`${declaredLength} bytes`, bodyBytes)

  let bytes = await readOrAbort(request, bodyBytes)
  let body = parsed
  if (bytes) {
    if (bytes.length > bodyBytes) throw tooLarge(`over ${bodyBytes} bytes`, bodyBytes)
    for (const coding of codings) bytes = await inflate(bytes, coding, bodyBytes)
    body = decodeBytes(codec, bytes, requestType, requestParameters, { bodyBytes, bodyDepth })
  }
  guardBody(synchronous(body, 'codecs.decode'), bodyDepth, poison)
  return body
}
