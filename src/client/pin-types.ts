import { isUpload } from '../media-type/uploads.js'

export interface Pinning {
  /** In lower case. */
  readonly vendor: string
  readonly version: string
}

// RFC 9110 §5.6.4: a separator within a quoted value separates nothing.
const RANGE = /(?:"(?:\\.|[^"\\])*"|[^,])+/g
const PART = /(?:"(?:\\.|[^"\\])*"|[^;])+/g
const UNWANTED = /;\s*q=0[.0]*\s*(?:;|$)/i
const VERSION_PARAMETER = /^compatible-with="?([\w.-]*)/i

// Wildcards cannot name a version, and readers of errors and of events know those by their plain label alone.
const STAYS_PLAIN = /\*|\/(?:problem\+|event-stream$)/

const itemsOf = (text: string, item: RegExp) =>
  (text.match(item) ?? []).map((part) => part.trim()).filter(Boolean)

/** Takes a type apart. `version` is the one that it names, if it is one of this vendor's. */
export function readType(text: string, vendor: string) {
  const [first = '', ...parameters] = itemsOf(text, PART)
  const essence = first.toLowerCase()
  const [type, rest = ''] = essence.split(`/vnd.${vendor}`)
  const ours = /^(?:\.v(\d[\w.-]*))?\+(.+)/.exec(rest)
  const named = parameters.map((parameter) => VERSION_PARAMETER.exec(parameter)?.[1]).find(Boolean)
  return {
    plain: ours ? `${type}/${ours[2]}` : essence,
    version: ours ? (named ?? ours[1]) : undefined,
    parameters: parameters.filter((parameter) => !VERSION_PARAMETER.test(parameter)),
  }
}

/** The vendor twin of a type, with the version. A type that has to stay plain is returned as it is. */
export function pinType(text: string, { vendor, version }: Pinning): string {
  const { plain, parameters } = readType(text, vendor)
  const isFormat = plain.includes('/') && !plain.endsWith(`/vnd.${vendor}`)
  if (!isFormat || isUpload(plain) || STAYS_PLAIN.test(plain)) return text
  return [plain.replace('/', `/vnd.${vendor}+`), `compatible-with=${version}`, ...parameters].join('; ')
}

/** An Accept header that takes the same formats, and names the version. */
export function pinAccept(header: string, pinning: Pinning): string {
  const given = itemsOf(header, RANGE)
  // A format that is ruled out must stay so under its plain name, which a wildcard would match.
  const ranges = given.map((range) => (UNWANTED.test(range) ? range : pinType(range, pinning)))
  if (ranges.some((range) => range.includes(`compatible-with=${pinning.version}`) && !UNWANTED.test(range)))
    return ranges.join(', ')
  // JSON comes first where the format is left open, because its label tells which version answered.
  if (given.every((range) => /^\*\/\*|\/problem\+/i.test(range))) {
    return [pinType('application/json', pinning), ...(given.length > 0 ? given : ['*/*'])].join(', ')
  }
  // A range without a format names the version and takes nothing.
  return [...ranges, `application/vnd.${pinning.vendor}; compatible-with=${pinning.version}`].join(', ')
}
