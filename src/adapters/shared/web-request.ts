import type { Readable } from 'node:stream'
import { collectBytes } from '../../body/web-stream.js'
import { type HookRequest, withSearch } from '../../hook/request.js'
import { readIfBuffered } from './node-body.js'

/** The headers of the requests on which we have changed one, for a mount of another adapter further in. */
const sentHeaders = new WeakMap<Request, Headers>()
// Some releases of Node cancel a request's body when its clone is collected.
const clones = new WeakMap<Request, Request[]>()

/** @hono/node-server makes a real Request only if it must, which takes several times as long as all else. */
function nodeRequestBehind(request: Request): Readable | undefined {
  const key = Object.getOwnPropertySymbols(request).find(({ description }) => description === 'incomingKey')
  const incoming = key && (Reflect.get(request, key) as Readable)
  return incoming?.readableDidRead === false && '_readableState' in incoming ? incoming : undefined
}

/**
 * A Fetch API request, as the hook needs it. The app gets the very same object, because runtimes know a client's
 * address and more by it. So the body is read from a clone.
 */
export class WebHookRequest implements HookRequest {
  readonly method: string
  readonly url: string
  /** Whether reading began here and stopped short of the end. */
  isPartlyRead = false
  readonly #request: Request
  #headers: Headers
  #bytes: Uint8Array | undefined
  #shown: Set<string> | undefined

  constructor(request: Request) {
    this.method = request.method
    this.url = request.url
    this.#request = request
    this.#headers = sentHeaders.get(request) ?? request.headers
  }

  /** The request as the app has it now. */
  get raw(): Request {
    return this.#request
  }

  header(name: string): string | undefined {
    return this.#headers.get(name) ?? undefined
  }

  showHeader(name: string, value: string | undefined): void {
    const { raw } = this
    if (raw.headers.get(name) === (value ?? null)) return
    if (this.#headers === raw.headers) {
      this.#headers = new Headers(raw.headers)
      sentHeaders.set(raw, this.#headers)
    }
    this.#shown ??= new Set()
    this.#shown.add(name)
    const change = () => (value === undefined ? raw.headers.delete(name) : raw.headers.set(name, value))
    try {
      change()
    } catch {
      // The headers of an incoming request may be immutable.
      Object.defineProperty(raw, 'headers', { value: new Headers(raw.headers), configurable: true })
      change()
    }
  }

  showQuery(search: string): void {
    Object.defineProperty(this.raw, 'url', { value: withSearch(this.url, search), configurable: true })
  }

  /** Makes `request.json()` give the migrated body. Every other way of reading gives the bytes as sent. */
  showJson(json: () => Promise<unknown>): void {
    Object.defineProperty(this.raw, 'json', { value: json, configurable: true, writable: true })
  }

  /** The caller owns the request, and may send it again. */
  restore(): void {
    for (const name of this.#shown ?? []) this.showHeader(name, this.header(name))
    if (this.raw.url !== this.url) Reflect.deleteProperty(this.raw, 'url')
  }

  hasBody(): boolean | undefined {
    if (Number(this.header('content-length')) > 0) return true
    return this.method === 'GET' || this.method === 'HEAD' || this.raw.body === null ? false : undefined
  }

  async readBody(maxBytes: number): Promise<Uint8Array | undefined> {
    const incoming = this.#bytes ? undefined : nodeRequestBehind(this.raw)
    const length = Number(this.header('content-length'))
    if (incoming && length > 0) this.#bytes = await readIfBuffered(incoming, length, async () => undefined)
    return this.#bytes ?? this.#readClone(maxBytes)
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
    else this.#bytes = bytes
    return bytes
  }
}
