import { isBlank } from '../media-type/grammar.js'
import { readMediaType } from '../media-type/parse.js'
import { list, quote } from '../text/quote.js'
import { contentTypeAdvice } from './advice.js'
import { canonicalCharset } from './charset.js'
import { checkLength, checkParameterCount } from './header-limits.js'
import type { HeaderRules } from './header-rules.js'
import { CROSS_SITE_TYPES, type ListedType } from './listed-type.js'
import { type NamedType, nameType } from './named-type.js'
import { type Refusal, refuse } from './refusal.js'
import { covers, findConsumed } from './type-list.js'

/** What a Content-Type says of its body. */
export interface BodyType extends NamedType {
  /** Absent when the type is not in `consumes`. */
  readonly listed: ListedType | undefined
  /** The parameters that a handler gets, in their canonical spelling. */
  readonly known: Readonly<Record<string, string>>
}

/** The outcome of rules 1 to 6, which does not depend on the rest of the request. */
export interface BodyReading {
  readonly lines: readonly string[]
  /** Absent without a body, and where its Content-Type cannot be read. */
  readonly body: BodyType | undefined
  readonly faults: readonly Refusal[]
}

export function unsupportedMedia(rules: HeaderRules, code: Refusal['code'], detail: string): Refusal {
  return refuse(code, detail, { accept: rules.consumes.plainNames.join(', ') })
}

/** Rules 5 and 6. Returns the known parameters in their canonical spelling. */
function readParameters(
  rules: HeaderRules,
  listed: ListedType,
  given: Record<string, string>,
  faults: Refusal[],
) {
  const known: [string, string][] = []
  for (const name of Object.keys(given).sort()) {
    const value = given[name] as string
    const rule = listed.parameters.get(name)
    const allowed = rule?.allow(value)
    if (allowed !== undefined) known.push([name, allowed])
    // A file is not read here, so its charset and parameters are the handler's business.
    else if (listed.isWildcard && !rule && name !== 'compatible-with') known.push([name, value])
    else if (name === 'charset') {
      known.push([name, canonicalCharset(value)])
      if (rules.charsets.has(canonicalCharset(value))) continue
      const detail = `Charset ${quote(value)} is not supported. Encode the body in one of ${list(rules.charsets)} and name that charset.`
      faults.push(unsupportedMedia(rules, 'charset_unsupported', detail))
    } else if (rule) {
      const detail = `Content-Type parameter [${name}] cannot be ${quote(value)}. Send a value ${rule.description}.`
      faults.push(unsupportedMedia(rules, 'parameter_unsupported', detail))
    } else if (name !== 'compatible-with' && !rules.ignoreUnknownParameters) {
      const supported = list(['charset', ...listed.parameters.keys()])
      const detail = `Content-Type parameter ${quote(name)} is not known on ${listed.plain}, which takes ${supported}. Leave it out.`
      faults.push(unsupportedMedia(rules, 'parameter_unsupported', detail))
    }
  }
  return Object.fromEntries(known)
}

function findUnreadable(rules: HeaderRules, lines: readonly string[]): Refusal | undefined {
  for (const line of lines) {
    const tooLarge = checkLength('Content-Type', line) ?? checkParameterCount('Content-Type', line)
    if (tooLarge) return tooLarge
  }
  if (lines.length > 1) {
    const detail = `Content-Type was sent ${lines.length} times: ${quote(lines.join(', '))}. Send it once.`
    return refuse('content_type_invalid', detail)
  }
  if (!isBlank(lines[0] ?? '')) return undefined
  const detail = `The request has a body but no Content-Type. ${contentTypeAdvice(rules)}`
  return unsupportedMedia(rules, 'content_type_missing', detail)
}

function readBodyType(rules: HeaderRules, lines: readonly string[], faults: Refusal[]): BodyType | undefined {
  const unreadable = findUnreadable(rules, lines)
  if (unreadable) return void faults.push(unreadable)

  const text = lines[0] as string
  const parsed = readMediaType(text)
  if ('reason' in parsed) {
    const detail = `Content-Type ${quote(text)} is malformed: ${parsed.reason} at offset ${parsed.offset}. ${contentTypeAdvice(rules)}`
    return void faults.push(refuse('content_type_invalid', detail))
  }

  const named = nameType(rules, `${parsed.type}/${parsed.subtype}`, parsed.parameters)
  const listed = findConsumed(rules.consumes, named.plain, rules.vendor)
  if (!listed) {
    const isHeldBack =
      rules.consumes.wildcards.some(({ plain }) => covers(plain, named.plain)) &&
      CROSS_SITE_TYPES.includes(named.plain)
    const reason = isHeldBack
      ? `: no wildcard stands for ${list(CROSS_SITE_TYPES)}, which any web page can send`
      : ''
    const detail = `Content-Type ${quote(text)} is not supported${reason}. ${contentTypeAdvice(rules)}`
    faults.push(unsupportedMedia(rules, 'content_type_unsupported', detail))
  }
  return {
    ...named,
    listed,
    // Other vendors may give the parameter their own meaning.
    version: listed || named.vendor ? named.version : undefined,
    known: Object.freeze(listed ? readParameters(rules, listed, parsed.parameters, faults) : {}),
  }
}

/** Rules 1 to 6. `header` is undefined for a request without a body. */
export function readContentType(
  rules: HeaderRules,
  header: string | readonly string[] | undefined,
): BodyReading {
  const lines = typeof header === 'string' ? [header] : (header ?? [])
  const faults: Refusal[] = []
  return { lines, body: header === undefined ? undefined : readBodyType(rules, lines, faults), faults }
}
