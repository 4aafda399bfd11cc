import { type Chunk, joinChunks, toBytes } from '../../body/chunks.js'
import { formatOfCoding, hasCoders, transform } from '../../body/compression.js'
import type { Encoded } from '../../body/encode.js'
import { isPromise, type MaybePromise } from '../../body/maybe-promise.js'
import { overLimit, PartByPart } from '../../body/part-by-part.js'
import { decodeLatin1 } from '../../body/text.js'
import type { Admission } from '../request/admission.js'
import { routeForOperator } from '../route-name.js'
import type { BodyConverter } from './body-converter.js'
import {
  type HeaderLookup,
  headersForNewBytes,
  inPlaceOfAnswer,
  isWholeRange,
  SERVER_ERROR,
  type Translated,
} from './head.js'

/** The work on one response's body. What cannot be translated is logged, and becomes a 500. */
export interface Translation {
  /** Set if the app's answer is not to be sent at all. */
  readonly replacement?: Translated | undefined
  /** Set for a stream of lines, which need not end: the output for a chunk, or without one the rest. It may throw. */
  readonly lines?: ((chunk?: Uint8Array) => Chunk) | undefined
  /** For the whole body, or more than `maxBytes` of it. A response to HEAD may have none. */
  whole(body: Chunk | undefined): Translated | Promise<Translated>
  readonly maxBytes: number
}

// Past this, a list is no longer held back whole.
const HOLD_BYTES = 1_048_576
// Few answers inflate to more than this many times their size.
const MOST_INFLATION = 1024

/** A translation, with what `AnswerFlow` needs to run it. It has either a converter or a replacement. */
export class BodyTranslation implements Translation {
  readonly header: HeaderLookup
  readonly replacement: Translated | undefined
  readonly maxBytes: number
  readonly #admission: Admission
  readonly #status: number
  readonly #converter: BodyConverter
  readonly #coding: string | undefined
  #lines: Translation['lines']

  constructor(admission: Admission, status: number, header: HeaderLookup, work: BodyConverter | Translated) {
    this.header = header
    this.maxBytes = admission.settings.limits.answerBytes
    this.#admission = admission
    this.#converter = work as BodyConverter
    const coding = header('content-encoding')?.toString()
    this.#coding = coding?.toLowerCase() === 'identity' ? undefined : coding
    this.#status = status === 206 && isWholeRange(header) ? 200 : status
    if ('body' in work) this.replacement = work
    else if (this.#status === 206)
      this.replacement = this.failure(new RangeError('it is only a range of the body'))
  }

  get statusForClient(): number {
    return this.#admission.statusForClient(this.replacement?.status ?? this.#status)
  }

  get #hasParts(): boolean {
    return !this.replacement && this.#converter.hasParts && (!this.#coding || hasCoders())
  }

  /** Whether the answer may never end, so that each part must go out as it comes. */
  get isLive(): boolean {
    return this.#converter.isStream && this.#hasParts && !this.header('content-length')
  }

  /** How much of the body is held back before `partByPart` takes over. */
  get holdBytes(): number {
    if (!this.#hasParts) return this.maxBytes
    return Math.min(HOLD_BYTES, this.#coding ? this.maxBytes / MOST_INFLATION : this.maxBytes)
  }

  /** Whether a whole body is long, and may fall into several parts. */
  canCut(body: Chunk): boolean {
    if (body.length <= this.holdBytes) return false
    const start = typeof body === 'string' ? body.slice(0, 64) : decodeLatin1(body.subarray(0, 64))
    return this.#coding !== undefined || !start.trimStart().startsWith('{') || this.#converter.isStream
  }

  /** The head of an answer that goes out in parts. */
  head(contentType = this.#converter.label): Omit<Translated, 'body'> {
    return { status: this.#status, headers: headersForNewBytes(this.header, contentType) }
  }

  /** Throws for a body that has no parts, and so is past the limit. */
  partByPart(output: (chunk: Chunk) => void): PartByPart {
    const { maxBytes } = this
    if (!this.#hasParts) throw overLimit(maxBytes)
    const format = this.#coding ? formatOfCoding(this.#coding) : undefined
    return new PartByPart({ framing: this.#converter.framing(), maxBytes, format, output })
  }

  readonly whole = (written: Chunk | undefined): MaybePromise<Translated> => {
    if (this.replacement) return this.replacement
    const body = this.#status === 204 ? '{}' : written
    const converter = this.#converter
    if (!body?.length)
      return this.#answer({ body: '', contentType: body ? converter.ownLabel : converter.label })
    const recover = (error: unknown) =>
      converter.mayPassAsItIs(error)
        ? this.#answer({ body, contentType: converter.ownLabel })
        : this.failure(error)
    try {
      if (body.length > this.maxBytes) throw overLimit(this.maxBytes)
      const encoded = this.#coding ? this.#convertCompressed(body, this.#coding) : converter.convert(body)
      return isPromise(encoded) ? encoded.then((done) => this.#answer(done), recover) : this.#answer(encoded)
    } catch (error) {
      return recover(error)
    }
  }

  get lines(): Translation['lines'] {
    if (!this.isLive || this.#coding) return undefined
    const output: Chunk[] = []
    const parts = this.partByPart((chunk) => output.push(chunk))
    this.#lines ??= (chunk) => {
      try {
        const working = chunk ? parts.write(Uint8Array.from(chunk)) : parts.end()
        if (working) throw new TypeError('this adapter cannot wait for an async function', { cause: working })
        return joinChunks(output.splice(0))
      } catch (error) {
        this.failure(error)
        throw error
      }
    }
    return this.#lines
  }

  /** Logs why the answer cannot be translated, and gives the 500 that takes its place. */
  failure(error: unknown): Translated {
    const admission = this.#admission
    const { settings, sent, negotiation } = admission
    const message = `compatible-with: the answer of [${routeForOperator(admission)}] could not be translated for version ${negotiation.versionName}`
    settings.telemetry.logError(error, message, sent.hook.logger)
    admission.isAnsweredByUs = true
    return inPlaceOfAnswer(SERVER_ERROR)
  }

  #answer({ body, contentType }: Encoded): Translated {
    return { status: this.#status, headers: headersForNewBytes(this.header, contentType), body }
  }

  async #convertCompressed(body: Chunk, coding: string): Promise<Encoded> {
    const recode = async (chunk: Chunk, direction: 'undo' | 'redo') => {
      const output = await transform(toBytes(chunk), formatOfCoding(coding), direction, this.maxBytes)
      if (!output) throw overLimit(this.maxBytes)
      return output
    }
    const encoded = await this.#converter.convert(await recode(body, 'undo'))
    return { ...encoded, body: await recode(encoded.body, 'redo') }
  }
}
