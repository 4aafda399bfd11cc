/** Where one entry lies in a file. Lines count from 1. */
export interface Span {
  readonly start: number
  readonly end: number
  readonly line: number
}

const [QUOTE, BACKSLASH, NEWLINE, RETURN, SPACE] = [0x22, 0x5c, 0x0a, 0x0d, 0x20]
const [OPEN_OBJECT, CLOSE_OBJECT, OPEN_LIST, CLOSE_LIST] = [0x7b, 0x7d, 0x5b, 0x5d]

/** Each line of a file. The last one is what follows the last line break, and may be empty. */
export function* linesOf(chunks: Iterable<Buffer>): Generator<Span> {
  let [offset, start, line] = [0, 0, 1]
  for (const chunk of chunks) {
    for (let at = chunk.indexOf(NEWLINE); at !== -1; at = chunk.indexOf(NEWLINE, at + 1)) {
      yield { start, end: offset + at, line: line++ }
      start = offset + at + 1
    }
    offset += chunk.length
  }
  yield { start, end: offset, line }
}

// An entry lies within the file's object, `log`, and the list `entries`.
const ENTRY_DEPTH = 3

/** Finds the items of `log.entries` by their brackets alone, since a HAR file can be too large to parse whole. */
class HarScanner {
  hasEntries = false
  depth = 0
  line = 1
  #offset = 0
  #isInString = false
  #isEscaped = false
  #isInEntries = false
  #lastByte = 0
  /** The last string at each depth above the entries, which is the key of whatever opens next. */
  readonly #keys = ['', '', '']
  #entry = { start: 0, line: 0 }

  scan(chunk: Buffer): Span[] {
    const spans: Span[] = []
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at] as number
      if (this.#isInString) this.#readInString(byte)
      else if (byte > SPACE) this.#readOutside(byte, this.#offset + at, spans)
      else if (byte === RETURN || (byte === NEWLINE && this.#lastByte !== RETURN)) this.line++
      this.#lastByte = byte
    }
    this.#offset += chunk.length
    return spans
  }

  #readInString(byte: number): void {
    if (this.#isEscaped) this.#isEscaped = false
    else if (byte === BACKSLASH) this.#isEscaped = true
    else if (byte === QUOTE) this.#isInString = false
    else if (this.depth < ENTRY_DEPTH) this.#keys[this.depth] += String.fromCharCode(byte)
  }

  #readOutside(byte: number, offset: number, spans: Span[]): void {
    if (byte === QUOTE) {
      this.#isInString = true
      if (this.depth < ENTRY_DEPTH) this.#keys[this.depth] = ''
    } else if (byte === OPEN_OBJECT || byte === OPEN_LIST) {
      if (this.depth === ENTRY_DEPTH) this.#entry = { start: offset, line: this.line }
      if (++this.depth !== ENTRY_DEPTH) return
      this.#isInEntries = byte === OPEN_LIST && this.#keys[1] === 'log' && this.#keys[2] === 'entries'
      this.hasEntries ||= this.#isInEntries
    } else if (byte === CLOSE_OBJECT || byte === CLOSE_LIST) {
      if (--this.depth === ENTRY_DEPTH && this.#isInEntries) spans.push({ ...this.#entry, end: offset + 1 })
    }
  }
}

/** Each entry of a HAR file. */
export function* entriesOf(chunks: Iterable<Buffer>): Generator<Span> {
  const scanner = new HarScanner()
  for (const chunk of chunks) yield* scanner.scan(chunk)
  if (!scanner.hasEntries)
    throw new SyntaxError('it is neither a recording nor a HAR file, which has a list at log.entries')
  if (scanner.depth !== 0)
    throw new SyntaxError(`it is cut off, or its brackets do not match, by line ${scanner.line}`)
}
