import { format } from 'content-type'
import { codecFor } from '../body/codec.js'
import { JSON_LABEL } from '../body/encode.js'
import { essenceOf } from '../media-type/parse.js'
import type { Agreement } from '../negotiation/outcome.js'
import { readVendorType } from '../negotiation/vendor.js'
import type { Settings } from '../policy/settings.js'
import { onlyWithSuffix, suffixFor, withoutSuffixes } from './etag.js'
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
  if (Object.keys(requestParameters ?? {}).length === 0) return requestType
  return format({ type: requestType, parameters: requestParameters })
}

/** Whether the body is JSON under a type that a JSON parser does not know. */
export const isVendorJson = (request: HookRequest, { requestType }: Agreement) =>
  requestType === 'application/json' && !/^application\/json/i.test(headerOf(request, 'content-type') ?? '')

/** An app that asks what the client accepts must find what it is to write: JSON, for every format that we encode. */
function plainRanges({ codecs }: Settings, { responseType, responseContentType }: Agreement): string {
  const types = essenceOf(responseContentType) === responseType ? [] : [responseType]
  if (responseType !== 'application/json' && codecFor(codecs, responseType)?.encode)
    types.push('application/json')
  return types.map((type, at) => `, ${type};q=0.${9 - at}`).join('')
}

/** What follows from an agreement alone, and so is the same for many requests. */
interface Representation {
  readonly etagSuffix: string | undefined
  /** To be added to Accept. */
  readonly ranges: string
}

const PLAIN: Representation = { etagSuffix: undefined, ranges: '' }
const representations = new WeakMap<Agreement, Representation>()

export function representationOf(settings: Settings, agreement: Agreement): Representation {
  if (!agreement.compatible && agreement.responseContentType === JSON_LABEL) return PLAIN
  let known = representations.get(agreement)
  if (!known) {
    known = { etagSuffix: suffixFor(settings, agreement), ranges: plainRanges(settings, agreement) }
    representations.set(agreement, known)
  }
  return known
}

function shownType(request: HookRequest, { rules }: Settings, agreement: Agreement): string | undefined {
  const sent = headerOf(request, 'content-type')
  if (!sent) return undefined
  // A parser may check a signature on an empty body too.
  return agreement.requestType
    ? plainContentType(sent, agreement)
    : readVendorType(rules, essenceOf(sent))?.plain
}

/** The headers that an app which knows only plain types and one major is to see. Undefined if none differ. */
export function shownHeaders(
  request: HookRequest,
  settings: Settings,
  agreement: Agreement,
): Shown | undefined {
  const { etagSuffix, ranges } = representationOf(settings, agreement)
  let shown: Shown | undefined
  const show = (name: string, value: string) => {
    shown ??= {}
    shown[name] = value
  }
  if (settings.options.decode !== false) {
    const type = shownType(request, settings, agreement)
    if (type) show('content-type', type)
    const accept = ranges && headerOf(request, 'accept')
    if (accept && !accept.includes('*/*')) show('accept', accept + ranges)
  }
  const state = headerOf(request, 'if-match')
  if (state) show('if-match', withoutSuffixes(state))
  if (etagSuffix === undefined) return shown
  const isRead = request.method === 'GET' || request.method === 'HEAD'
  const cached = headerOf(request, 'if-none-match')
  if (cached) show('if-none-match', isRead ? onlyWithSuffix(cached, etagSuffix) : withoutSuffixes(cached))
  const range = headerOf(request, 'if-range')
  if (range?.includes('"')) show('if-range', onlyWithSuffix(range, etagSuffix))
  return shown
}
