import { type Chunk, toBytes } from '../../body/chunks.js'
import { andThen, type MaybePromise } from '../../body/maybe-promise.js'
import { AnswerFlow, type AnswerSink } from '../../hook/answer/flow.js'
import type { Translated } from '../../hook/answer/head.js'
import type { BodyTranslation } from '../../hook/answer/translation.js'

export function setHeaders(
  headers: Headers,
  changes: Readonly<Record<string, string | readonly string[] | undefined>>,
): void {
  for (const name in changes) {
    const value = changes[name] ?? []
    if (typeof value === 'string') headers.set(name, value)
    // Elasticsearch's clients drop a warning that has a space before it.
    else if (name === 'warning' && value.length > 0) headers.set(name, value.join(','))
    else {
      headers.delete(name)
      for (const line of value) headers.append(name, line)
    }
  }
}

/** `appStatus` is the status before the steps convert it. A `Response` cannot hold a 204 that has gained a body. */
type Respond = (response: Response, appStatus?: number) => void

/** Reads the app's response into an `AnswerFlow`, no faster than the client reads what that gives. */
class WebAnswer implements AnswerSink {
  readonly flow: AnswerFlow
  readonly #response: Response
  readonly #respond: Respond
  #reader: ReadableStreamDefaultReader<Uint8Array> | undefined
  #output: ReadableStreamDefaultController<Uint8Array> | undefined
  #onPull: (() => void) | undefined

  constructor(response: Response, translation: BodyTranslation, respond: Respond) {
    this.#response = response
    this.#respond = respond
    this.flow = new AnswerFlow(translation, this)
  }

  async read(signal: AbortSignal): Promise<void> {
    const { flow } = this
    const reader = this.#response.body?.getReader()
    if (!reader) return flow.end(undefined)
    this.#reader = reader
    while (flow.wantsMore) {
      // Until the head has gone, only the request can tell that the client has left.
      if (signal.aborted && !this.#output) return this.#giveUp()
      if (this.#output && Number(this.#output.desiredSize) <= 0) await this.#pulled()
      const { done, value } = await reader.read()
      if (done) return flow.end('')
      await flow.write(value)
    }
    this.#stopSource()
  }

  #pulled(): Promise<void> {
    return new Promise((resolve) => {
      this.#onPull = resolve
    })
  }

  #stopSource(): void {
    this.flow.cancel()
    this.#reader?.cancel().catch(() => {})
    this.#onPull?.()
  }

  #giveUp(): void {
    this.#stopSource()
    this.#respond(new Response(null, { status: 499 }))
  }

  send({ body, ...head }: Translated): void {
    this.#sendHead(head, body.length > 0 ? (body as BodyInit) : null)
  }

  open(head: Omit<Translated, 'body'>): void {
    const source: UnderlyingDefaultSource<Uint8Array> = {
      start: (output) => {
        this.#output = output
      },
      pull: () => this.#onPull?.(),
      cancel: () => this.#stopSource(),
    }
    this.#sendHead(head, new ReadableStream(source))
  }

  #sendHead({ status, headers: changes }: Omit<Translated, 'body'>, body: BodyInit | null): void {
    const headers = new Headers(this.#response.headers)
    setHeaders(headers, changes)
    const statusText = status === this.#response.status ? this.#response.statusText : undefined
    const init = status === 204 && body ? { headers } : { status, statusText, headers }
    this.#respond(new Response(body, init), status)
  }

  write(chunk: Chunk): void {
    this.#output?.enqueue(toBytes(chunk))
  }

  end(): void {
    this.#output?.close()
  }

  abort(error: unknown): void {
    this.#stopSource()
    if (this.#output) this.#output.error(error)
    else this.#respond(new Response(null, { status: 500 }))
  }
}

/** The response in the client's version and format. `text` is its body, where that is known to be one piece of text. */
export function translateResponse(
  response: Response,
  translation: BodyTranslation,
  request: Request,
  text: MaybePromise<string> | undefined,
): Promise<Parameters<Respond>> {
  return new Promise((resolve) => {
    const answer = new WebAnswer(response, translation, (...result) => resolve(result))
    const { flow } = answer
    flow.start()
    const reading =
      text === undefined ? answer.read(request.signal) : andThen(text, (whole) => flow.end(whole))
    reading?.catch((error) => flow.fail(error))
  })
}
