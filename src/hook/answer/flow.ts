import { type Chunk, joinChunks } from '../../body/chunks.js'
import { andThen, type MaybePromise } from '../../body/maybe-promise.js'
import type { PartByPart } from '../../body/part-by-part.js'
import { hasNoBody, type Translated, takesLength } from './head.js'
import type { BodyTranslation } from './translation.js'

/** Where an adapter has a translated answer go: either to `send`, or to `open`, `write` and `end`. */
export interface AnswerSink {
  /** `hasLength` says that the body's length is to go in Content-Length. */
  send(answer: Translated, hasLength: boolean): void
  open(head: Omit<Translated, 'body'>): void
  write(chunk: Chunk): void
  end(): void
  /** Breaks off an answer that is open, so that half of it cannot pass for a whole one. */
  abort(error: unknown): void
}

/**
 * One answer on its way from the app to the client. A short one is held and translated whole, so that a failure
 * can still be a 500. A long list, and a stream that may never end, are translated as they come.
 */
export class AnswerFlow {
  /** False once no more of the app's body is wanted, so that its source can be stopped. */
  wantsMore = true
  readonly #translation: BodyTranslation
  readonly #sink: AnswerSink
  #held: Chunk[] = []
  #heldBytes = 0
  #parts: PartByPart | undefined
  #isOpen = false
  #isOver = false

  constructor(translation: BodyTranslation, sink: AnswerSink) {
    this.#translation = translation
    this.#sink = sink
  }

  /** Sends what need not wait for the body. */
  start(): void {
    const { replacement, isLive } = this.#translation
    if (replacement) this.#send(replacement, !hasNoBody(this.#translation.statusForClient))
    else if (isLive) this.#attempt(() => andThen(this.#stream(), () => this.#open()))
  }

  /** The flow keeps `chunk`. Returns a promise while it is at work, and no more should come until that settles. */
  write(chunk: Chunk): Promise<void> | undefined {
    return this.wantsMore ? this.#attempt(() => this.#take(chunk)) : undefined
  }

  /** `last` is undefined for a response to HEAD whose body is not known. */
  end(last: Chunk | undefined): void {
    if (!this.wantsMore) return
    const wasOnePiece = this.#held.length === 0
    // A body that is at hand is cut only where that spares memory.
    const staysWhole = wasOnePiece && !this.#parts && !this.#translation.canCut(last ?? '')
    if (last?.length && staysWhole) this.#held.push(last)
    const taking = last?.length && !staysWhole ? this.write(last) : undefined
    this.wantsMore = false
    this.#attempt(() => andThen(taking, () => this.#finish(last !== undefined, wasOnePiece)))
  }

  /** For a source that broke off, too. */
  fail(error: unknown): void {
    if (this.#isOver) return
    const failure = this.#translation.failure(error)
    if (this.#isOpen) {
      this.cancel()
      this.#sink.abort(error)
    } else this.#send(failure, true)
  }

  /** For a client that has left. */
  cancel(): void {
    this.wantsMore = false
    this.#isOver = true
    this.#held = []
    this.#parts?.cancel()
  }

  #attempt(work: () => MaybePromise<void>): Promise<void> | undefined {
    try {
      return work()?.catch((error) => this.fail(error))
    } catch (error) {
      return void this.fail(error)
    }
  }

  #take(chunk: Chunk): MaybePromise<void> {
    if (this.#parts) return this.#parts.write(chunk)
    this.#held.push(chunk)
    this.#heldBytes += chunk.length
    return this.#heldBytes > this.#translation.holdBytes ? this.#stream() : undefined
  }

  #stream(): MaybePromise<void> {
    this.#parts = this.#translation.partByPart((chunk) => {
      this.#open()
      if (!this.#isOver) this.#sink.write(chunk)
    })
    return this.#held.length > 0 ? this.#parts.write(joinChunks(this.#held.splice(0))) : undefined
  }

  #open(): void {
    if (this.#isOpen || this.#isOver) return
    this.#isOpen = true
    this.#sink.open(this.#translation.head())
  }

  #finish(isBodyKnown: boolean, wasOnePiece: boolean): MaybePromise<void> {
    if (this.#isOver) return undefined
    const translation = this.#translation
    if (this.#parts) return andThen(this.#parts.end(), () => this.#close())
    const body = isBodyKnown || !wasOnePiece ? joinChunks(this.#held.splice(0)) : undefined
    const hasLength = body !== undefined && takesLength(translation.header, wasOnePiece)
    return andThen(translation.whole(body), (answer) => this.#send(answer, hasLength))
  }

  #close(): void {
    this.#open()
    if (!this.#isOver) this.#sink.end()
    this.#isOver = true
  }

  #send(answer: Translated, hasLength: boolean): void {
    if (this.#isOver) return
    this.cancel()
    try {
      this.#sink.send(answer, hasLength && !this.#translation.header('transfer-encoding'))
    } catch (error) {
      this.#translation.failure(error)
      this.#sink.abort(error)
    }
  }
}
