import type { EventEmitter } from 'node:events'
import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http'
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2'
import type { Readable } from 'node:stream'
import type { HookRequest } from '../../hook/request/hook-request.js'
import { withPath, withSearch } from '../../hook/request/url.js'
import type { Target } from '../../versioning/conversion.js'
import { isConvertedInFront } from './in-front.js'
import { readAndPutBack, readIfBuffered, replaceBuffered } from './node-body.js'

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

/** Frameworks that make a Fetch API request of Node's read these, and not `headers`. */
function setRawHeader(req: NodeRequest, name: string, value: string | undefined): void {
  const { rawHeaders = [], headersDistinct } = req as Partial<IncomingMessage>
  for (let at = rawHeaders.length - 2; at >= 0; at -= 2)
    if (rawHeaders[at]?.toLowerCase() === name) rawHeaders.splice(at, 2)
  if (value !== undefined) rawHeaders.push(name, value)
  if (!headersDistinct) return
  if (value === undefined) delete headersDistinct[name]
  else headersDistinct[name] = [value]
}

/** A request of node:http or node:http2, as the hook needs it. The app gets the same object, changed in place. */
export class NodeHookRequest implements HookRequest {
  readonly method: string
  readonly url: string
  /** Where the body comes from. A framework may put a stream of its own in front of the request. */
  source: Readable
  /** The headers as they were sent. */
  sentHeaders: IncomingHttpHeaders
  isAnswerHeld = false
  /** Gives what a GET would have sent, for a framework that leaves it out of a response to HEAD. */
  bodyOfHead: (() => unknown) | undefined
  readonly #req: MarkedRequest
  #res: NodeResponse | undefined
  #contentType: string | string[] | undefined
  /** Set once the stream holds other bytes. */
  #sentBytes: Uint8Array | undefined
  #showsEverywhere = false

  constructor(req: NodeRequest, res: NodeResponse | undefined, url = req.url ?? '/') {
    this.method = req.method ?? 'GET'
    this.url = url
    this.source = req
    this.#req = req
    this.#res = res
    this.sentHeaders = this.#req[SENT_HEADERS] ?? req.headers
  }

  header(name: string): string | readonly string[] | undefined {
    const value = this.sentHeaders[name]
    if (name !== 'content-type' || value === undefined) return value
    this.#contentType ??= repeatedContentType(this.#req) ?? value
    return this.#contentType
  }

  hasBody(): boolean | undefined {
    const req = this.#req
    const length = this.sentHeaders['content-length']
    if (this.sentHeaders['transfer-encoding'] === undefined) {
      if (length !== undefined) return Number(length) > 0
      if (!(req.httpVersionMajor >= 2) || ('stream' in req && req.stream.endAfterHeaders)) return false
    }
    return this.#isTaken() ? req.readableDidRead : undefined
  }

  readBody(maxBytes: number): Promise<Uint8Array | undefined> {
    if (this.#isTaken()) return Promise.resolve(undefined)
    if (this.#sentBytes) return Promise.resolve(this.#sentBytes)
    const read = () => {
      if (!putBack.has(this.source)) this.#discardRestOnceAnswered()
      putBack.add(this.source)
      return readAndPutBack(this.source, maxBytes)
    }
    const length = Number(this.sentHeaders['content-length'])
    return length > 0 && this.source === this.#req ? readIfBuffered(this.source, length, read) : read()
  }

  isConverted(): boolean {
    return isConvertedInFront(this.#req)
  }

  showEverywhere(): void {
    this.#showsEverywhere = true
  }

  showHeader(name: string, value: string | undefined): void {
    const req = this.#req
    const { headers } = req
    if (headers[name] === value) return
    if (this.sentHeaders === headers) {
      this.sentHeaders = { ...headers }
      if (!(this as HookRequest).isInFront) req[SENT_HEADERS] = this.sentHeaders
    }
    if (value === undefined) delete headers[name]
    else headers[name] = value
    if (this.#showsEverywhere) setRawHeader(req, name, value)
  }

  showQuery(search: string): void {
    this.#req.url = withSearch(this.#req.url ?? '/', search)
  }

  showTarget({ method, path }: Target): void {
    Object.assign(this.#req, { method, url: withPath(this.#req.url ?? '/', path) })
  }

  showBody(bytes: Uint8Array | undefined): boolean {
    if (this.#isTaken()) return false
    const before = replaceBuffered(this.source, bytes ?? this.#sentBytes)
    this.#sentBytes ??= before
    return true
  }

  /** For a request that was read before its response was made. */
  protected answerWith(res: NodeResponse): void {
    this.#res = res
    if (putBack.has(this.source)) this.#discardRestOnceAnswered()
  }

  #isTaken(): boolean {
    const { readableEnded, readableDidRead } = this.source
    // A mock that is no stream has its body set already.
    return readableEnded !== false || (readableDidRead && !putBack.has(this.source))
  }

  /** Node discards only a body that nobody has touched. What is left of this one would block the connection. */
  #discardRestOnceAnswered(): void {
    const res = this.#res
    // An HTTP/2 response says 'finish' only when its stream closes, which waits for the upload.
    const answer: EventEmitter | undefined = res && 'stream' in res ? res.stream : res
    answer?.on('finish', () => this.source.resume())
  }
}
