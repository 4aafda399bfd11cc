import { ByteBuffer } from '../body/byte-buffer.js'
import { codecFor } from '../body/codec.js'
import { type Encoded, isJson } from '../body/encode.js'
import { restoreExactNumbers } from '../body/exact-numbers.js'
import { ndjson } from '../body/json-codecs.js'
import { readText } from '../body/text.js'
import type { Incoming } from './incoming.js'
import type { HeaderLookup } from './notices.js'
import {
  type Body,
  conversionFor,
  encodeAgain,
  encodeJson,
  formatOfText,
  formatOfValue,
  isLabelOf,
  type NotedValue,
} from './outgoing.js'
import { MAX_HELD_BYTES, recompress } from './recompress.js'
import { routeForOperator } from './route-name.js'

/** A response after translation. Its headers are changes: undefined removes one. */
export interface Translated {
  readonly status: number
  readonly headers: Readonly<Record<string, string | undefined>>
  readonly body: Body
}

/** The work on one response's body. What cannot be translated is logged, and becomes a 500. */
export interface Translation {
  /** Set if the app's answer is not to be sent at all. */
  readonly replacement?: Translated | undefined
  /** Set for a stream of lines, which need not end: the output for a chunk, or without one the rest. It may throw. */
  readonly lines?: ((chunk?: Uint8Array) => Body) | undefined
  /** For the whole body, or more than `maxBytes` of it. A response to HEAD may have none. */
  whole(body: Body | undefined): Translated | Promise<Translated>
  readonly maxBytes: number
}

const OF_THE_BYTES = [
  'content-length',
  'content-md5',
  'content-digest',
  'repr-digest',
  'digest',
  'accept-ranges',
]
const OF_THE_ANSWER = [
  ...OF_THE_BYTES,
  'content-encoding',
  'content-range',
  'content-disposition',
  'etag',
  'last-modified',
  'cache-control',
  'location',
]

export const SERVER_ERROR = {
  status: 500,
  headers: { 'content-type': 'application/problem+json' },
  body: '{"status":500,"title":"Internal Server Error"}',
}

/** Another answer in place of the app's, without the headers that spoke of that. */
export function replacing({ status, headers, body }: Translated): Translated {
  return {
    status,
    headers: { ...Object.fromEntries(OF_THE_ANSWER.map((name) => [name, undefined])), ...headers },
    body,
  }
}

function logFailure({ settings, sent, outcome }: Incoming, error: unknown): void {
  const message = `compatible-with: the answer of [${routeForOperator(settings, sent.hook)}] could not be translated for version ${outcome.version}`
  settings.telemetry.logError(error, message, sent.hook.logger)
}

function lineByLine(incoming: Incoming, encode: (body: Body) => Encoded): Translation['lines'] {
  let rest = new ByteBuffer()
  return (chunk) => {
    const end = chunk ? chunk.lastIndexOf(0x0a) + 1 : 0
    const lines = rest
    try {
      if (chunk) lines.append(Uint8Array.from(end > 0 ? chunk.subarray(0, end) : chunk))
      if (lines.length > MAX_HELD_BYTES) throw new RangeError(`a line is over ${MAX_HELD_BYTES} bytes`)
      if (chunk && end === 0) return ''
      rest = new ByteBuffer()
      if (chunk) rest.append(Uint8Array.from(chunk.subarray(end)))
      // A blank line may be there to keep the connection alive.
      return lines.bytes().every((byte) => byte <= 0x20) ? lines.bytes() : encode(lines.bytes()).body
    } catch (error) {
      logFailure(incoming, error)
      throw error
    }
  }
}

/** `noted` is the last value that the framework was given. `isMarked` says that exact numbers are to be restored. */
export function translationOf(
  incoming: Incoming,
  status: number,
  header: HeaderLookup,
  noted: NotedValue | undefined,
  isMarked: boolean,
): Translation | undefined {
  const label = header('content-type')?.toString()
  if (!label || status < 200 || status === 204 || status === 205 || status === 304) return undefined
  const { codecs } = incoming.settings
  const value = noted && isLabelOf(noted, label) ? noted : undefined
  const format = value && !value.ownType ? formatOfValue(incoming, undefined) : formatOfText(incoming, label)
  const codec = codecFor(codecs, format.responseType)
  const isJsonText = value !== undefined || isJson(codecs, format.responseType)
  const migrates =
    (isJsonText || codec?.decode !== undefined) && conversionFor(incoming, status, format) !== undefined
  if (!migrates && !(isJsonText && isMarked) && (!value || isJson(codecs, format.responseType)))
    return undefined

  const coding = header('content-encoding')
    ?.toString()
    .replace(/^identity$/i, '')
  function encode(body: Body): Encoded {
    if (!isJsonText) return encodeAgain(incoming, body, status, format)
    const text = typeof body === 'string' ? body : readText(body)
    return encodeJson(incoming, isMarked ? restoreExactNumbers(text) : text, status, format, value)
  }
  function answer({ body, contentType }: Encoded): Translated {
    const headers: Record<string, string | undefined> = { 'content-type': contentType }
    for (const name of OF_THE_BYTES) if (header(name)) headers[name] = undefined
    return { status, headers, body }
  }
  function failed(error: unknown, body: Body): Translated {
    // What only looks like JSON is still a true answer, unless it is in the wrong major.
    if (!migrates && error instanceof SyntaxError) return answer({ body, contentType: label as string })
    logFailure(incoming, error)
    return replacing(SERVER_ERROR)
  }
  async function compressed(body: Body, coding: string): Promise<Translated> {
    const toBytes = (text: Body) => (typeof text === 'string' ? new TextEncoder().encode(text) : text)
    const encoded = encode(await recompress(toBytes(body), coding, 'undo'))
    return answer({ ...encoded, body: await recompress(toBytes(encoded.body), coding, 'redo') })
  }
  function whole(body: Body | undefined): Translated | Promise<Translated> {
    if (!body?.length)
      return answer({ body: '', contentType: body ? (label as string) : format.responseContentType })
    try {
      if (status === 206) throw new RangeError('it is only a range of the body')
      if (body.length > MAX_HELD_BYTES) throw new RangeError(`it is over ${MAX_HELD_BYTES} bytes`)
      return coding ? compressed(body, coding).catch((error) => failed(error, body)) : answer(encode(body))
    } catch (error) {
      return failed(error, body)
    }
  }
  const isLines = codec === ndjson && !value && !coding && !header('content-length') && status !== 206
  return { whole, maxBytes: MAX_HELD_BYTES, lines: isLines ? lineByLine(incoming, encode) : undefined }
}
