import { collectBytes } from '../body/web-stream.js'

/** What is gathered of one response, or inflated from it, in order to translate it. */
export const MAX_HELD_BYTES = 128 * 1_048_576

type Zlib = typeof import('node:zlib')

const METHODS: Readonly<Record<string, readonly [undo: string, redo: string]>> = {
  gzip: ['gunzip', 'gzip'],
  'x-gzip': ['gunzip', 'gzip'],
  deflate: ['inflate', 'deflate'],
  br: ['brotliDecompress', 'brotliCompress'],
  zstd: ['zstdDecompress', 'zstdCompress'],
}

function throughZlib(zlib: Zlib, method: string, bytes: Uint8Array): Promise<Uint8Array> {
  // Brotli's default quality is meant for files that are compressed once.
  const params = method === 'brotliCompress' ? { [zlib.constants.BROTLI_PARAM_QUALITY]: 4 } : undefined
  const run = zlib[method as 'brotliCompress']
  return new Promise((resolve, reject) =>
    run(bytes, { maxOutputLength: MAX_HELD_BYTES, params }, (error, output) =>
      error ? reject(error) : resolve(output),
    ),
  )
}

/** Undoes or redoes the compression that the app has put on a response. */
export async function recompress(
  bytes: Uint8Array,
  header: string,
  direction: 'undo' | 'redo',
): Promise<Uint8Array> {
  const coding = header.trim().toLowerCase()
  // Looked up, not imported, so that the module loads anywhere.
  const zlib = globalThis.process?.getBuiltinModule?.('zlib')
  const method = Object.hasOwn(METHODS, coding) ? METHODS[coding]?.[direction === 'undo' ? 0 : 1] : undefined
  if (!method || (zlib && !(method in zlib)))
    throw new TypeError(`Content-Encoding [${header}] cannot be undone`)
  if (zlib) return throughZlib(zlib, method, bytes)
  const Stream = direction === 'undo' ? DecompressionStream : CompressionStream
  const stream = new Blob([bytes as BlobPart]).stream().pipeThrough(new Stream(coding as CompressionFormat))
  const output = await collectBytes(stream.getReader(), MAX_HELD_BYTES)
  if (output.length > MAX_HELD_BYTES) throw new RangeError(`it inflates to over ${MAX_HELD_BYTES} bytes`)
  return output
}
