import { type Chunk, joinChunks, toBytes } from '../body/chunks.js'
import { stringifyJson } from '../body/json-codecs.js'
import type { RequestExchange } from './create-exchange.js'
import type { ObservedMessage, Observer } from './observer.js'
import { patternOf } from './route-name.js'

type Lines = ObservedMessage['headers']

/** Gathers one exchange as an adapter sends its answer, and tells the observer of it once. */
export class Observation {
  readonly #exchange: RequestExchange
  readonly #observer: Observer
  readonly #request: { readonly url: string; readonly headers: Lines }
  #head: { readonly status: number; readonly headers: Lines; readonly hasBody: boolean } | undefined
  readonly #chunks: Uint8Array[] = []
  #size = 0
  #isTold = false

  constructor(exchange: RequestExchange, observer: Observer, url: string, headers: Lines) {
    this.#exchange = exchange
    this.#observer = observer
    this.#request = { url, headers }
  }

  start(status: number, headers: Lines, hasBody: boolean): void {
    this.#head = { status, headers, hasBody }
  }

  add(chunk: Chunk): void {
    if (this.#isTold) return
    // A writer may use its buffer again.
    const bytes = Uint8Array.from(toBytes(chunk).subarray(0, this.#observer.maxBytes + 1))
    this.#chunks.push(bytes)
    this.#size += bytes.length
    // The rest may never end.
    if (this.#size > this.#observer.maxBytes) this.finish()
  }

  /** It does nothing before `start`. */
  finish(isWhole = true): void {
    if (this.#isTold || !this.#head) return
    this.#isTold = true
    const { status, headers, hasBody } = this.#head
    const { sent, admission } = this.#exchange
    const body = isWhole ? this.#within(joinChunks(hasBody ? this.#chunks : [])) : undefined
    try {
      this.#observer.observe({
        request: { method: sent.method, ...this.#request, body: this.#within(this.#sentBody()) },
        response: { status, headers, body },
        pattern: patternOf(admission),
        method: (sent.movedTo ?? sent).method,
      })
    } catch (error) {
      admission.settings.telemetry.logError(
        error,
        'compatible-with: an exchange was not recorded',
        sent.hook.logger,
      )
    }
  }

  #sentBody(): Chunk | undefined {
    const { sent, sentBody } = this.#exchange
    if (sent.hook.hasBody() === false) return ''
    // A parser ahead of the mount has left only the value.
    const isJson =
      sentBody !== undefined &&
      !sent.header('content-encoding') &&
      /json/.test(sent.header('content-type') ?? '')
    return sent.observedBody ?? (isJson ? stringifyJson(sentBody) : undefined)
  }

  #within(body: Chunk | undefined): Uint8Array | undefined {
    const bytes = body === undefined ? undefined : toBytes(body)
    return bytes && bytes.length <= this.#observer.maxBytes ? bytes : undefined
  }
}
