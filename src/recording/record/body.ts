import { createHash } from 'node:crypto'
import { parse } from 'content-type'
import { codecFor } from '../../body/codec.js'
import { decodeBytes } from '../../body/decode.js'
import { stringifyJson } from '../../body/json-codecs.js'
import { readText } from '../../body/text.js'
import type { ObservedMessage } from '../../hook/observer.js'
import type { Settings } from '../../policy/settings.js'
import { messageOf } from '../../text/quote.js'
import type { HarContent } from '../entry.js'
import { inflate } from '../inflate.js'
import type { Redactor } from '../secrets.js'
import { readData } from '../text-body.js'

/** A body without its secrets. It becomes text last of all, when those of the whole exchange are known. */
export interface RecordedBody extends Omit<HarContent, 'params'> {
  readonly data?: { readonly value: unknown }
}

const headerOf = ({ headers }: ObservedMessage, wanted: string) =>
  headers.flatMap(([name, value]) => (name === wanted ? value : [])).join(', ')

function attempt<Result>(read: () => Result): Result | undefined {
  try {
    return read()
  } catch {
    return undefined
  }
}

function readContent(
  bytes: Uint8Array,
  mimeType: string,
  settings: Settings,
  redactor: Redactor,
): RecordedBody {
  const { type, parameters } = parse(mimeType)
  const known = { mimeType, size: bytes.length }
  // The files in a form need not be text.
  const text =
    type === 'multipart/form-data'
      ? Buffer.from(bytes).toString()
      : attempt(() => readText(bytes, parameters.charset?.toLowerCase()))
  const codec = codecFor(settings.codecs, type)
  const data =
    (text === undefined ? undefined : readData(text, type)) ??
    (codec?.decode &&
      attempt(() => ({ value: decodeBytes(codec, bytes, type, parameters, settings.limits, 'exact') })))
  const isPlainText = typeof data?.value === 'string' && !type.endsWith('json')
  if (data && !isPlainText) {
    const isOtherFormat = !/[/+]json$/.test(type)
    return { ...known, data: { value: redactor.data(data.value) }, ...(isOtherFormat && { _decoded: true }) }
  }
  if (text !== undefined && !text.includes('\0')) return { ...known, text: redactor.document(text) }
  // Nothing can find the secrets in bytes of an unknown format.
  return { ...known, _digest: createHash('sha256').update(bytes).digest('hex') }
}

export function recordBody(
  message: ObservedMessage,
  settings: Settings,
  redactor: Redactor,
  maxBytes: number,
): RecordedBody {
  const mimeType = headerOf(message, 'content-type')
  if (message.body?.length === 0) return { mimeType, size: 0 }
  try {
    if (!message.body) throw new RangeError(`it broke off, or has more than ${maxBytes} bytes`)
    return readContent(
      inflate(message.body, headerOf(message, 'content-encoding'), maxBytes),
      mimeType,
      settings,
      redactor,
    )
  } catch (error) {
    return { mimeType, size: -1, comment: `Not recorded: ${messageOf(error)}` }
  }
}

export function toContent({ data, text, ...rest }: RecordedBody, redactor: Redactor): HarContent {
  return {
    ...rest,
    text: data ? stringifyJson(redactor.withoutEchoes(data.value)) : redactor.withoutEchoes(text),
  }
}
