import { format } from 'content-type'
import { isKnown } from '../../body/compression.js'
import { essenceOf } from '../../media-type/parse.js'
import { splitOutsideQuotes } from '../../media-type/split.js'
import type { Agreement, Outcome } from '../../negotiation/outcome.js'
import { readVendorType } from '../../negotiation/vendor.js'
import { versionNameOf } from '../../policy/by-version.js'
import type { Settings } from '../../policy/settings.js'
import type { Conversion, HeaderChanges } from '../../versioning/conversion.js'
import { onlyWithSuffix, withoutSuffixes } from '../etag.js'
import { representationOf } from '../representation.js'
import { type HookRequest, headerOf } from './hook-request.js'
import type { SentRequest } from './sent-request.js'

// The app knows only plain types and one version. These are the headers that it is shown in place of the client's.

interface Judged {
  readonly sent: SentRequest
  readonly settings: Settings
  readonly outcome: Outcome
  readonly convertsBytes: boolean
}

type Shown = Record<string, string | undefined>

const plainTypes = new WeakMap<Agreement, string>()

/** The Content-Type without vendor or version. Undefined where the one that was sent is as plain. */
export function plainContentType(sent: string, agreement: Agreement): string | undefined {
  const { requestType } = agreement
  if (requestType === undefined || sent === requestType) return undefined
  // Parsers that compare text know only the usual spelling.
  const startsPlainly = sent[requestType.length] === ';' && sent.startsWith(requestType)
  if (startsPlainly && /^[^;]+; ?(?:charset=utf-8|boundary=[^;]+)$/i.test(sent)) return undefined
  let plain = plainTypes.get(agreement)
  if (!plain) {
    plain = format({ type: requestType, parameters: agreement.requestParameters })
    plainTypes.set(agreement, plain)
  }
  return plain
}

/** Whether the body is JSON under a type that a JSON parser does not know. */
export const isVendorJson = (request: HookRequest, { requestType }: Agreement) =>
  requestType === 'application/json' && !/^application\/json/i.test(headerOf(request, 'content-type') ?? '')

function shownType({ sent, settings, outcome: { agreement } }: Judged): string | undefined {
  const type = headerOf(sent.hook, 'content-type')
  if (!type) return undefined
  // A parser may check a signature on an empty body too.
  return agreement.requestType
    ? plainContentType(type, agreement)
    : readVendorType(settings.rules, essenceOf(type))?.plain
}

function plainRange(range: string, { rules }: Settings): string {
  const vendor = readVendorType(rules, essenceOf(range))
  return vendor
    ? (vendor.plain ?? 'application/json') + (/;\s*q=[\d.]+/i.exec(range)?.[0] ?? '')
    : range.trim()
}

function shownAccept(judged: Judged): string | undefined {
  const { plainRanges, isEncoded } = representationOf(judged)
  const accept = plainRanges && headerOf(judged.sent.hook, 'accept')
  if (!accept) return undefined
  if (!judged.convertsBytes) return accept.includes('*/*') ? undefined : accept + plainRanges
  const ranges = splitOutsideQuotes(accept, ',').map((range) => plainRange(range, judged.settings))
  return [...new Set(isEncoded ? ['application/json', ...ranges] : ranges)].join(', ')
}

/** A file of another format is not converted, and a player needs its ranges. */
const asksForFile = (sent: SentRequest) =>
  /\.(?!(?:nd|geo)?jsonl?$|ya?ml$)[a-z][a-z\d]{1,4}$/i.test(sent.path) ||
  /^(?:audio|video)$/.test(sent.header('sec-fetch-dest') ?? '')

/** A range of the app's bytes is none of the converted ones, and RFC 9110 §14.2 lets a server ignore Range. */
export function mustIgnoreRange({ sent, outcome }: Judged, conversion: Conversion): boolean {
  const range = headerOf(sent.hook, 'range')
  if (!range || !/^bytes=/i.test(range) || asksForFile(sent)) return false
  return conversion.response?.(200, outcome.agreement.responseType) !== undefined
}

/** An answer must be inflated to be converted, and older releases of Node have no Zstandard. */
const withoutZstd = (codings: string) =>
  codings
    .split(',')
    .filter((coding) => !coding.includes('zstd'))
    .join(',')
    .trim() || 'identity'

function addPreconditions(shown: Shown, { hook, method }: SentRequest, suffix: string): void {
  const cached = headerOf(hook, 'if-none-match')
  const isRead = method === 'GET' || method === 'HEAD'
  if (cached) shown['if-none-match'] = isRead ? onlyWithSuffix(cached, suffix) : withoutSuffixes(cached)
  const range = headerOf(hook, 'if-range')
  if (range?.includes('"')) shown['if-range'] = onlyWithSuffix(range, suffix)
}

/** Undefined if none differs from what was sent. */
export function plainHeaders(judged: Judged): HeaderChanges | undefined {
  const { sent, settings, outcome } = judged
  const { etagSuffix } = representationOf(judged)
  const decodes = settings.options.decode !== false
  const type = decodes ? shownType(judged) : undefined
  const accept = decodes ? shownAccept(judged) : undefined
  const state = headerOf(sent.hook, 'if-match')
  if (!type && !accept && !state && !etagSuffix) return undefined

  const shown: Shown = {}
  if (type) shown['content-type'] = type
  if (accept) shown.accept = accept
  if (state) shown['if-match'] = withoutSuffixes(state)
  if (etagSuffix) addPreconditions(shown, sent, etagSuffix)
  const codings = etagSuffix && judged.convertsBytes ? sent.header('accept-encoding') : undefined
  if (codings?.includes('zstd') && !isKnown('zstd')) shown['accept-encoding'] = withoutZstd(codings)
  const name = outcome.versionHeader?.toLowerCase()
  if (name && judged.convertsBytes && sent.header(name))
    shown[name] = versionNameOf(settings, settings.rules.current)
  return shown
}
