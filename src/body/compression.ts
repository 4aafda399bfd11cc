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

type Zlib = NonNullable<ReturnType<typeof findZlib>>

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

/** The format that a response's Content-Encoding names. Throws for one that this runtime lacks. */
export function formatOfCoding(header: string): Format {
  const coding = header.trim().toLowerCase()
  const format = coding === 'br' ? 'brotli' : coding.replace('x-gzip', 'gzip')
  if (isKnown(format)) return format
  throw new TypeError(`Content-Encoding [${header}] cannot be undone`)
}

// Brotli's default quality is meant for files that are compressed once.
const paramsFor = (zlib: Zlib, method: string) =>
  method === 'brotliCompress' ? { [zlib.constants.BROTLI_PARAM_QUALITY]: 4 } : undefined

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
  const params = paramsFor(zlib, method)
  return new Promise((resolve, reject) =>
    zlib[method](bytes, { maxOutputLength: maxBytes, params }, (error, output) => {
      if (!error) resolve(output)
      else if ('code' in error && error.code === 'ERR_BUFFER_TOO_LARGE') resolve(undefined)
      else reject(error)
    }),
  )
}

/** Compresses or inflates a stream. Each promise settles once the output for what it was given has been handed on. */
export interface Coder {
  write(bytes: Uint8Array): Promise<void>
  end(): Promise<void>
  cancel(): void
}

/** Web streams cannot flush, so they would hold back the lines of a live stream. */
export const hasCoders = () => findZlib() !== undefined

/** It needs `hasCoders`. What `output` throws makes the call under way reject. */
export function openCoder(
  format: Format,
  direction: 'undo' | 'redo',
  output: (bytes: Uint8Array) => void,
): Coder {
  const zlib = findZlib() as Zlib
  const method = METHODS[format][direction === 'undo' ? 0 : 1]
  const create = `create${method[0]?.toUpperCase()}${method.slice(1)}` as 'createBrotliCompress'
  const stream = zlib[create]({ params: paramsFor(zlib, method) })
  const underWay = new Set<(error: unknown) => void>()
  const during = (start: (done: (error?: unknown) => void) => void) =>
    new Promise<void>((resolve, reject) => {
      underWay.add(reject)
      start((error) => {
        underWay.delete(reject)
        if (error) reject(stream.errored ?? error)
        else resolve()
      })
    })
  stream.on('data', (bytes: Uint8Array) => {
    try {
      output(bytes)
    } catch (error) {
      stream.destroy(error as Error)
    }
  })
  stream.on('error', (error) => {
    for (const reject of underWay) reject(error)
  })
  return {
    write: (bytes) =>
      during((done) => {
        if (direction === 'undo') return void stream.write(bytes, done)
        stream.write(bytes)
        // zlib's own default would also forget what it has learnt of the text.
        if (format === 'gzip' || format === 'deflate') stream.flush(zlib.constants.Z_SYNC_FLUSH, done)
        else stream.flush(done)
      }),
    end: () =>
      during((done) => {
        if (stream.errored || stream.readableEnded) done(stream.errored)
        else stream.end().once('end', done)
      }),
    cancel: () => void stream.destroy(),
  }
}
