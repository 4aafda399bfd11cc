import { RefusalError } from '../negotiation/refusal.js'
import { list, quote } from '../text/quote.js'
import { wronglyEncoded } from './text.js'
import { collectBytes } from './web-stream.js'

type Coding = 'gzip' | 'deflate' | 'br'
type Format = 'gzip' | 'deflate' | 'deflate-raw' | 'brotli'

export const MAX_CODINGS = 2

// Looked up, not imported, so that the module loads anywhere. Node 20's web streams have no brotli.
const findZlib = () => globalThis.process?.getBuiltinModule?.('zlib')

/** The codings that this runtime can undo. */
function knownCodings(): readonly string[] {
  try {
    if (!findZlib()) new DecompressionStream('brotli' as CompressionFormat)
    return ['gzip', 'deflate', 'br']
  } catch {
    return ['gzip', 'deflate']
  }
}

/** The codings of a Content-Encoding header, in the order in which they are undone. */
export function readCodings(header: string | undefined, supportedTypes: readonly string[]): Coding[] {
  if (header === undefined) return []
  const known = knownCodings()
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

const ZLIB_METHODS = {
  gzip: 'gunzip',
  deflate: 'inflate',
  'deflate-raw': 'inflateRaw',
  brotli: 'brotliDecompress',
} as const

/** Resolves to undefined as soon as the output passes `maxBytes`. */
async function decompress(bytes: Uint8Array, format: Format, maxBytes: number) {
  const zlib = findZlib()
  if (!zlib) {
    const inflater = new DecompressionStream(format as CompressionFormat)
    const reader = new Blob([bytes as BlobPart]).stream().pipeThrough(inflater).getReader()
    const output = await collectBytes(reader, maxBytes)
    return output.length > maxBytes ? void (await reader.cancel()) : output
  }
  return new Promise<Uint8Array | undefined>((resolve, reject) => {
    const run = zlib[ZLIB_METHODS[format]] as typeof zlib.inflate
    run(bytes, { maxOutputLength: maxBytes }, (error, output) => {
      if (!error) resolve(output)
      else if ('code' in error && error.code === 'ERR_BUFFER_TOO_LARGE') resolve(undefined)
      else reject(error)
    })
  })
}

export async function inflate(bytes: Uint8Array, coding: Coding, maxBytes: number): Promise<Uint8Array> {
  const output = await decompress(bytes, formatOf(coding, bytes), maxBytes).catch(() => {
    throw wronglyEncoded(
      `not valid ${coding} data`,
      'Compress it as Content-Encoding says, or leave that out.',
    )
  })
  if (!output) throw tooLarge(`over ${maxBytes} bytes once inflated`, maxBytes)
  return output
}
