/** A body, or a piece of one. Text stands for its UTF-8. */
export type Chunk = string | Uint8Array

const encoder = new TextEncoder()

export const toBytes = (chunk: Chunk): Uint8Array =>
  typeof chunk === 'string' ? encoder.encode(chunk) : chunk

/** One chunk stays what it is. */
export function joinChunks(chunks: readonly Chunk[]): Chunk {
  if (chunks.length < 2) return chunks[0] ?? ''
  const pieces = chunks.map(toBytes)
  const joined = new Uint8Array(pieces.reduce((length, piece) => length + piece.length, 0))
  let at = 0
  for (const piece of pieces) {
    joined.set(piece, at)
    at += piece.length
  }
  return joined
}
