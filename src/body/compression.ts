import { collectBytes } from './web-stream.js'

// zlib's methods to undo and to redo each format, under the name that web streams give it.
const METHODS = {
  gzip: ['gunzip', 'gzip'],
  deflate: ['inflate', 'deflate'],
  'deflate-raw': ['inflateRaw', 'deflateRaw'],
  brotli: ['brotliDecompress', 'brotliCompress'],
  zstd: ['zstdDecompress', 'zstdCompress'],
} as const

export type Format = keyof typeof METHODS

// Looked up, not imported, so that the module loads anywhere. Node 20's web streams have no brotli.
const findZlib = () => globalThis.process?.getBuiltinModule?.('zlib')

/** Whether this runtime has the format. */
export function isKnown(format: string): format is Format {
  if (!Object.hasOwn(METHODS, format)) return false
  const zlib = findZlib()
  try {
    return zlib
      ? METHODS[format as Format][0] in zlib
      : !!new DecompressionStream(format as CompressionFormat)
  } catch {
    return false
  }
}

/** Resolves to undefined as soon as the output passes `maxBytes`. */
export async function transform(
  bytes: Uint8Array,
  format: Format,
  direction: 'undo' | 'redo',
  maxBytes: number,
): Promise<Uint8Array | undefined> {
  const zlib = findZlib()
  if (!zlib) {
    const Stream = direction === 'undo' ? DecompressionStream : CompressionStream
    const stream = new Blob([bytes as BlobPart]).stream().pipeThrough(new Stream(format as CompressionFormat))
    const reader = stream.getReader()
    const output = await collectBytes(reader, maxBytes)
    return output.length > maxBytes ? void (await reader.cancel()) : output
  }
  const method = METHODS[format][direction === 'undo' ? 0 : 1] as 'brotliCompress'
  // Brotli's default quality is meant for files that are compressed once.
  const params = method === 'brotliCompress' ? { [zlib.constants.BROTLI_PARAM_QUALITY]: 4 } : undefined
  return new Promise((resolve, reject) =>
    zlib[method](bytes, { maxOutputLength: maxBytes, params }, (error, output) => {
      if (!error) resolve(output)
      else if ('code' in error && error.code === 'ERR_BUFFER_TOO_LARGE') resolve(undefined)
      else reject(error)
    }),
  )
}
