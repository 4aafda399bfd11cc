import { parse } from 'content-type'
import { findGrammarFault, type GrammarFault } from './grammar.js'

/** A media type. Type, subtype and parameter names are lower case; values are unquoted and keep their case. */
export interface MediaType {
  type: string
  subtype: string
  parameters: Record<string, string>
}

/** Thrown by {@link parseMediaType}. */
export class MediaTypeError extends SyntaxError {
  override readonly name = 'MediaTypeError'
  /** The index in the text at which it stops being a media type. */
  readonly offset: number

  constructor(reason: string, offset: number) {
    super(`Invalid media type: ${reason} at offset ${offset}`)
    this.offset = offset
  }
}

/** Returns the fault, because throwing costs a stack trace for each bad header. */
export function readMediaType(text: string): MediaType | GrammarFault {
  // content-type extracts but validates nothing, so the grammar is checked first.
  const fault = findGrammarFault(text)
  if (fault) return fault
  const { type, parameters } = parse(text)
  const slash = type.indexOf('/')
  return { type: type.slice(0, slash), subtype: type.slice(slash + 1), parameters }
}

/** The lower-case `type/subtype` of a label that the server's own code wrote. */
export function essenceOf(label: string): string {
  return parse(label, { parameters: false }).type
}

/**
 * Parses a media type strictly, or throws a {@link MediaTypeError}.
 *
 * @example
 * parseMediaType('Text/CSV; header="absent"')
 * // { type: 'text', subtype: 'csv', parameters: { header: 'absent' } }
 */
export function parseMediaType(text: string): MediaType {
  if (typeof text !== 'string') throw new TypeError(`A media type must be a string, not ${typeof text}`)
  const result = readMediaType(text)
  if ('reason' in result) throw new MediaTypeError(result.reason, result.offset)
  return result
}
