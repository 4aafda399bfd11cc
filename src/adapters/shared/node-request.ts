import type { EventEmitter } from 'node:events'
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2'
import type { Readable } from 'node:stream'
import type { HookRequest } from '../../hook/request.js'
import { glanceAtStream, peekStream } from './node-body.js'

export type NodeRequest = IncomingMessage | Http2ServerRequest
export type NodeResponse = ServerResponse | Http2ServerResponse

/** `headers` keeps only the first Content-Type line, so a second shows only in `rawHeaders`. */
function contentTypeOf({ headers, rawHeaders = [] }: NodeRequest): string | string[] | undefined {
  const lines: string[] = []
  for (let at = 0; at < rawHeaders.length; at += 2) {
    const name = rawHeaders[at] as string
    if (name.length === 12 && name.toLowerCase() === 'content-type') lines.push(rawHeaders[at + 1] as string)
  }
  return lines.length > 1 ? lines : headers['content-type']
}

/** A request of node:http or node:http2, as the hook needs it. */
export class NodeHookRequest implements HookRequest {
  readonly method: string
  readonly url: string
  /** Where the body comes from. A framework may put a stream of its own in front of the request. */
  source: Readable
  readonly #req: NodeRequest
  readonly #res: NodeResponse
  #hasPeeked = false

  constructor(req: NodeRequest, res: NodeResponse, url = req.url ?? '/') {
    this.method = req.method ?? 'GET'
    this.url = url
    this.source = req
    this.#req = req
    this.#res = res
  }

  header(name: string): string | readonly string[] | undefined {
    return name === 'content-type' ? contentTypeOf(this.#req) : this.#req.headers[name]
  }

  hasBody(): boolean | undefined {
    const req = this.#req
    const length = req.headers['content-length']
    if (req.headers['transfer-encoding'] === undefined) {
      if (length !== undefined) return Number(length) > 0
      if (req.httpVersionMajor < 2 || ('stream' in req && req.stream.endAfterHeaders)) return false
    }
    return this.#isTaken() ? req.readableDidRead : undefined
  }

  #isTaken(): boolean {
    return this.source.readableEnded || (this.source.readableDidRead && !this.#hasPeeked)
  }

  /** Node discards only a body that nobody has touched. What is left of this one would block the connection. */
  #discardRestOnceAnswered(): void {
    // An HTTP/2 response says 'finish' only when its stream closes, which waits for the upload.
    const answer: EventEmitter = 'stream' in this.#res ? this.#res.stream : this.#res
    answer.on('finish', () => this.source.resume())
  }

  async readBody(maxBytes: number): Promise<Uint8Array | undefined> {
    if (this.#isTaken()) return undefined
    const length = Number(this.#req.headers['content-length'])
    const whole = length > 0 && this.source === this.#req && (await glanceAtStream(this.source, length))
    if (whole) return whole
    if (!this.#hasPeeked) this.#discardRestOnceAnswered()
    this.#hasPeeked = true
    return peekStream(this.source, maxBytes)
  }
}
