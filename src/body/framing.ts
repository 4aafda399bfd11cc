import { type Chunk, joinChunks, toBytes } from './chunks.js'
import { andThen, isPromise, type MaybePromise } from './maybe-promise.js'
import { readText } from './text.js'

/** How one body falls into parts that can be converted as they come. It is used for that body alone. */
export interface Framing {
  /** The length of `chunk` up to the end of its last whole part. Undefined if no part ends in it. */
  findEnd(chunk: Uint8Array): number | undefined
  /** Converts the parts since the last call. */
  convert(parts: Uint8Array, isLast: boolean): MaybePromise<Chunk>
}

type Convert = (body: Chunk) => MaybePromise<Chunk>

const [LF, CR, QUOTE, COMMA, BACKSLASH, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] =
  toBytes('\n\r",\\[]{}')

const isBlank = (bytes: Uint8Array) => bytes.every((byte) => byte <= 0x20)

/** Finds, chunk after chunk, the last place where a byte stands at a depth of JSON's nesting, outside any string. */
function jsonScanner(
  wanted: number | undefined,
  wantedDepth: number,
): (chunk: Uint8Array) => number | undefined {
  const state = { depth: 0, isInString: false, isEscaped: false }
  return (chunk) => {
    let { depth, isInString, isEscaped } = state
    let found: number | undefined
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at]
      if (isEscaped) isEscaped = false
      else if (byte === QUOTE) isInString = !isInString
      else if (isInString) isEscaped = byte === BACKSLASH
      else if (byte === OPEN_LIST || byte === OPEN_OBJECT) depth++
      else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) depth--
      else if (byte === wanted && depth === wantedDepth) found = at
    }
    Object.assign(state, { depth, isInString, isEscaped })
    return found
  }
}

/** A JSON list goes as several shorter lists, if its items can be converted apart. Any other JSON is one part. */
export function listFraming(convert: Convert, convertsItems: boolean): Framing {
  const findComma = jsonScanner(COMMA, 1)
  let opening: number | undefined
  let isFirst = true
  return {
    findEnd(chunk) {
      opening ??= chunk.find((byte) => byte > 0x20)
      return convertsItems && opening === OPEN_LIST ? findComma(chunk) : undefined
    },
    convert(parts, isLast) {
      if (isFirst && isLast) return convert(parts)
      // Every part but the first starts with the comma at which it was cut.
      const items = isFirst ? [parts] : ['[', parts.subarray(1)]
      const lead = isFirst ? '[' : ','
      isFirst = false
      return andThen(convert(joinChunks(isLast ? items : [...items, ']'])), (converted) => {
        const list = toBytes(converted)
        const inside = list.subarray(
          list.indexOf(OPEN_LIST as number) + 1,
          list.lastIndexOf(CLOSE_LIST as number),
        )
        return joinChunks([lead, inside, isLast ? ']' : ''])
      })
    },
  }
}

// A blank line may be there to keep the connection alive.
const unlessBlank = (convert: Convert) => (parts: Uint8Array) => (isBlank(parts) ? parts : convert(parts))

/** NDJSON and JSON Lines. */
export function lineFraming(convert: Convert): Framing {
  return {
    findEnd: (chunk) => chunk.lastIndexOf(LF as number) + 1 || undefined,
    convert: unlessBlank(convert),
  }
}

/** A text of a JSON sequence (RFC 7464) ends with a line feed, but may have others inside. */
export function sequenceFraming(convert: Convert): Framing {
  const findLineFeed = jsonScanner(LF, 0)
  return { findEnd: (chunk) => (findLineFeed(chunk) ?? -1) + 1 || undefined, convert: unlessBlank(convert) }
}

const DATA_LINE = /^data(?::|$) ?/

function isJsonContainer(text: string): boolean {
  try {
    return /^\s*[[{]/.test(text) && typeof JSON.parse(text) === 'object'
  } catch {
    return false
  }
}

function convertEvent(event: string, convert: Convert): MaybePromise<string> {
  const lines = event.split(/\r\n|\r|\n/)
  const isData = (line: string) => DATA_LINE.test(line)
  const data = lines.flatMap((line) => (isData(line) ? line.replace(DATA_LINE, '') : [])).join('\n')
  // Such as a comment, or a closing "[DONE]".
  if (!isJsonContainer(data)) return event
  return andThen(convert(data), (converted) => {
    const text = typeof converted === 'string' ? converted : readText(converted)
    const others = lines.filter((line) => !isData(line))
    return others.toSpliced(lines.findIndex(isData), 0, text.replace(/^/gm, 'data: ')).join('\n')
  })
}

/** Server-sent events, of which the data that is JSON is converted. A blank line ends an event. */
export function eventFraming(convert: Convert): Framing {
  let previous = LF
  return {
    findEnd(chunk) {
      let end: number | undefined
      for (const [at, byte] of chunk.entries()) {
        const isRestOfBreak = previous === CR && byte === LF
        const isBlankLine = (byte === LF || byte === CR) && (previous === LF || previous === CR)
        if (isRestOfBreak ? end === at : isBlankLine) end = at + 1
        previous = byte
      }
      return end
    },
    convert(parts) {
      const events = new TextDecoder().decode(parts).split(/(?<=\n\n|\r\r(?!\n)|\r\n\r\n)/)
      const converted = events.map((event) => convertEvent(event, convert))
      const isLater = converted.some((event) => isPromise(event))
      return isLater ? Promise.all(converted).then((all) => all.join('')) : converted.join('')
    },
  }
}
