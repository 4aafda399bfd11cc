import { format } from 'content-type'
import { codecFor } from '../body/codec.js'
import { essenceOf } from '../media-type/parse.js'
import type { Agreement } from '../negotiation/verdict.js'
import type { Settings } from '../policy/settings.js'
import { onlyWithSuffix, withoutSuffixes } from './etag.js'
import { type HookRequest, headerOf } from './request.js'

type Shown = Record<string, string | undefined>

/** The Content-Type without vendor or version. Undefined where the one that was sent is as plain. */
export function plainContentType(
  sent: string,
  { requestType, requestParameters }: Agreement,
): string | undefined {
  if (requestType === undefined || sent === requestType) return undefined
  // Parsers that compare text know only the usual spelling.
  if (sent.startsWith(`${requestType};`) && /^[^;]+; ?(?:charset=utf-8|boundary=[^;]+)$/i.test(sent))
    return undefined
  return format({ type: requestType, parameters: requestParameters })
}

/** A parser may check a signature on an empty body too. */
function plainWithoutBody(sent: string, { terms }: Settings): string | undefined {
  const essence = essenceOf(sent)
  const plain = terms.consumes.byName.get(essence)?.plain
  return plain === essence ? undefined : plain
}

/** Whether the body is JSON under a type that a JSON parser does not know. */
export const isVendorJson = (request: HookRequest, { requestType }: Agreement) =>
  requestType === 'application/json' && !/^application\/json/i.test(headerOf(request, 'content-type') ?? '')

/** An app that asks what the client accepts must find what it is to write: JSON, for every format that we encode. */
function widenedAccept(sent: string, { codecs }: Settings, agreement: Agreement): string | undefined {
  const { responseType, responseContentType } = agreement
  const types = essenceOf(responseContentType) === responseType ? [] : [responseType]
  if (responseType !== 'application/json' && codecFor(codecs, responseType)?.encode)
    types.push('application/json')
  if (types.length === 0 || sent === '' || sent.includes('*/*')) return undefined
  return [sent, ...types.map((type, at) => `${type};q=0.${9 - at}`)].join(', ')
}

/** The headers that an app which knows only plain types and one major is to see. Undefined if none differ. */
export function shownHeaders(
  request: HookRequest,
  settings: Settings,
  agreement: Agreement,
  suffix: string | undefined,
) {
  let shown: Shown | undefined
  if (settings.options.decode !== false) {
    const sent = headerOf(request, 'content-type')
    const type =
      sent && (agreement.requestType ? plainContentType(sent, agreement) : plainWithoutBody(sent, settings))
    if (type) shown = { 'content-type': type }
    const isPlain = agreement.responseContentType.startsWith('application/json;')
    const accept = !isPlain && widenedAccept(headerOf(request, 'accept') ?? '', settings, agreement)
    if (accept) shown = { ...shown, accept }
  }
  const state = headerOf(request, 'if-match')
  if (state) shown = { ...shown, 'if-match': withoutSuffixes(state) }
  if (suffix === undefined) return shown
  const isRead = request.method === 'GET' || request.method === 'HEAD'
  const cached = headerOf(request, 'if-none-match')
  if (cached)
    shown = { ...shown, 'if-none-match': isRead ? onlyWithSuffix(cached, suffix) : withoutSuffixes(cached) }
  const range = headerOf(request, 'if-range')
  return range?.includes('"') ? { ...shown, 'if-range': onlyWithSuffix(range, suffix) } : shown
}
