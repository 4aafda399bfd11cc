import type { GrammarFault } from '../media-type/grammar.js'
import { readMediaType } from '../media-type/parse.js'
import { splitOutsideQuotes } from '../media-type/split.js'
import { list, quote } from '../text/quote.js'
import { checkLength, checkParameterCount, checkRangeCount } from './header-limits.js'
import { type Refusal, refuse } from './refusal.js'
import type { Terms } from './terms.js'

/** One well-formed range of an Accept header. */
export interface Range {
  readonly essence: string
  readonly kind: 'wildcard' | 'vendor' | 'other'
  readonly q: number
  /** The text of `compatible-with`, not yet checked. */
  readonly version: string | undefined
  readonly parameters: Readonly<Record<string, string>>
}

const ANYTHING: Range = { essence: '*/*', kind: 'wildcard', q: 1, version: undefined, parameters: {} }

// RFC 9110 §12.4.2, widened to Java's ".2" and to any number of decimals.
const WEIGHT = /^(?:0(?:\.\d*)?|1(?:\.0*)?|\.\d+)$/

function readRange(terms: Terms, text: string): Range | Pick<GrammarFault, 'reason'> {
  const parsed = readMediaType(text)
  if ('reason' in parsed) return { reason: `${parsed.reason} at offset ${parsed.offset}` }
  const { type, subtype, parameters } = parsed
  if (type === '*' && subtype !== '*') return { reason: 'a wildcard type needs a wildcard subtype' }
  if (parameters.q !== undefined && !WEIGHT.test(parameters.q)) {
    return { reason: 'q must be a number from 0 to 1' }
  }
  const isVendor = subtype.startsWith('vnd.') && terms.vendorPattern.test(subtype)
  return {
    essence: `${type}/${subtype}`,
    kind: subtype === '*' ? 'wildcard' : isVendor ? 'vendor' : 'other',
    q: parameters.q === undefined ? 1 : Number(parameters.q),
    version: parameters['compatible-with'],
    parameters,
  }
}

export function acceptAdvice({ produces, current }: Terms): string {
  const versioned = `${produces.preferred.twin}; compatible-with=${current}`
  return `Send Accept as one of ${list(produces.plainNames)}, or a vendor form such as [${versioned}].`
}

/** Rules 1 and 7. Returns undefined when the header cannot be used. */
export function readAccept(terms: Terms, header: string, faults: Refusal[]): readonly Range[] | undefined {
  const tooLong = checkLength('Accept', header)
  if (tooLong) return void faults.push(tooLong)
  const texts = splitOutsideQuotes(header, ',')
  if (texts.length === 0) return [ANYTHING]
  let tooLarge = checkRangeCount(texts)
  for (const text of texts) tooLarge ??= checkParameterCount('Accept', text)
  if (tooLarge) return void faults.push(tooLarge)

  const ranges: Range[] = []
  for (const [index, text] of texts.entries()) {
    const range = readRange(terms, text)
    if (!('reason' in range)) ranges.push(range)
    // Skipping this vendor's range could serve a version that the client did not ask for.
    else if (terms.vendorPattern.test(text) || (ranges.length === 0 && index === texts.length - 1)) {
      const detail = `Accept range ${quote(text)} is malformed: ${range.reason}. ${acceptAdvice(terms)}`
      return void faults.push(refuse('accept_invalid', detail))
    }
  }
  return ranges
}
