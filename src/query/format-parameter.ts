import type { HeaderRules } from '../negotiation/header-rules.js'
import type { ListedType } from '../negotiation/listed-type.js'
import { RefusalError } from '../negotiation/refusal.js'
import { check, checkKeys, isRecord } from '../options/checks.js'
import { list, quote } from '../text/quote.js'
import { parseQuery } from './check.js'
import { singleValue } from './value.js'

/** A query parameter that picks the response format in place of Accept. The version still comes from Accept. */
export interface FormatParameter {
  readonly name: string
  /** The plain media type for each value. */
  readonly values: Readonly<Record<string, string>>
}

export function checkFormatParameter(option: FormatParameter): void {
  checkKeys(option, 'formatParameter', ['name', 'values'])
  check(typeof option.name === 'string', 'formatParameter.name', 'a string', option.name)
  const valid =
    isRecord(option.values) && Object.values(option.values).every((type) => typeof type === 'string')
  check(valid, 'formatParameter.values', 'an object of media types', option.values)
}

/** The type that the query string asks for, if it asks. */
export function requestedFormat(
  { name, values }: FormatParameter,
  search: string,
  { produces }: HeaderRules,
): ListedType | undefined {
  const value = singleValue(name, parseQuery(search)?.get(name) ?? [])
  if (value === undefined) return undefined
  const served = Object.entries(values).filter(([, type]) => produces.byName.has(type))
  const match = served.find(([key]) => key.toLowerCase() === value.toLowerCase())
  if (match) return produces.byName.get(match[1])
  const detail = `Query parameter [${name}] asks for ${quote(value)}, which is not served here. Send one of ${list(served.map(([key]) => key))}.`
  throw new RefusalError('not_acceptable', detail)
}
