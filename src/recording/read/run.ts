import { isUtf8 } from 'node:buffer'
import { readdirSync, statSync } from 'node:fs'
import { basename, join } from 'node:path'
import { parseJson } from '../../body/json-codecs.js'
import { OpenApiError } from '../../openapi/document/place.js'
import { messageOf } from '../../text/quote.js'
import { RECORDING_EXTENSION } from '../entry.js'
import { checkEntry, isAnsweredCall } from './check-entry.js'
import { type Exchange, toExchange } from './exchange.js'
import { FileReader } from './file.js'
import { entriesOf, linesOf, type Span } from './spans.js'

/** All that is kept in memory of an exchange. The rest is read again when it is needed. */
export interface Entry extends Span {
  readonly file: string
  readonly status: number
}

const CACHED_EXCHANGES = 8

const isRecordingFile = (file: string) => file.toLowerCase().endsWith(RECORDING_EXTENSION)

function filesAt(path: string): string[] {
  if (!statSync(path).isDirectory()) return [path]
  return readdirSync(path, { recursive: true, encoding: 'utf8' })
    .filter((name) => !basename(name).startsWith('.') && (isRecordingFile(name) || /\.har$/i.test(name)))
    .sort()
    .map((name) => join(path, name))
}

/** The exchanges of one run of the tests: a file, or the recordings and HAR files in a folder. */
export class Run {
  readonly entries: Entry[] = []
  /** How many entries are no calls of an API, or got no answer. */
  passedOver = 0
  /** How many files end within an entry, as when a process is killed while it writes. */
  cutOff = 0
  readonly #reader = new FileReader()
  #cache = new Map<Entry, Exchange>()

  /** Reads every exchange once, and shows it to `visit`. */
  constructor(path: string, visit: (exchange: Exchange) => void) {
    try {
      for (const file of filesAt(path)) this.#index(file, visit)
    } finally {
      this.close()
    }
  }

  exchange(entry: Entry): Exchange {
    const cached = this.#cache.get(entry)
    if (cached) return cached
    const exchange = toExchange(JSON.parse(this.#text(entry.file, entry)))
    // After `clear()`, V8 links a map's old table to its new one, which would carry every exchange into the old heap.
    if (this.#cache.size >= CACHED_EXCHANGES) this.#cache = new Map()
    this.#cache.set(entry, exchange)
    return exchange
  }

  close(): void {
    this.#reader.close()
  }

  #text(file: string, { start, end }: Span): string {
    // Trimming also takes off a byte-order mark.
    return this.#reader.bytes(file, start, end).toString().trim()
  }

  #index(file: string, visit: (exchange: Exchange) => void): void {
    let line: number | undefined
    try {
      const chunks = this.#reader.chunks(file)
      const isRecording = isRecordingFile(file) || this.#reader.bytes(file, 0, 20).includes('"_recording"')
      for (const span of isRecording ? linesOf(chunks) : entriesOf(chunks)) {
        line = span.line
        const exchange = this.#readNew(file, span, isRecording)
        if (exchange) {
          this.entries.push({ file, start: span.start, end: span.end, line, status: exchange.status })
          visit(exchange)
        }
        line = undefined
      }
    } catch (error) {
      throw new OpenApiError({ file, pointer: '', line }, messageOf(error))
    }
  }

  #readNew(file: string, span: Span, isRecording: boolean): Exchange | undefined {
    const text = this.#text(file, span)
    if (text === '') return undefined
    let value: unknown
    try {
      value = parseJson(text, 'native', () => span.line)
    } catch (error) {
      const isUnfinished =
        isRecording && text.startsWith('{') && this.#reader.bytes(file, span.end, span.end + 1).length === 0
      if (!isUnfinished) throw error
      this.cutOff++
      return undefined
    }
    if (!isUtf8(this.#reader.bytes(file, span.start, span.end)))
      throw new SyntaxError('the entry is not valid UTF-8')
    checkEntry(value)
    if (isAnsweredCall(value)) return toExchange(value)
    this.passedOver++
    return undefined
  }
}
