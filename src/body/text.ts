import { RefusalError } from '../negotiation/refusal.js'

const utf8 = new TextDecoder('utf-8', { fatal: true })

function byteOrderMark(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le'
  return bytes[0] === 0xfe && bytes[1] === 0xff ? 'utf-16be' : undefined
}

// Without a mark, ASCII in UTF-16 is valid UTF-8 in which every other byte is zero.
const looksLikeUtf16 = (bytes: Uint8Array) =>
  byteOrderMark(bytes) !== undefined || (bytes.length % 2 === 0 && (bytes[0] === 0) !== (bytes[1] === 0))

export function decodeLatin1(bytes: Uint8Array): string {
  // TextDecoder reads this label as windows-1252, which differs from 0x80 to 0x9f.
  let text = ''
  for (let at = 0; at < bytes.length; at += 8192)
    text += String.fromCharCode(...bytes.subarray(at, at + 8192))
  return text
}

function decodeStrictly(bytes: Uint8Array, charset: string): string {
  if (charset === 'utf-8') return utf8.decode(bytes)
  if (charset === 'iso-8859-1') return decodeLatin1(bytes)
  if (charset === 'us-ascii' && bytes.some((byte) => byte > 0x7f)) throw new RangeError('not ASCII')
  // RFC 2781 §4.3: unmarked UTF-16 is big-endian.
  const decoder = new TextDecoder(charset === 'utf-16' ? (byteOrderMark(bytes) ?? 'utf-16be') : charset, {
    fatal: true,
  })
  // Streaming avoids a shortcut in Node 20 that reads windows-1252 as Latin-1.
  return decoder.decode(bytes, { stream: true }) + decoder.decode()
}

function firstBadLine(bytes: Uint8Array): number {
  const text = new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes)
  const repaired = new TextEncoder().encode(text)
  let line = 1
  for (let at = 0; at < bytes.length && bytes[at] === repaired[at]; at++) if (bytes[at] === 0x0a) line++
  return line
}

/** Decodes text, or throws an error that says what the bytes are not. Nothing is ever replaced. */
export function readText(bytes: Uint8Array, charset = 'utf-8'): string {
  if (charset === 'utf-8' && looksLikeUtf16(bytes))
    throw new RangeError('not valid UTF-8: it looks like UTF-16')
  if (charset === 'utf-16' && !byteOrderMark(bytes) && bytes[0] !== 0 && bytes[1] === 0) {
    throw new RangeError('not valid UTF-16: it looks like UTF-16LE without a byte-order mark')
  }
  try {
    return decodeStrictly(bytes, charset)
  } catch {
    const line = charset === 'utf-8' ? ` at line ${firstBadLine(bytes)}` : ''
    throw new RangeError(`not valid ${charset.toUpperCase()}${line}`)
  }
}

/** The text of a file, which may say by a byte-order mark that it is UTF-16. */
export function readMarkedText(bytes: Uint8Array): string {
  return readText(bytes, byteOrderMark(bytes))
}

/** False for text with half a surrogate pair, which JSON can escape but UTF-8 cannot hold. */
export const isWellFormed = (text: string) => !/\p{Cs}/u.test(text)

export function wronglyEncoded(problem: string, advice = 'Encode the text as UTF-8.'): RefusalError {
  return new RefusalError('body_encoding_invalid', `The body is ${problem}. ${advice}`)
}
