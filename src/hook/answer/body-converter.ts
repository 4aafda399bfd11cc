import { type Chunk, toBytes } from '../../body/chunks.js'
import { type Codec, type Codecs, codecFor } from '../../body/codec.js'
import { decodeBytes } from '../../body/decode.js'
import { type Encoded, encodeAs, isJson, JSON_LABEL } from '../../body/encode.js'
import { parseExactJson, restoreExactNumbers } from '../../body/exact-numbers.js'
import { eventFraming, type Framing, lineFraming, listFraming, sequenceFraming } from '../../body/framing.js'
import { checkRoomToParse } from '../../body/heap.js'
import { ndjson, stringifyJson } from '../../body/json-codecs.js'
import { andThen, type MaybePromise } from '../../body/maybe-promise.js'
import { toPlainData } from '../../body/plain-data.js'
import { jsonSequence, recordCodecFor } from '../../body/record-formats.js'
import { readText } from '../../body/text.js'
import type { ResponseConversion } from '../../versioning/conversion.js'
import type { Admission } from '../request/admission.js'
import {
  encodeOrFallBack,
  type Format,
  formatOfText,
  formatOfValue,
  isLabelOf,
  type NotedValue,
} from './value.js'

const EVENTS = 'text/event-stream'
const MAX_DEPTH = 1000

/** What the app's answer is, as far as its head and the adapter tell. */
interface Source {
  readonly label: string
  /** The format that the client is to get. */
  readonly format: Format
  /** Reads the body, unless that is JSON. */
  readonly codec: Codec | undefined
  readonly value: NotedValue | undefined
  /** Whether it holds exact numbers as marked strings. */
  readonly isMarked: boolean
}

function isWrittenAs(value: unknown, text: string): boolean {
  try {
    return stringifyJson(value) === text
  } catch {
    return false
  }
}

/** Turns the body that the app wrote into the client's version and format. */
export class BodyConverter {
  readonly #admission: Admission
  readonly #source: Source
  readonly #down: ResponseConversion | undefined

  constructor(admission: Admission, source: Source, down: ResponseConversion | undefined) {
    this.#admission = admission
    this.#source = source
    this.#down = down
  }

  get ownLabel(): string {
    return this.#source.label
  }

  get label(): string {
    return this.#source.format.responseContentType
  }

  /** Whether it is a series of lines, records or events. */
  get isStream(): boolean {
    const { codec, format } = this.#source
    return codec === ndjson || codec === jsonSequence || format.responseType === EVENTS
  }

  /** Whether `framing` can take the body as it comes, although it may find only one part in it. */
  get hasParts(): boolean {
    return this.isStream || this.#staysJson
  }

  get #staysJson(): boolean {
    return isJson(this.#admission.settings.codecs, this.#source.format.responseType)
  }

  framing(): Framing {
    const { codec, format } = this.#source
    if (format.responseType === EVENTS) return eventFraming((data) => this.#convertToJson(data as string))
    const convert = (parts: Chunk) => andThen(this.convert(parts), ({ body }) => body)
    if (codec === jsonSequence) return sequenceFraming(convert)
    return codec === ndjson ? lineFraming(convert) : listFraming(convert, this.#down?.convertsItems === true)
  }

  convert(body: Chunk): MaybePromise<Encoded> {
    const { codec, format, isMarked, value } = this.#source
    const labelled = (converted: Chunk) => ({ body: converted, contentType: format.responseContentType })
    if (format.responseType === EVENTS) return andThen(this.framing().convert(toBytes(body), true), labelled)
    if (codec) return this.#convertFormat(toBytes(body), codec)
    const written = typeof body === 'string' ? body : readText(body)
    const text = isMarked ? restoreExactNumbers(written) : written
    if (this.#staysJson) return andThen(this.#convertToJson(text), labelled)
    // The value itself still has its bytes, but may be used only if no wrapper or serializer has changed a thing.
    const data = value && isWrittenAs(value.data, text) ? toPlainData(value.data) : this.#parse(text)
    return andThen(this.#convertValue(data), (converted) =>
      encodeOrFallBack(this.#admission, converted, format, value?.ownType),
    )
  }

  /** What only looks like JSON is still a true answer, unless it is in the wrong version. */
  mayPassAsItIs(error: unknown): boolean {
    return !this.#down && error instanceof SyntaxError
  }

  #parse(text: string): unknown {
    checkRoomToParse(text)
    return parseExactJson(text)
  }

  #convertValue(data: unknown): unknown {
    const { run } = this.#admission
    return this.#down && run ? this.#down.value(data, run) : data
  }

  #convertToJson(text: string): MaybePromise<Chunk> {
    const { run } = this.#admission
    if (!this.#down || !run) return text
    return this.#down.json?.(text, run) ?? andThen(this.#convertValue(this.#parse(text)), stringifyJson)
  }

  #convertFormat(bytes: Uint8Array, codec: Codec): MaybePromise<Encoded> {
    const { format } = this.#source
    const { responseType, responseParameters } = format
    const limits = { bodyBytes: this.#admission.settings.limits.answerBytes, bodyDepth: MAX_DEPTH }
    const data = decodeBytes(codec, bytes, responseType, responseParameters, limits, 'exact')
    const codecs: Codecs = new Map([[responseType, codec]])
    return andThen(
      this.#convertValue(data),
      (converted) =>
        encodeAs(codecs, converted, format) ?? { body: stringifyJson(converted), contentType: JSON_LABEL },
    )
  }
}

/** Undefined where the body can go as it is. `noted` is the last value that the framework was given. */
export function converterFor(
  admission: Admission,
  status: number,
  label: string,
  noted: NotedValue | undefined,
  isMarked: boolean,
): BodyConverter | undefined {
  const { codecs } = admission.settings
  const value = noted && isLabelOf(noted, label) ? noted : undefined
  const format =
    value && !value.ownType ? formatOfValue(admission, undefined) : formatOfText(admission, label)
  const type = format.responseType
  const staysJson = isJson(codecs, type)
  const isJsonText = value !== undefined || staysJson
  const codec = isJsonText ? undefined : (codecFor(codecs, type) ?? recordCodecFor(type))
  const isReadable = isJsonText || codec?.decode !== undefined || type === EVENTS
  const down = isReadable ? admission.responseConversion(status, type) : undefined
  const hasWork = down !== undefined || (isJsonText && (isMarked || !staysJson))
  return hasWork ? new BodyConverter(admission, { label, format, codec, value, isMarked }, down) : undefined
}
