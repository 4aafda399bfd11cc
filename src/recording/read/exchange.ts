import { parse } from 'content-type'
import type { HarContent, HarEntry, HarPair } from '../entry.js'
import { inflate } from '../inflate.js'
import { percentDecoded, readData, recordOf } from '../text-body.js'

/** `opaque` is text or bytes whose fields cannot be told, and `missing` is a body that was not saved. */
export type Body =
  | { readonly kind: 'data'; readonly value: unknown }
  | { readonly kind: 'opaque'; readonly value: string }
  | { readonly kind: 'none' | 'missing'; readonly value?: undefined }

const MAX_INFLATED_BYTES = 64 * 1024 * 1024

function textOf({ text = '', encoding }: HarContent, codings: string): string {
  if (encoding?.toLowerCase() !== 'base64') return text
  const bytes = Buffer.from(text, 'base64')
  // HAR asks for the inflated body, but some proxies save it as it was sent.
  const isGzip = bytes[0] === 0x1f && bytes[1] === 0x8b
  try {
    return Buffer.from(inflate(bytes, isGzip ? 'gzip' : codings, MAX_INFLATED_BYTES)).toString()
  } catch {
    return bytes.toString()
  }
}

/** A tool that saves no bodies may leave out their sizes too. */
function wasLeftOut({ text, size, mimeType }: HarContent, length: string | undefined): boolean {
  if (size) return true
  return length === undefined
    ? size === undefined && text === undefined && Boolean(mimeType)
    : Number(length) > 0
}

function readBody(content: HarContent | undefined, { type, headers }: Message): Body {
  if (content?._digest) return { kind: 'opaque', value: `SHA-256 ${content._digest}` }
  if (!content?.text && content?.params?.length)
    return {
      kind: 'data',
      value: recordOf(content.params.map(({ name, value }) => [name, value ?? '[file]'])),
    }
  if (!content?.text)
    return { kind: content && wasLeftOut(content, headers.get('content-length')) ? 'missing' : 'none' }
  const text = textOf(content, headers.get('content-encoding') ?? '').replace(/^\ufeff/, '')
  const data = readData(text, content._decoded ? 'application/json' : type)
  return data ? { kind: 'data', value: data.value } : { kind: 'opaque', value: text }
}

/** A request or an answer. */
export class Message {
  /** By lower-case name, with repeated lines joined. */
  readonly headers = new Map<string, string>()
  /** The media type without its parameters, or an empty text. */
  readonly type: string
  readonly #content: HarContent | undefined
  #body: Body | undefined

  constructor(headers: readonly HarPair[] | undefined, content: HarContent | undefined) {
    for (const pair of headers ?? []) {
      const name = pair.name.toLowerCase()
      const earlier = this.headers.get(name)
      this.headers.set(name, earlier === undefined ? String(pair.value) : `${earlier}, ${pair.value}`)
    }
    const { type } = parse(this.headers.get('content-type') ?? content?.mimeType ?? '', { parameters: false })
    // Chrome writes `x-unknown` where there is no type.
    this.type = type.includes('/') ? type : ''
    this.#content = content
  }

  get body(): Body {
    this.#body ??= readBody(this.#content, this)
    return this.#body
  }
}

export interface Exchange {
  readonly method: string
  readonly url: URL
  readonly segments: readonly string[]
  /** The route that served it. */
  readonly pattern: string | undefined
  readonly routedMethod: string
  /** In milliseconds, or NaN. */
  readonly time: number
  readonly request: Message
  readonly status: number
  readonly response: Message
}

export const segmentsOf = (path: string) => path.split('/').slice(1).map(percentDecoded)

/** Some tools save a path alone, and hosts are not compared. */
export const ANY_ORIGIN = 'http://localhost'

export function toExchange(entry: HarEntry): Exchange {
  const { request, response } = entry
  const url = new URL(request.url, request.url.trimStart().startsWith('/') ? ANY_ORIGIN : undefined)
  const status = Number(response.status)
  const method = request.method.toUpperCase()
  // For these a browser saves what its cache holds.
  const isBodiless = method === 'HEAD' || status === 204 || status === 304
  return {
    method,
    url,
    segments: segmentsOf(url.pathname),
    pattern: typeof entry._pattern === 'string' ? entry._pattern : undefined,
    routedMethod: String(entry._method ?? method),
    time: Date.parse(entry.startedDateTime ?? ''),
    request: new Message(request.headers, request.postData),
    status,
    response: new Message(response.headers, isBodiless ? undefined : response.content),
  }
}
