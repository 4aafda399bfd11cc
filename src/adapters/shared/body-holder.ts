import type { Readable } from 'node:stream'
import { isDeepStrictEqual } from 'node:util'
import type { MaybePromise } from '../../body/maybe-promise.js'
import type { RequestExchange } from '../../hook/create-exchange.js'
import { errorOf } from '../../negotiation/refusal.js'
import { isRecord } from '../../options/checks.js'
import type { HandlerEntry, Versions } from '../../versioning/history/versions.js'
import { isPiped } from './node-body.js'
import { afterChoosing } from './versioned.js'

const CANNOT_WAIT =
  "compatible-with: an async function cannot convert a body while the app's parser is setting it. Set the option bytes: 'converted'"

/**
 * The `body` property of Express and Koa, which we fill and a parser of the app's may fill again. Where that would
 * undo a conversion, the property is watched, and what the parser made goes through the hook.
 */
export class BodyHolder {
  /** Asked at each read while no parser has run, for a parser that would step aside for a body. */
  isHidden: (() => boolean) | undefined
  readonly #exchange: RequestExchange
  readonly #holder: { body?: unknown }
  readonly #stream: Readable
  #placed: unknown
  #wasAsked = false
  #watched: { value: unknown } | undefined

  constructor(exchange: RequestExchange, holder: { body?: unknown }, stream: Readable) {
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

  /** Checks and converts what a parser has made. Throws a RefusalError, which stops the request as the parser's own would. */
  take(parsed: unknown): void {
    const converting = this.#exchange.takeBody(parsed)
    if (converting) {
      converting.catch(() => {})
      this.#exchange.advise(CANNOT_WAIT)
      throw Object.assign(new TypeError(CANNOT_WAIT), { status: 500 })
    }
    const { refusal } = this.#exchange
    if (refusal) throw errorOf(refusal)
    this.publish()
  }

  /** Picks a version's code, converts whatever middleware has made of the body for it, and then calls `serve`. */
  choose<Handler, Result>(
    versions: Versions<Handler>,
    serve: (entry: HandlerEntry<Handler> | undefined) => Result,
  ): MaybePromise<Result> {
    const exchange = this.#exchange
    if (exchange.hasBody && this.#holder.body !== undefined) {
      this.#placed = this.#holder.body
      exchange.negotiation.body = this.#placed
    }
    const entry = exchange.choose(versions)
    return afterChoosing(exchange, () => {
      this.publish()
      return serve(exchange.refusal ? undefined : entry)
    })
  }

  watch(): void {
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
      if (!stream.readableEnded) return this.isHidden?.() ? undefined : watched.value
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
      // Koa's parser sets an empty body for a type that it does not take.
      const isPassedOver =
        this.isHidden &&
        !stream.readableEnded &&
        watched.value === this.#placed &&
        isDeepStrictEqual(value, {})
      if (!isPassedOver || this.#placed === undefined) watched.value = value
      if (isParsers) take(value)
    }
    Object.defineProperty(this.#holder, 'body', { get, set, configurable: true, enumerable: true })
  }
}
