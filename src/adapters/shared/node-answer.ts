import { type OutgoingHttpHeaders, ServerResponse } from 'node:http'
import type { Chunk } from '../../body/chunks.js'
import { andThen } from '../../body/maybe-promise.js'
import { adviseOfUnconvertedAnswer } from '../../hook/advice.js'
import { AnswerFlow, type AnswerSink } from '../../hook/answer/flow.js'
import { DIGESTS, type Translated } from '../../hook/answer/head.js'
import type { RequestExchange } from '../../hook/create-exchange.js'
import { ResponseHead, type WriteHead } from './node-head.js'
import type { NodeHookRequest, NodeResponse } from './node-request.js'
import { readWriteArguments, type Write } from './node-write.js'
import { setMethod } from './properties.js'

/** While a head is held back, an error handler must see that it is too late for another. Returns the undoing. */
function seemSent(res: ServerResponse & { _header?: string | null }): () => void {
  const { _header } = res
  if (!Object.hasOwn(res, '_header')) {
    Object.defineProperty(res, 'headersSent', { value: true, configurable: true })
    return () => Reflect.deleteProperty(res, 'headersSent')
  }
  // This is what `headersSent` reads. Redefining that would make V8 slow at every other property.
  res._header = ' '
  return () => {
    res._header = _header
  }
}

function dropDigestTrailers(res: ServerResponse): void {
  const { addTrailers } = res
  setMethod(res, 'addTrailers', (trailers) => {
    const pairs = Array.isArray(trailers) ? trailers : Object.entries(trailers)
    const kept = pairs.filter(([name]) => !DIGESTS.includes(name.toLowerCase()))
    addTrailers.call(res, Object.fromEntries(kept) as OutgoingHttpHeaders)
  })
}

const ignore = () => {}

/**
 * Stands in `writeHead`, `write` and `end`, below every wrapper and serializer of the app's. It hands an answer
 * that has to be translated to an `AnswerFlow`, and writes what that gives. Any other answer passes as it comes.
 */
class NodeAnswer implements AnswerSink {
  readonly #exchange: RequestExchange
  readonly #res: ServerResponse
  readonly #inner: { writeHead: WriteHead; write: Write; end: Write; on: ServerResponse['on'] }
  #state: 'undecided' | 'passing' | 'held' | 'streaming' = 'undecided'
  #head: ResponseHead | undefined
  #flow: AnswerFlow | undefined
  #releaseHead: (() => void) | undefined
  /** Whether an answer that passes has no Content-Type. */
  #isUnlabelled = false
  #hasWritten = false
  #isClientBehind = false
  /** Settles once the last write has been converted and passed on. */
  #working: Promise<void> | undefined

  constructor(exchange: RequestExchange, response: NodeResponse) {
    const res = response as ServerResponse
    const { writeHead, write, end, on, flushHeaders } = res
    this.#exchange = exchange
    this.#res = res
    this.#inner = { writeHead: writeHead as WriteHead, write: write as Write, end: end as Write, on }
    setMethod(res, 'writeHead', (status: number, second?: unknown, third?: unknown) =>
      this.#onHead(status, second, third),
    )
    setMethod(res, 'write', (...args: unknown[]) => this.#onWrite(args))
    setMethod(res, 'end', (...args: unknown[]) => this.#onEnd(args))
    setMethod(res, 'flushHeaders', () => (this.#decide() === 'held' ? undefined : flushHeaders.call(res)))
    const { flush } = res as { flush?: () => void }
    if (flush) setMethod(res as { flush?: () => void }, 'flush', () => this.#onFlush(flush))
  }

  // What the app calls.

  #onHead(status: number, second: unknown, third: unknown): ServerResponse {
    const res = this.#res
    if (this.#state === 'passing') return this.#inner.writeHead.call(res, status, second, third)
    if (this.#state !== 'undecided') return res
    const head = new ResponseHead(res, second, third)
    const translation = this.#exchange.translation(status, head.get)
    if (!translation) {
      this.#pass(head.get('content-type'))
      return head.write(this.#inner.writeHead, status, true)
    }
    res.statusCode = status
    if (head.get('trailer')) dropDigestTrailers(res)
    this.#head = head
    this.#state = 'held'
    this.#releaseHead = seemSent(res)
    this.#flow = new AnswerFlow(translation, this)
    this.#flow.start()
    return res
  }

  #pass(label: unknown): void {
    this.#state = 'passing'
    this.#isUnlabelled = label === undefined
  }

  /** Node gives a body its length only if `end` writes the head, so that is left to it wherever it can be. */
  #decide(): string {
    const res = this.#res
    if (this.#state !== 'undecided') return this.#state
    const header = (name: string) => res.getHeader(name)
    if (this.#exchange.translation(res.statusCode, header)) res.writeHead(res.statusCode)
    else this.#pass(res.getHeader('content-type'))
    return this.#state
  }

  #passOn(method: Write, args: unknown[]): unknown {
    if (this.#isUnlabelled && readWriteArguments(args).chunk.length > 0) {
      this.#isUnlabelled = false
      adviseOfUnconvertedAnswer(this.#exchange.admission, this.#res.statusCode)
    }
    return method.apply(this.#res, args)
  }

  #onWrite(args: unknown[]): boolean {
    const res = this.#res
    if (this.#decide() === 'passing') return this.#passOn(this.#inner.write, args) as boolean
    const flow = this.#flow as AnswerFlow
    const { chunk, done = ignore } = readWriteArguments(args)
    if (!this.#hasWritten) res.once('close', () => flow.cancel())
    if (res.destroyed) flow.cancel()
    this.#hasWritten = true
    this.#isClientBehind = false
    // A writer may use its buffer again once it has been called back.
    const working = flow.write(typeof chunk === 'string' ? chunk : Buffer.from(chunk))
    this.#working = working
    const callBack = () =>
      this.#isClientBehind && done !== ignore ? this.#inner.write.call(res, '', done) : done()
    if (!working) process.nextTick(callBack)
    working?.then(() => {
      callBack()
      if (flow.wantsMore && !this.#isClientBehind) this.#emitDrain()
    })
    // Until it has the head, `compression` below us keeps the listeners for 'drain' where none can call them.
    const canWait = this.#state !== 'held' || this.#inner.on === Object.getPrototypeOf(res).on
    return flow.wantsMore && !(working && canWait) && !this.#isClientBehind
  }

  /** `compression` below us holds back what it is given after its `flush`. */
  #onFlush(flush: () => void): void {
    andThen(this.#working, () => flush.call(this.#res))
  }

  /** `compression` keeps the listeners for 'drain' on a stream of its own, which its `on` returns. */
  #emitDrain(): void {
    this.#inner.on.call(this.#res, 'drain', ignore).off('drain', ignore).emit('drain')
  }

  #onEnd(args: unknown[]): ServerResponse {
    const res = this.#res
    if (this.#decide() === 'passing') return this.#passOn(this.#inner.end, args) as ServerResponse
    const { chunk, done } = readWriteArguments(args)
    if (done) res.once('finish', done)
    const isLeftOut = this.#exchange.sent.method === 'HEAD' && chunk.length === 0 && !this.#hasWritten
    this.#flow?.end(isLeftOut ? this.#findBodyOfHead() : chunk)
    return res
  }

  #findBodyOfHead(): Chunk | undefined {
    const request = this.#exchange.request as NodeHookRequest
    const body = this.#head?.get('content-encoding') ? undefined : request.bodyOfHead?.()
    return typeof body === 'string' || body instanceof Uint8Array ? body : undefined
  }

  // What the flow calls.

  send({ status, headers, body }: Translated, hasLength: boolean): void {
    const res = this.#res
    const length = hasLength ? String(Buffer.byteLength(body)) : undefined
    this.open({ status, headers: Object.assign({}, headers, { 'content-length': length }) })
    const isSent = body.length > 0 && this.#exchange.sent.method !== 'HEAD'
    // Other responses end through their public `write`, where the app's wrappers would meet the body again.
    const endsAtOnce = res.constructor === ServerResponse
    if (isSent && !endsAtOnce) this.write(body)
    this.end(isSent && endsAtOnce ? body : undefined)
  }

  open({ status, headers }: Omit<Translated, 'body'>): void {
    this.#releaseHead?.()
    this.#state = 'streaming'
    this.#head?.set(headers)
    this.#head?.write(this.#inner.writeHead, status, status === this.#res.statusCode)
  }

  write(chunk: Chunk): void {
    this.#isClientBehind = this.#inner.write.call(this.#res, chunk) === false
  }

  end(last?: Chunk): void {
    // A wrapper below us may end through the public `write`.
    this.#state = 'passing'
    this.#inner.end.call(this.#res, last)
    this.#state = 'streaming'
  }

  abort(): void {
    this.#res.destroy()
  }
}

/** Makes sure that the answer can be translated on its way out. Returns false if that was seen to already. */
export function holdAnswer(exchange: RequestExchange, res: NodeResponse): boolean {
  const request = exchange.request as NodeHookRequest
  if (request.isAnswerHeld) return false
  request.isAnswerHeld = true
  new NodeAnswer(exchange, res)
  return true
}
