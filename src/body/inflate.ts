import { RefusalError } from '../negotiation/refusal.js'
import { list, quote } from '../text/quote.js'
import { type Format, isKnown, transform } from './compression.js'
import { wronglyEncoded } from './text.js'

type Coding = 'gzip' | 'deflate' | 'br'

export const MAX_CODINGS = 2

/** The codings of a Content-Encoding header, in the order in which they are undone. */
export function readCodings(header: string | undefined, supportedTypes: readonly string[]): Coding[] {
  if (header === undefined) return []
  const known = isKnown('brotli') ? ['gzip', 'deflate', 'br'] : ['gzip', 'deflate']
  const codings = header
    .split(',')
    .map((name) => name.trim().toLowerCase().replace('x-gzip', 'gzip'))
    .filter((name) => name !== '' && name !== 'identity')
  if (codings.length <= MAX_CODINGS && codings.every((name) => known.includes(name))) {
    return codings.reverse() as Coding[]
  }
  throw new RefusalError(
    'content_encoding_unsupported',
    `Content-Encoding ${quote(header)} is not supported. Send the body uncompressed, or in at most ${MAX_CODINGS} of ${list(known)}.`,
    { accept: supportedTypes.join(', '), 'accept-encoding': known.join(', ') },
  )
}

export function tooLarge(size: string, maxBytes: number): RefusalError {
  return new RefusalError('body_too_large', `The body is ${size}. Send at most ${maxBytes} bytes.`)
}

function formatOf(coding: Coding, [first = 0, second = 0]: Uint8Array): Format {
  if (coding !== 'deflate') return coding === 'br' ? 'brotli' : coding
  // RFC 9110 §8.4.1.2: some clients leave out the zlib wrapper.
  return (first & 0x0f) === 8 && (first * 256 + second) % 31 === 0 ? 'deflate' : 'deflate-raw'
}

export async function inflate(bytes: Uint8Array, coding: Coding, maxBytes: number): Promise<Uint8Array> {
  const output = await transform(bytes, formatOf(coding, bytes), 'undo', maxBytes).catch(() => {
    throw wronglyEncoded(
      `not valid ${coding} data`,
      'Compress it as Content-Encoding says, or leave that out.',
    )
  })
  if (!output) throw tooLarge(`over ${maxBytes} bytes once inflated`, maxBytes)
  return output
}
