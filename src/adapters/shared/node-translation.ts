import { ServerResponse } from 'node:http'
import type { Exchange } from '../../hook/exchange.js'
import type { Translated, Translation } from '../../hook/translate.js'
import type { NodeResponse } from './node-request.js'
import { ResponseHead, type WriteHead } from './node-response.js'

type Chunk = string | Uint8Array
type Write = (this: ServerResponse, ...args: unknown[]) => unknown

const toBuffer = (chunk: Chunk) => (typeof chunk === 'string' ? Buffer.from(chunk) : chunk)

function readArguments([chunk, encoding, last]: unknown[]): {
  chunk: Chunk | undefined
  done: (() => void) | undefined
} {
  const done = [chunk, encoding, last].find((given) => typeof given === 'function') as
    | (() => void)
    | undefined
  if (typeof chunk !== 'string')
    return { chunk: ArrayBuffer.isView(chunk) ? (chunk as Uint8Array) : undefined, done }
  const isUtf8 = typeof encoding !== 'string' || /^utf-?8$/i.test(encoding)
  return { chunk: isUtf8 ? chunk : Buffer.from(chunk, encoding as BufferEncoding), done }
}

/** While a head is held back, an error handler must see that it is too late for another. Returns the undoing. */
function seemSent(res: ServerResponse & { _header?: string | null }): () => void {
  const { _header } = res
  if (!Object.hasOwn(res, '_header')) {
    Object.defineProperty(res, 'headersSent', { value: true, configurable: true })
    return () => Reflect.deleteProperty(res, 'headersSent')
  }
  // This is what `headersSent` reads. Redefining that would make V8 slow at every other property.
  res._header = ' '
  return () => Object.assign(res, { _header })
}

/**
 * Stands in `writeHead`, `write` and `end`, below every wrapper and serializer of the app's, and holds back a
 * body that has to be translated. Any other passes as it comes.
 */
export class NodeTranslation {
  /** Gives what a GET would have sent, for a framework that leaves it out of a response to HEAD. */
  bodyOfHead: (() => unknown) | undefined
  readonly #exchange: Exchange
  readonly #res: ServerResponse
  readonly #inner: { writeHead: WriteHead; write: Write; end: Write }
  #state: 'open' | 'passing' | 'holding' | 'lines' | 'closed' = 'open'
  #held: { head: ResponseHead; status: number; translation: Translation } | undefined
  readonly #chunks: Chunk[] = []
  #size = 0
  #release: (() => void) | undefined

  constructor(exchange: Exchange, response: NodeResponse) {
    const res = response as ServerResponse
    this.#exchange = exchange
    this.#res = res
    this.#inner = { writeHead: res.writeHead as WriteHead, write: res.write as Write, end: res.end as Write }
    res.writeHead = (status: number, second?: unknown, third?: unknown) =>
      this.#writeHead(status, second, third)
    res.write = (...args: unknown[]) => this.#write(args)
    const { flushHeaders } = res
    res.flushHeaders = () => (this.#passes() || this.#state === 'lines' ? flushHeaders.call(res) : undefined)
    res.end = (...args: unknown[]) => this.#end(args)
  }

  #writeHead(status: number, second: unknown, third: unknown): ServerResponse {
    const res = this.#res
    if (this.#state === 'passing') return this.#inner.writeHead.call(res, status, second, third)
    if (this.#state !== 'open') return res
    const head = new ResponseHead(res, second, third)
    const translation = this.#exchange.translation(status, head.get)
    if (!translation) {
      this.#state = 'passing'
      return head.write(this.#inner.writeHead, status, true)
    }
    this.#held = { head, status, translation }
    this.#state = translation.lines ? 'lines' : 'holding'
    res.statusCode = status
    if (translation.lines) head.write(this.#inner.writeHead, status, true)
    else if (translation.replacement) this.#finish()
    else this.#release = seemSent(res)
    return res
  }

  /** Node gives a body its length only if `end` writes the head, so that is left to it wherever it can be. */
  #passes(): boolean {
    const res = this.#res
    if (this.#state === 'open') {
      const translation = this.#exchange.translation(res.statusCode, (name) => res.getHeader(name))
      if (translation) res.writeHead(res.statusCode)
      else this.#state = 'passing'
    }
    return this.#state === 'passing'
  }

  #write(args: unknown[]): boolean {
    if (this.#passes()) return this.#inner.write.apply(this.#res, args) as boolean
    const { chunk = '', done } = readArguments(args)
    if (this.#state === 'lines') return this.#writeLines(toBuffer(chunk), done)
    if (this.#state === 'holding') {
      // A writer may use its buffer again once it has been called back.
      this.#chunks.push(typeof chunk === 'string' ? chunk : Buffer.from(chunk))
      this.#size += chunk.length
      if (this.#size > (this.#held?.translation.maxBytes ?? 0)) this.#finish()
    }
    if (done) process.nextTick(done)
    return true
  }

  #end(args: unknown[]): ServerResponse {
    const res = this.#res
    if (this.#passes()) return this.#inner.end.apply(res, args) as ServerResponse
    const { chunk, done } = readArguments(args)
    if (done) res.once('finish', done)
    if (this.#state === 'lines') {
      if (chunk) this.#writeLines(toBuffer(chunk))
      this.#writeLines(undefined)
      this.#state = 'passing'
      if (!res.destroyed) this.#inner.end.call(res)
    } else if (this.#state === 'holding') {
      if (chunk) this.#chunks.push(chunk)
      this.#finish()
    }
    return res
  }

  #writeLines(chunk: Uint8Array | undefined, done?: () => void): boolean {
    try {
      return this.#inner.write.call(this.#res, this.#held?.translation.lines?.(chunk) ?? '', done) as boolean
    } catch {
      // It has been logged. Half an answer must not pass for a whole one.
      this.#state = 'closed'
      this.#res.destroy()
      return false
    }
  }

  #body(head: ResponseHead): Chunk | undefined {
    const chunks = this.#chunks.splice(0)
    if (chunks.length > 0) return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks.map(toBuffer))
    if (this.#exchange.request.method !== 'HEAD') return ''
    const body = head.get('content-encoding') ? undefined : this.bodyOfHead?.()
    return typeof body === 'string' || body instanceof Uint8Array ? body : undefined
  }

  #finish(): void {
    if (!this.#held) return
    const { head, status, translation } = this.#held
    const res = this.#res
    const given = this.#body(head)
    const isKnown = given !== undefined
    this.#held = undefined
    const send = ({ status: final, headers, body }: Translated) => {
      this.#state = 'passing'
      this.#release?.()
      const hasLength = (isKnown || body.length > 0) && !head.get('transfer-encoding')
      head.set(hasLength ? { ...headers, 'content-length': Buffer.byteLength(body) } : headers)
      head.write(this.#inner.writeHead, final, final === status)
      const isSent = body.length > 0 && this.#exchange.request.method !== 'HEAD'
      // Other responses end through their public `write`, where the app's wrappers would meet the body again.
      const endsAtOnce = res.constructor === ServerResponse
      if (isSent && !endsAtOnce) this.#inner.write.call(res, body)
      this.#inner.end.call(res, isSent && endsAtOnce ? body : undefined)
      this.#state = 'closed'
    }
    this.#state = 'closed'
    const result = translation.whole(given)
    if (result instanceof Promise) result.then(send).catch((error) => res.destroy(error))
    else send(result)
  }
}
