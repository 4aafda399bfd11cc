import { quote } from '../text/quote.js'
import { acceptAdvice, type Range, readAccept } from './accept.js'
import { REFUSAL_CODES } from './catalogue.js'
import { type BodyType, readContentType } from './content-type.js'
import type { ListedType } from './listed-type.js'
import { type Refusal, refuse } from './refusal.js'
import { chooseOffer, labelOf, type Offer } from './response-format.js'
import type { Terms } from './terms.js'
import { chooseVersion } from './version.js'

/** What client and server agreed on. */
export interface Agreement {
  readonly ok: true
  /** The major version to serve. */
  readonly version: number
  /** Whether that is the previous major. */
  readonly compatible: boolean
  /** The plain type of the body; absent without one. */
  readonly requestType?: string
  /** The charset and declared parameters of the body's type; absent without a body. */
  readonly requestParameters?: Readonly<Record<string, string>>
  /** The plain type to encode the response in. */
  readonly responseType: string
  /** The declared parameters that Accept asked for. */
  readonly responseParameters: Readonly<Record<string, string>>
  /** The Content-Type of a response in that type. */
  readonly responseContentType: string
}

export type NegotiationResult = Agreement | Refusal

export interface Verdict {
  readonly result: NegotiationResult
  /** Every broken rule in order, so that reporting one does not hide a later one that is enforced. */
  readonly faults: readonly Refusal[]
  /** The version asked for, known even where the types are refused. */
  readonly version: number
}

function agree(terms: Terms, body: BodyType | undefined, offer: Offer, named?: number): Agreement {
  const version = named ?? terms.current
  const agreement: { -readonly [Key in keyof Agreement]: Agreement[Key] } = {
    ok: true,
    version,
    compatible: version !== terms.current,
    responseType: offer.listed.plain,
    responseParameters: Object.freeze(offer.parameters),
    responseContentType: labelOf(offer, named),
  }
  if (body?.listed) {
    agreement.requestType = body.listed.plain
    agreement.requestParameters = Object.freeze(body.parameters)
  }
  return Object.freeze(agreement)
}

function forcedOffer(listed: ListedType, ranges: readonly Range[]): Offer {
  const asksForTwin = ranges.some(({ kind, q }) => kind === 'vendor' && q > 0)
  return { listed, essence: asksForTwin ? listed.twin : listed.plain, parameters: {} }
}

/**
 * Applies the eleven rules. `contentType` is undefined for a request without a body.
 * A `forced` type replaces the format that Accept would choose, but not the version.
 */
export function judge(
  terms: Terms,
  accept: string,
  contentType: string | readonly string[] | undefined,
  forced?: ListedType,
): Verdict {
  const faults: Refusal[] = []
  const body = contentType === undefined ? undefined : readContentType(terms, contentType, faults)
  const ranges = readAccept(terms, accept, faults)
  const named = chooseVersion(terms, body, ranges, faults)
  const version = named ?? terms.current
  const offer = ranges && (forced ? forcedOffer(forced, ranges) : chooseOffer(terms, ranges, version))
  if (offer && faults.length === 0) return { result: agree(terms, body, offer, named), faults, version }

  // A fault in the version already explains why its ranges match nothing.
  if (ranges && !offer && !faults.some(({ code }) => code.startsWith('version_'))) {
    const detail = `Accept ${quote(accept)} matches no format served here for version ${version}. ${acceptAdvice(terms)}`
    faults.push(refuse('not_acceptable', detail))
  }
  faults.sort((a, b) => REFUSAL_CODES.indexOf(a.code) - REFUSAL_CODES.indexOf(b.code))
  return { result: faults[0] as Refusal, faults, version }
}
