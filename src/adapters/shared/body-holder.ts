import type { Readable } from 'node:stream'
import { isDeepStrictEqual } from 'node:util'
import type { Exchange } from '../../hook/exchange.js'
import { errorOf } from '../../negotiation/refusal.js'
import { isRecord } from '../../options/checks.js'
import type { Versions } from '../../versioning/history/versions.js'
import { isPiped } from './node-body.js'

/**
 * The `body` property of Express and Koa, which we fill and a parser of the app's may fill again. Where that would
 * undo a conversion, the property is watched, and what the parser made goes through the hook.
 */
export class BodyHolder {
  readonly #exchange: Exchange
  readonly #holder: { body?: unknown }
  readonly #stream: Readable
  #placed: unknown
  #wasAsked = false
  #watched: { value: unknown } | undefined

  constructor(exchange: Exchange, holder: { body?: unknown }, stream: Readable) {
    this.#exchange = exchange
    this.#holder = holder
    this.#stream = stream
  }

  /** The body so far. A parser that has passed over a request may leave an empty object, which is none. */
  get value(): unknown {
    if (this.#watched) return this.#watched.value
    return this.#placed !== undefined || this.#stream.readableEnded !== false ? this.#holder.body : undefined
  }

  /** Whether the app has read the stream, and never the body that was made of it. */
  get isPassedBy(): boolean {
    return this.#watched !== undefined && !this.#wasAsked && this.#stream.readableEnded
  }

  publish(): void {
    const { body } = this.#exchange.negotiation
    if (body === this.#placed) return
    if (body !== undefined || this.value === this.#placed) {
      if (this.#watched) this.#watched.value = body
      else this.#holder.body = body
    }
    this.#placed = body
  }

  /** Step 2 for what a parser has made. Throws a RefusalError, which stops the request as the parser's own would. */
  take(parsed: unknown): void {
    this.#exchange.takeBody(parsed)
    const { refusal } = this.#exchange
    if (refusal) throw errorOf(refusal)
    this.publish()
  }

  /** Step 3, on whatever parsers and middleware have made of the body since. */
  choose<Handler>(versions: Versions<Handler>) {
    const exchange = this.#exchange
    if (exchange.hasBody && this.#holder.body !== undefined) {
      this.#placed = this.#holder.body
      exchange.negotiation.body = this.#placed
    }
    const entry = exchange.choose(versions)
    this.publish()
    return entry
  }

  /** `isHidden` is asked at each read while no parser has run, for a parser that would step aside for a body. */
  watch(isHidden?: (getter: () => unknown) => boolean): void {
    if (this.#watched || this.#stream.readableEnded !== false) return
    const exchange = this.#exchange
    const stream = this.#stream
    const watched = { value: this.#holder.body }
    this.#watched = watched
    let isParsed = false
    let wasUsed = false
    const take = (parsed: unknown) => {
      isParsed = true
      this.#wasAsked = true
      watched.value = undefined
      this.#placed = undefined
      this.take(parsed)
    }
    const get = (): unknown => {
      this.#wasAsked = true
      if (!stream.readableEnded) return isHidden?.(get) ? undefined : watched.value
      // multer sets an empty body first, and fills it as it reads.
      const isFilled = !isParsed && this.#placed === undefined && isRecord(watched.value) && !isPiped(stream)
      if (isFilled && Object.keys(watched.value as object).length > 0) take(watched.value)
      wasUsed = true
      return watched.value
    }
    const set = (value: unknown) => {
      if (value === watched.value) return
      // A validator reads the body before it replaces it. A parser reads the stream.
      const isParsers =
        !isParsed && stream.readableEnded && (!wasUsed || isDeepStrictEqual(value, exchange.sentBody))
      const isPassedOver =
        isHidden && !stream.readableEnded && watched.value === this.#placed && isDeepStrictEqual(value, {})
      if (!isPassedOver || this.#placed === undefined) watched.value = value
      if (isParsers) take(value)
    }
    Object.defineProperty(this.#holder, 'body', { get, set, configurable: true, enumerable: true })
  }
}
