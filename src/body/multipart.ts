import { type Chunk, joinChunks, toBytes } from './chunks.js'
import { decodeLatin1, readText } from './text.js'

// RFC 7578. `Response.formData()` would drop the headers of parts, and on Node 20 it refuses a short boundary.

/** A part that is no plain text. It goes back into a form byte for byte, under whatever name it has by then. */
export interface FilePart {
  readonly head: string
  readonly content: Uint8Array
}

export type Part = readonly [name: string, value: string | FilePart]

const NAME = /(?<=^content-disposition:[^\r\n]*?;\s*name=)(?:"([^"\r\n]*)"|[^;\s]+)/im
const IS_FILE =
  /^content-disposition:.*;\s*filename\*?=|^content-type:(?![ \t]*text\/plain[ \t]*(?:;\s*charset="?utf-8"?)?\s*$)/im

function readPart(bytes: Uint8Array, latin1: string): Part {
  const headEnd = latin1.indexOf('\r\n\r\n')
  const head = headEnd < 0 ? '' : readText(bytes.subarray(latin1.indexOf('\r\n') + 2, headEnd))
  const name = NAME.exec(head)
  if (!name) throw new SyntaxError('a part has no name')
  const content = bytes.subarray(headEnd + 4)
  return [name[1] ?? name[0], IS_FILE.test(head) ? { head, content } : readText(content)]
}

export function splitMultipart(bytes: Uint8Array, boundary: string): Part[] {
  // One character for each byte, so that places in the text are places in the bytes.
  const text = decodeLatin1(bytes)
  const delimiter = `\r\n--${boundary}`
  const parts: Part[] = []
  let at = text.startsWith(delimiter.slice(2)) ? -2 : text.indexOf(delimiter)
  while (at !== -1) {
    const start = at + delimiter.length
    if (text.startsWith('--', start)) return parts
    at = text.indexOf(delimiter, start)
    if (at !== -1) parts.push(readPart(bytes.subarray(start, at), text.slice(start, at)))
  }
  throw new SyntaxError('its last boundary is missing')
}

export function joinMultipart(parts: readonly Part[], boundary: string): Uint8Array {
  const chunks = parts.flatMap(([name, value]): Chunk[] => {
    const quoted = `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`
    const isText = typeof value === 'string'
    const head = isText
      ? `Content-Disposition: form-data; name=${quoted}`
      : value.head.replace(NAME, () => quoted)
    return [`--${boundary}\r\n${head}\r\n\r\n`, isText ? value : value.content, '\r\n']
  })
  return toBytes(joinChunks([...chunks, `--${boundary}--\r\n`]))
}
