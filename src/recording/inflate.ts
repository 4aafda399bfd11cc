import zlib from 'node:zlib'

type Inflate = (bytes: Uint8Array, options: { maxOutputLength: number }) => Uint8Array

// An exchange is on the disk before its client has the answer, so nothing here may wait.
const INFLATERS = new Map<string, Inflate | undefined>([
  ['identity', (bytes) => bytes],
  ['gzip', zlib.gunzipSync],
  ['x-gzip', zlib.gunzipSync],
  ['deflate', zlib.inflateSync],
  ['br', zlib.brotliDecompressSync],
  ['zstd', (zlib as { zstdDecompressSync?: Inflate }).zstdDecompressSync],
])

/** Undoes the codings of a `Content-Encoding`. It throws where it cannot. */
export function inflate(bytes: Uint8Array, codings: string, maxBytes: number): Uint8Array {
  return (codings.toLowerCase().match(/[\w-]+/g) ?? []).reduceRight((packed, coding) => {
    const undo = INFLATERS.get(coding)
    if (!undo) throw new RangeError('its Content-Encoding is unknown')
    return undo(packed, { maxOutputLength: maxBytes })
  }, bytes)
}
