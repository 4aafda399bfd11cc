import { isToken } from '../media-type/grammar.js'
import { readMediaType } from '../media-type/parse.js'
import { isForm, isUpload } from '../media-type/uploads.js'
import { check, checkKeys, checkStrings, checkType, isRecord } from '../options/checks.js'
import { list } from '../text/quote.js'

/** An entry of `consumes` or `produces`, in full. */
export interface MediaTypeEntry {
  /** A plain media type without parameters, such as `text/csv`, or a wildcard for files, such as `image/*`. */
  readonly type: string
  /** Its own parameters: a list of values (case is ignored), or a pattern that the whole value must match. */
  readonly parameters?: Readonly<Record<string, readonly string[] | RegExp>>
  /** `false` lets a body of this type name no version although Accept names one. Forms and files need none. */
  readonly versioned?: boolean
  /** The opt-in for a type that browsers send cross-site without a preflight. */
  readonly allowCrossSite?: boolean
  /** Whether a response is labelled `charset=utf-8`. The default is known from the type. */
  readonly textual?: boolean
}

interface ParameterRule {
  /** The value in its declared spelling, or undefined if it is not allowed. */
  readonly allow: (value: string) => string | undefined
  readonly description: string
}

export interface ListedType {
  readonly plain: string
  readonly twin: string
  readonly parameters: ReadonlyMap<string, ParameterRule>
  readonly versioned: boolean
  readonly textual: boolean
  readonly allowCrossSite: boolean
  /** Whether it is a wildcard, or a type that only a wildcard lets in. */
  readonly isWildcard: boolean
}

export const CROSS_SITE_TYPES = ['text/plain', 'application/x-www-form-urlencoded', 'multipart/form-data']
const RESERVED_PARAMETERS = ['charset', 'compatible-with', 'q']
const TEXTUAL = /^text\/|[/+](x-)?(json|ndjson|jsonl|json-seq|yaml|xml|javascript|www-form-urlencoded)$/
// JSON:API 1.1, "Rules for Media Type Parameters": a label has none but `ext` and `profile`.
const JSON_API = 'application/vnd.api+json'
const PLAIN_OR_WILDCARD = /^\s*(?:\*\/\*|[^*;]+\/(?:\*|[^*;]+))\s*$/

export const twinOf = (plain: string, vendor: string) => plain.replace('/', `/vnd.${vendor}+`)

function compileParameter(allowed: readonly string[] | RegExp, name: string): ParameterRule {
  if (allowed instanceof RegExp) {
    const whole = new RegExp(`^(?:${allowed.source})$`, allowed.flags.replace(/[gmy]/g, ''))
    return { allow: (value) => (whole.test(value) ? value : undefined), description: `matching ${allowed}` }
  }
  checkStrings(allowed, name)
  const spellings = new Map(allowed.map((value) => [value.toLowerCase(), value]))
  return { allow: (value) => spellings.get(value.toLowerCase()), description: `from ${list(allowed)}` }
}

function compileParameters({ parameters = {} }: MediaTypeEntry, name: string): Map<string, ParameterRule> {
  check(isRecord(parameters), name, 'an object', parameters)
  const rules = new Map<string, ParameterRule>()
  for (const [spelling, allowed] of Object.entries(parameters)) {
    const key = spelling.toLowerCase()
    const valid = isToken(key) && !RESERVED_PARAMETERS.includes(key)
    check(valid, name, `keyed by tokens other than ${list(RESERVED_PARAMETERS)}`, spelling)
    rules.set(key, compileParameter(allowed, `${name}.${spelling}`))
  }
  return rules
}

export function toEntry(entry: string | MediaTypeEntry): MediaTypeEntry {
  return typeof entry === 'string' ? { type: entry } : entry
}

export function compileListedType(given: string | MediaTypeEntry, name: string, vendor: string): ListedType {
  const entry = toEntry(given)
  checkKeys(entry, name, ['type', 'parameters', 'versioned', 'allowCrossSite', 'textual'])
  for (const flag of ['versioned', 'allowCrossSite', 'textual'] as const) {
    checkType(entry[flag], `${name}.${flag}`, 'boolean')
  }
  const parsed = readMediaType(String(entry.type))
  const isPlain = !('reason' in parsed) && PLAIN_OR_WILDCARD.test(entry.type)
  check(isPlain, name, 'a media type without parameters, or a wildcard such as "image/*"', entry.type)

  const plain = `${parsed.type}/${parsed.subtype}`
  const isWildcard = parsed.subtype === '*'
  const parameters = compileParameters(entry, `${name}.parameters`)
  if (parsed.type === 'multipart' && !parameters.has('boundary')) {
    parameters.set('boundary', compileParameter(/.+/, name))
  }
  return {
    plain,
    twin: twinOf(plain, vendor),
    parameters,
    versioned: !isForm(plain) && (entry.versioned ?? !(isWildcard || isUpload(plain))),
    textual: entry.textual ?? (TEXTUAL.test(plain) && plain !== JSON_API),
    allowCrossSite: entry.allowCrossSite ?? false,
    isWildcard,
  }
}
