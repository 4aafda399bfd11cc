import { isBlank } from '../media-type/grammar.js'
import { readMediaType } from '../media-type/parse.js'
import { list, quote } from '../text/quote.js'
import { canonicalCharset } from './charset.js'
import { checkLength, checkParameterCount } from './header-limits.js'
import type { ListedType } from './listed-type.js'
import { type Refusal, refuse } from './refusal.js'
import type { Terms } from './terms.js'

/** What a Content-Type says of its body. */
export interface BodyType {
  readonly essence: string
  /** Absent when the type is not in `consumes`. */
  readonly listed: ListedType | undefined
  /** The text of `compatible-with`, not yet checked. */
  readonly version: string | undefined
  readonly parameters: Readonly<Record<string, string>>
}

export function unsupportedMedia(terms: Terms, code: Refusal['code'], detail: string): Refusal {
  return refuse(code, detail, { accept: terms.consumes.plainNames.join(', ') })
}

function advice({ consumes, current }: Terms): string {
  const versioned = `${consumes.preferred.twin}; compatible-with=${current}`
  return `Send Content-Type as one of ${list(consumes.plainNames)}, or a vendor form such as [${versioned}].`
}

/** Rules 5 and 6. Returns the known parameters in their canonical spelling. */
function readParameters(terms: Terms, listed: ListedType, given: Record<string, string>, faults: Refusal[]) {
  const known: [string, string][] = []
  for (const name of Object.keys(given).sort()) {
    const value = given[name] as string
    const rule = listed.parameters.get(name)
    const allowed = rule?.allow(value)
    if (allowed !== undefined) known.push([name, allowed])
    else if (name === 'charset') {
      known.push([name, canonicalCharset(value)])
      if (terms.charsets.has(canonicalCharset(value))) continue
      const detail = `Charset ${quote(value)} is not supported. Encode the body in one of ${list(terms.charsets)} and name that charset.`
      faults.push(unsupportedMedia(terms, 'charset_unsupported', detail))
    } else if (rule) {
      const detail = `Content-Type parameter [${name}] cannot be ${quote(value)}. Send a value ${rule.description}.`
      faults.push(unsupportedMedia(terms, 'parameter_unsupported', detail))
    } else if (name !== 'compatible-with' && !terms.ignoreUnknownParameters) {
      const supported = list(['charset', ...listed.parameters.keys()])
      const detail = `Content-Type parameter ${quote(name)} is not known on ${listed.plain}, which takes ${supported}. Leave it out.`
      faults.push(unsupportedMedia(terms, 'parameter_unsupported', detail))
    }
  }
  return Object.fromEntries(known)
}

function findUnreadable(terms: Terms, lines: readonly string[]): Refusal | undefined {
  for (const line of lines) {
    const tooLarge = checkLength('Content-Type', line) ?? checkParameterCount('Content-Type', line)
    if (tooLarge) return tooLarge
  }
  if (lines.length > 1) {
    const detail = `Content-Type was sent ${lines.length} times: ${quote(lines.join(', '))}. Send it once.`
    return refuse('content_type_invalid', detail)
  }
  if (!isBlank(lines[0] ?? '')) return undefined
  const detail = `The request has a body but no Content-Type. ${advice(terms)}`
  return unsupportedMedia(terms, 'content_type_missing', detail)
}

/** Rules 1 to 6, for a request with a body. */
export function readContentType(
  terms: Terms,
  header: string | readonly string[],
  faults: Refusal[],
): BodyType | undefined {
  const lines = typeof header === 'string' ? [header] : header
  const unreadable = findUnreadable(terms, lines)
  if (unreadable) return void faults.push(unreadable)

  const text = lines[0] as string
  const parsed = readMediaType(text)
  if ('reason' in parsed) {
    const detail = `Content-Type ${quote(text)} is malformed: ${parsed.reason} at offset ${parsed.offset}. ${advice(terms)}`
    return void faults.push(refuse('content_type_invalid', detail))
  }

  const essence = `${parsed.type}/${parsed.subtype}`
  const listed = terms.consumes.byName.get(essence)
  if (!listed) {
    const detail = `Content-Type ${quote(text)} is not supported. ${advice(terms)}`
    faults.push(unsupportedMedia(terms, 'content_type_unsupported', detail))
  }
  const isOurs = listed !== undefined || terms.vendorPattern.test(essence)
  return {
    essence,
    listed,
    version: isOurs ? parsed.parameters['compatible-with'] : undefined,
    parameters: listed ? readParameters(terms, listed, parsed.parameters, faults) : {},
  }
}
