import { splitOutsideQuotes } from '../media-type/split.js'
import { isRecord } from '../options/checks.js'
import type { Call } from './api-call.js'
import type { TestRequest } from './client.js'
import { encodeBody } from './formats.js'
import type { RunnerOptions } from './options.js'
import { asText } from './state.js'

/** The vendor form of a media type. A test that names a version itself keeps it. */
function inVendorForm(mediaType: string, options: RunnerOptions): string {
  if (/compatible-with/i.test(mediaType)) return mediaType
  const vendor = options.vendor?.toLowerCase()
  const plain = mediaType
    .trim()
    .replace(/^(?:\*|application)\/\*/, 'application/json')
    .replace(/^[^;]+/, (type) => type.toLowerCase().replace(`/vnd.${vendor}+`, '/'))
  return plain.replace(
    /^([^/;]+)\/([^;\s]+)/,
    `$1/vnd.${vendor}+$2; compatible-with=${options.compatibleWith}`,
  )
}

function defaultContentType({ api }: Call): string {
  if (api?.body?.bulk) return 'application/x-ndjson'
  return api?.contentType && !api.contentType.includes('application/json')
    ? (api.contentType[0] as string)
    : 'application/json'
}

export function buildRequest(call: Call, ownHeaders: unknown, options: RunnerOptions): TestRequest {
  if (!isRecord(ownHeaders)) throw new Error('[headers] takes an object')
  const given = [...Object.entries(options.headers ?? {}), ...Object.entries(ownHeaders)]
  const headers = Object.fromEntries(given.map(([name, value]) => [name.toLowerCase(), asText(value)]))
  if (call.body !== undefined) headers['content-type'] ??= defaultContentType(call)
  const contentType = headers['content-type']
  const body =
    call.body === undefined
      ? undefined
      : encodeBody(call.body, contentType ?? '', call.api?.body?.bulk ?? false)

  if (options.versionHeader !== undefined) {
    headers[options.versionHeader.toLowerCase()] ??= String(options.compatibleWith)
  } else if (options.compatibleWith !== undefined) {
    const ranges = splitOutsideQuotes(
      headers.accept ?? call.api?.accept?.join(',') ?? 'application/json',
      ',',
    )
    headers.accept = ranges.map((range) => inVendorForm(range, options)).join(', ')
    if (contentType) headers['content-type'] = inVendorForm(contentType, options)
  }
  return { method: call.method, path: call.path, headers, body }
}
