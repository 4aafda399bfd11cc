import { gunzipSync } from 'node:zlib'
import { parse } from 'content-type'
import { isRecord } from '../../options/checks.js'
import { type HarContent, type HarEntry, type HarPair, RECORDING_VERSION } from '../entry.js'
import { readData, recordOf } from '../text-body.js'

/** `opaque` is text or bytes whose fields cannot be told, and `missing` is a body that was not saved. */
export type Body =
  | { readonly kind: 'data'; readonly value: unknown }
  | { readonly kind: 'opaque'; readonly value: string }
  | { readonly kind: 'none' | 'missing'; readonly value?: undefined }

const MAX_INFLATED_BYTES = 64 * 1024 * 1024

function textOf({ text = '', encoding }: HarContent): string {
  if (encoding?.toLowerCase() !== 'base64') return text
  const bytes = Buffer.from(text, 'base64')
  // HAR asks for the inflated body, but some proxies save it as it was sent.
  const isGzip = bytes[0] === 0x1f && bytes[1] === 0x8b
  try {
    return (isGzip ? gunzipSync(bytes, { maxOutputLength: MAX_INFLATED_BYTES }) : bytes).toString()
  } catch {
    return text
  }
}

function readBody(content: HarContent | undefined, type: string): Body {
  if (content?._digest) return { kind: 'opaque', value: `SHA-256 ${content._digest}` }
  if (!content?.text && content?.params?.length)
    return {
      kind: 'data',
      value: recordOf(content.params.map(({ name, value }) => [name, value ?? '[file]'])),
    }
  if (!content?.text) return { kind: content?.size ? 'missing' : 'none' }
  const text = textOf(content).replace(/^\ufeff/, '')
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
    this.#body ??= readBody(this.#content, this.type)
    return this.#body
  }
}

export interface Exchange {
  readonly method: string
  readonly url: URL
  readonly segments: readonly string[]
  readonly pattern: string | undefined
  /** In milliseconds, or NaN. */
  readonly time: number
  readonly request: Message
  readonly status: number
  readonly response: Message
}

function decodeSegment(segment: string): string {
  try {
    return decodeURIComponent(segment)
  } catch {
    return segment
  }
}

export const segmentsOf = (path: string) => path.split('/').slice(1).map(decodeSegment)

function expect(isValid: boolean, field: string, expected: string): asserts isValid {
  if (!isValid) throw new SyntaxError(`an entry's ${field} must be ${expected}`)
}

const isPairs = (pairs: unknown) =>
  pairs == null || (Array.isArray(pairs) && pairs.every((pair) => typeof pair?.name === 'string'))

function checkMessage(message: unknown, name: string, bodyName: string): void {
  expect(isRecord(message), name, 'an object')
  const { headers, [bodyName]: body } = message as Record<string, unknown>
  expect(isPairs(headers), `${name}.headers`, 'a list of names and values')
  expect(body == null || isRecord(body), `${name}.${bodyName}`, 'an object')
  const content = (body ?? {}) as Record<string, unknown>
  for (const key of ['text', 'mimeType', 'encoding'])
    expect(typeof (content[key] ?? '') === 'string', `${name}.${bodyName}.${key}`, 'a string')
  expect(isPairs(content.params), `${name}.${bodyName}.params`, 'a list of names and values')
}

// What a browser loads to show a page.
const PAGE_RESOURCES = new Set(['script', 'stylesheet', 'image', 'font', 'media', 'manifest', 'ping'])
// Some tools save a path alone, and hosts are not compared.
const ANY_ORIGIN = 'http://localhost'

/** Undefined for an entry that is no call of an API, or that got no answer. */
export function readExchange(value: unknown): Exchange | undefined {
  const entry = (value ?? {}) as HarEntry
  const { _recording: version = RECORDING_VERSION, request, response } = entry
  if (version !== RECORDING_VERSION)
    throw new SyntaxError(
      `it is a recording of format ${version}, and this release reads format ${RECORDING_VERSION}. Upgrade compatible-with`,
    )
  checkMessage(request, 'request', 'postData')
  checkMessage(response ?? {}, 'response', 'content')
  expect(typeof request.method === 'string', 'request.method', 'a string')
  expect(typeof request.url === 'string' && URL.canParse(request.url, ANY_ORIGIN), 'request.url', 'a URL')
  const status = Number(response?.status ?? 0)
  expect(Number.isInteger(status), 'response.status', 'a number')
  const url = new URL(request.url, ANY_ORIGIN)
  const isCall = url.protocol.startsWith('http') && !PAGE_RESOURCES.has(entry._resourceType ?? '')
  if (!isCall || status < 200) return undefined
  const method = request.method.toUpperCase()
  // For these a browser saves what its cache holds.
  const isBodiless = method === 'HEAD' || status === 204 || status === 304
  return {
    method,
    url,
    segments: segmentsOf(url.pathname),
    pattern: typeof entry._pattern === 'string' ? entry._pattern : undefined,
    time: Date.parse(entry.startedDateTime ?? ''),
    request: new Message(request.headers, request.postData),
    status,
    response: new Message(response.headers, isBodiless ? undefined : response.content),
  }
}
