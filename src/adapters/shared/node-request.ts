import type { EventEmitter } from 'node:events'
import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http'
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2'
import type { Readable } from 'node:stream'
import { type HookRequest, withSearch } from '../../hook/request.js'
import { readAndPutBack, readIfBuffered } from './node-body.js'

export type NodeRequest = IncomingMessage | Http2ServerRequest
export type NodeResponse = ServerResponse | Http2ServerResponse

/** Set once we have changed a header, for a mount of another adapter further in. */
const SENT_HEADERS = Symbol('headers as sent')
type MarkedRequest = NodeRequest & { [SENT_HEADERS]?: IncomingHttpHeaders }

/** The streams that were read here only to be filled again. */
const putBack = new WeakSet<Readable>()

/** `headers` keeps only the first Content-Type line, so a second shows only in `rawHeaders`. */
function repeatedContentType({ rawHeaders = [] }: NodeRequest): string[] | undefined {
  const isType = (name: string | undefined) => name?.length === 12 && name.toLowerCase() === 'content-type'
  let count = 0
  for (let at = 0; at < rawHeaders.length; at += 2) if (isType(rawHeaders[at])) count++
  return count > 1 ? rawHeaders.filter((_, at) => at % 2 === 1 && isType(rawHeaders[at - 1])) : undefined
}

/** A request of node:http or node:http2, as the hook needs it. */
export class NodeHookRequest implements HookRequest {
  readonly method: string
  readonly url: string
  /** Where the body comes from. A framework may put a stream of its own in front of the request. */
  source: Readable
  readonly #req: MarkedRequest
  readonly #res: NodeResponse
  #headers: IncomingHttpHeaders
  #contentType: string | string[] | undefined

  constructor(req: NodeRequest, res: NodeResponse, url = req.url ?? '/') {
    this.method = req.method ?? 'GET'
    this.url = url
    this.source = req
    this.#req = req
    this.#res = res
    this.#headers = this.#req[SENT_HEADERS] ?? req.headers
  }

  header(name: string): string | readonly string[] | undefined {
    const value = this.#headers[name]
    if (name !== 'content-type' || value === undefined) return value
    this.#contentType ??= repeatedContentType(this.#req) ?? value
    return this.#contentType
  }

  showHeader(name: string, value: string | undefined): void {
    const { headers } = this.#req
    if (headers[name] === value) return
    if (this.#headers === headers) {
      this.#headers = { ...headers }
      this.#req[SENT_HEADERS] = this.#headers
    }
    if (value === undefined) delete headers[name]
    else headers[name] = value
  }

  showQuery(search: string): void {
    this.#req.url = withSearch(this.#req.url ?? '/', search)
  }

  hasBody(): boolean | undefined {
    const req = this.#req
    const length = this.#headers['content-length']
    if (this.#headers['transfer-encoding'] === undefined) {
      if (length !== undefined) return Number(length) > 0
      if (!(req.httpVersionMajor >= 2) || ('stream' in req && req.stream.endAfterHeaders)) return false
    }
    return this.#isTaken() ? req.readableDidRead : undefined
  }

  #isTaken(): boolean {
    const { readableEnded, readableDidRead } = this.source
    // A mock that is no stream has its body set already.
    return readableEnded !== false || (readableDidRead && !putBack.has(this.source))
  }

  /** Node discards only a body that nobody has touched. What is left of this one would block the connection. */
  #discardRestOnceAnswered(): void {
    // An HTTP/2 response says 'finish' only when its stream closes, which waits for the upload.
    const answer: EventEmitter = 'stream' in this.#res ? this.#res.stream : this.#res
    answer.on('finish', () => this.source.resume())
  }

  readBody(maxBytes: number): Promise<Uint8Array | undefined> {
    if (this.#isTaken()) return Promise.resolve(undefined)
    const read = () => {
      if (!putBack.has(this.source)) this.#discardRestOnceAnswered()
      putBack.add(this.source)
      return readAndPutBack(this.source, maxBytes)
    }
    const length = Number(this.#headers['content-length'])
    return length > 0 && this.source === this.#req ? readIfBuffered(this.source, length, read) : read()
  }
}
