import { parse } from 'content-type'
import { findGrammarFault, type GrammarFault } from '../media-type/grammar.js'
import { splitOutsideQuotes } from '../media-type/split.js'
import { quote } from '../text/quote.js'
import { acceptAdvice } from './advice.js'
import { checkLength, checkParameterCount, checkRangeCount } from './header-limits.js'
import type { HeaderRules } from './header-rules.js'
import { type NamedType, nameType } from './named-type.js'
import { type Refusal, refuse } from './refusal.js'

/** One well-formed range of an Accept header. */
export interface Range extends NamedType {
  readonly isWildcard: boolean
  readonly q: number
}

export const ANYTHING: Range = {
  essence: '*/*',
  plain: '*/*',
  vendor: undefined,
  version: undefined,
  parameters: {},
  isWildcard: true,
  q: 1,
}

// RFC 9110 §12.4.2, widened to Java's ".2" and to any number of decimals.
const WEIGHT = /^(?:0(?:\.\d*)?|1(?:\.0*)?|\.\d+)$/

function readRange(rules: HeaderRules, text: string): Range | Pick<GrammarFault, 'reason'> {
  const fault = findGrammarFault(text)
  if (fault) return { reason: `${fault.reason} at offset ${fault.offset}` }
  const { type: essence, parameters } = parse(text)
  const isWildcard = essence.endsWith('/*')
  if (!isWildcard && essence.startsWith('*/')) return { reason: 'a wildcard type needs a wildcard subtype' }
  if (parameters.q !== undefined && !WEIGHT.test(parameters.q)) {
    return { reason: 'q must be a number from 0 to 1' }
  }
  const { plain, vendor, version } = nameType(rules, essence, parameters)
  const q = parameters.q === undefined ? 1 : Number(parameters.q)
  return { essence, plain, vendor, version, parameters, isWildcard, q }
}

/** Rules 1 and 7. Returns undefined when the header cannot be used. */
export function readAccept(
  rules: HeaderRules,
  header: string,
  faults: Refusal[],
): readonly Range[] | undefined {
  const tooLong = checkLength('Accept', header)
  if (tooLong) return void faults.push(tooLong)
  const texts = splitOutsideQuotes(header, ',')
  if (texts.length === 0) return [ANYTHING]
  let tooLarge = checkRangeCount(texts)
  for (const text of texts) tooLarge ??= checkParameterCount('Accept', text)
  if (tooLarge) return void faults.push(tooLarge)

  const ranges: Range[] = []
  for (const [index, text] of texts.entries()) {
    const range = readRange(rules, text)
    if (!('reason' in range)) ranges.push(range)
    // Skipping this vendor's range could serve a version that the client did not ask for.
    else if (rules.vendorPattern.test(text) || (ranges.length === 0 && index === texts.length - 1)) {
      const detail = `Accept range ${quote(text)} is malformed: ${range.reason}. ${acceptAdvice(rules)}`
      return void faults.push(refuse('accept_invalid', detail))
    }
  }
  return ranges
}
