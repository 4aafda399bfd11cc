import type { Readable } from 'node:stream'
import { collectBytes } from '../../body/web-stream.js'
import type { HookRequest } from '../../hook/request/hook-request.js'
import { withPath, withSearch } from '../../hook/request/url.js'
import type { Target } from '../../versioning/conversion.js'
import { isConvertedInFront } from './in-front.js'
import { readIfBuffered } from './node-body.js'

/** The headers of the requests on which we have changed one, for a mount of another adapter further in. */
const headersAsSent = new WeakMap<Request, Headers>()
// Some releases of Node cancel a request's body when its clone is collected.
const clones = new WeakMap<Request, Request[]>()

/** A request of the same class, such as Next.js's, with whatever its runtime or a router has put on it. */
function copyOf(request: Request, url: string, init: RequestInit): Request {
  const whole = { ...init, signal: request.signal, redirect: request.redirect, duplex: 'half' }
  let copy: Request | undefined
  try {
    copy = new (request.constructor as typeof Request)(url, whole)
  } catch {
    // The class takes other arguments.
  }
  if (copy?.method !== init.method || !copy?.headers) copy = new Request(url, whole)
  for (const name in request) if (!(name in copy)) Reflect.set(copy, name, Reflect.get(request, name))
  return copy
}

/**
 * A Fetch API request, as the hook needs it. Wherever it can, the app gets the very same object, because runtimes
 * know a client's address and more by it. So headers are changed in place, and the body is read from a clone.
 */
export class WebHookRequest implements HookRequest {
  readonly method: string
  readonly url: string
  /** The headers as they were sent. */
  sentHeaders: Headers
  /** Whether reading began here and stopped short of the end. */
  isPartlyRead = false
  #request: Request
  readonly #incoming: Readable | undefined
  #sentBytes: Uint8Array | undefined
  #shownHeaders: Set<string> | undefined
  /** The changes that only a new request can have. */
  #copy: { target?: Target; bytes?: Uint8Array | undefined; isStale: boolean } | undefined

  /** `env` is what the runtime passes beside the request. @hono/node-server has Node's own request in it. */
  constructor(request: Request, env: unknown) {
    this.method = request.method
    this.url = request.url
    this.#request = request
    this.#incoming = (env as { incoming?: Readable } | undefined)?.incoming
    this.sentHeaders = headersAsSent.get(request) ?? request.headers
  }

  /** The request as the app has it now. */
  get raw(): Request {
    return this.#request
  }

  header(name: string): string | undefined {
    return this.sentHeaders.get(name) ?? undefined
  }

  hasBody(): boolean | undefined {
    if (Number(this.header('content-length')) > 0) return true
    return this.method === 'GET' || this.method === 'HEAD' || this.raw.body === null ? false : undefined
  }

  readBody(maxBytes: number): Promise<Uint8Array | undefined> {
    if (this.#sentBytes) return Promise.resolve(this.#sentBytes)
    const incoming = this.#incoming
    const length = Number(this.header('content-length'))
    // A clone takes several times as long as all else, and a small body is already in Node's buffer.
    if (!(length > 0 && incoming?.readableDidRead === false)) return this.#readClone(maxBytes)
    return readIfBuffered(incoming, length, () => this.#readClone(maxBytes)).then((bytes) => {
      if (!this.isPartlyRead) this.#sentBytes = bytes
      return bytes
    })
  }

  isConverted(): boolean {
    return isConvertedInFront(this.raw)
  }

  showHeader(name: string, value: string | undefined): void {
    const { raw } = this
    if (raw.headers.get(name) === (value ?? null)) return
    if (this.sentHeaders === raw.headers) {
      this.sentHeaders = new Headers(raw.headers)
      if (!(this as HookRequest).isInFront) headersAsSent.set(raw, this.sentHeaders)
    }
    this.#shownHeaders ??= new Set()
    this.#shownHeaders.add(name)
    const change = () => (value === undefined ? raw.headers.delete(name) : raw.headers.set(name, value))
    try {
      change()
    } catch {
      // The headers of an incoming request may be immutable.
      Object.defineProperty(raw, 'headers', { value: new Headers(raw.headers), configurable: true })
      change()
    }
    if (this.#copy) this.#copy.isStale = true
  }

  showQuery(search: string): void {
    const { raw } = this
    Object.defineProperty(raw, 'url', { value: withSearch(raw.url, search), configurable: true })
    // Next.js has parsed the URL already.
    const { nextUrl } = raw as { nextUrl?: URL }
    if (nextUrl) nextUrl.search = search
    if (this.#copy) this.#copy.isStale = true
  }

  showEverywhere(): void {
    this.#copy ??= { isStale: false }
  }

  showTarget(target: Target): void {
    this.#copy = { ...this.#copy, target, isStale: true }
  }

  showBody(bytes: Uint8Array | undefined): boolean {
    this.#copy = { ...this.#copy, bytes, isStale: true }
    return true
  }

  /** Makes `request.json()` give the converted body. Every other way of reading gives the bytes as sent. */
  showJson(json: () => Promise<unknown>): void {
    Object.defineProperty(this.raw, 'json', { value: json, configurable: true, writable: true })
  }

  /** The request to give the app: the same one, or a new one where it must differ however it is read. */
  forApp(): Request {
    const { raw } = this
    if (!this.#copy?.isStale) return raw
    const { target, bytes = this.#sentBytes } = this.#copy
    const method = target?.method ?? raw.method
    const hasNoBody = method === 'GET' || method === 'HEAD' || bytes?.length === 0 || (!bytes && raw.bodyUsed)
    const body = hasNoBody ? null : ((bytes as BodyInit | undefined) ?? raw.body)
    const url = target ? withPath(raw.url, target.path) : raw.url
    const copy = copyOf(raw, url, { method, headers: new Headers(raw.headers), body })
    this.restore()
    this.#request = copy
    this.#copy.isStale = false
    return copy
  }

  /** The caller owns the request, and may send it again. */
  restore(): void {
    for (const name of this.#shownHeaders ?? []) this.showHeader(name, this.header(name))
    if (!Object.hasOwn(this.raw, 'url')) return
    this.showQuery(new URL(this.url).search.slice(1))
    Reflect.deleteProperty(this.raw, 'url')
  }

  async #readClone(maxBytes: number): Promise<Uint8Array | undefined> {
    const { raw } = this
    if (raw.bodyUsed || !raw.body || raw.body.locked) return undefined
    const clone = raw.clone()
    clones.set(raw, [...(clones.get(raw) ?? []), clone])
    const reader = (clone.body as ReadableStream<Uint8Array>).getReader()
    const bytes = await collectBytes(reader, maxBytes)
    this.isPartlyRead = bytes.length > maxBytes
    // Otherwise the clone would gather the whole upload. It settles only once the app is done with its side.
    if (this.isPartlyRead) reader.cancel().catch(() => {})
    else this.#sentBytes = bytes
    return bytes
  }
}
