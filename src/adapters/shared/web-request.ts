import { ByteBuffer } from '../../body/byte-buffer.js'
import { collectBytes } from '../../body/web-stream.js'
import type { HookRequest } from '../../hook/request.js'

/** A Fetch API request, as the hook needs it. */
export class WebHookRequest implements HookRequest {
  readonly method: string
  readonly url: string
  readonly pattern: (() => string | undefined) | undefined
  /** Whether reading began here and stopped short of the end. */
  isPartlyRead = false
  #request: Request
  #reading: { reader: ReadableStreamDefaultReader<Uint8Array>; buffer: ByteBuffer } | undefined

  constructor(request: Request, pattern?: () => string | undefined) {
    this.method = request.method
    this.url = request.url
    this.pattern = pattern
    this.#request = request
  }

  header(name: string): string | undefined {
    return this.#request.headers.get(name) ?? undefined
  }

  hasBody(): boolean | undefined {
    if (Number(this.header('content-length')) > 0) return true
    return this.method === 'GET' || this.method === 'HEAD' || this.#request.body === null ? false : undefined
  }

  async readBody(maxBytes: number): Promise<Uint8Array | undefined> {
    if (!this.#reading) {
      if (this.#request.bodyUsed || !this.#request.body) return undefined
      this.#reading = { reader: this.#request.body.getReader(), buffer: new ByteBuffer() }
    }
    const bytes = await collectBytes(this.#reading.reader, maxBytes, this.#reading.buffer)
    this.isPartlyRead = bytes.length > maxBytes
    return bytes
  }

  /** The request with its whole body still to be read: a new one, if any of it was read here. */
  unread(): Request {
    if (!this.#reading) return this.#request
    const { reader, buffer } = this.#reading
    const body = new ReadableStream<Uint8Array>({
      start: (controller) => (buffer.length > 0 ? controller.enqueue(buffer.bytes()) : undefined),
      async pull(controller) {
        const { done, value } = await reader.read()
        if (done) controller.close()
        else controller.enqueue(value)
      },
      cancel: (reason) => reader.cancel(reason),
    })
    const { method, headers, signal } = this.#request
    this.#request = new Request(this.url, { method, headers, signal, body, duplex: 'half' } as RequestInit)
    this.#reading = undefined
    return this.#request
  }
}
