import { RefusalError } from '../negotiation/refusal.js'
import { list, quote } from '../text/quote.js'
import { type QueryParameter, type SentQuery, STYLE, type StyledParameter } from './declaration.js'
import { QUERY_TYPES } from './types.js'

export function invalid(name: string, problem: string): RefusalError {
  return new RefusalError('query_parameter_invalid', `Query parameter [${name}] ${problem}.`)
}

/** Taking one of two different values would silently drop the other. */
export function singleValue(name: string, texts: readonly string[]): string | undefined {
  if (texts.every((text) => text === texts[0])) return texts[0]
  throw invalid(name, `was sent with different values, ${quote(texts.join(', '))}. Send it once`)
}

/** The typed value of a declared parameter, or undefined if it is optional and was not sent. */
export function readValue(name: string, rule: QueryParameter, texts: readonly string[]): unknown {
  if (texts.length === 0) {
    if (rule.required) throw invalid(name, 'is required. Add it to the query string')
    return undefined
  }
  const { options } = rule
  const types = [rule.type ?? 'string'].flat()
  const given = types.includes('list') ? texts.join(',') : (singleValue(name, texts) as string)
  // A bare `?refresh` is true among options as it is for a boolean.
  const text = given === '' && options?.includes('true') ? 'true' : given

  for (const type of types) {
    const value = QUERY_TYPES[type].read(text)
    if (value === undefined) continue
    if (!options || [value].flat().every((item) => options.includes(String(item)))) return value
  }
  const expected = options
    ? `${types.includes('list') ? 'any' : 'one'} of ${list(options)}`
    : types.map((type) => QUERY_TYPES[type].description).join(', or ')
  throw invalid(name, `cannot be ${quote(given)}. Send ${expected}`)
}

export function readParameter(name: string, rule: StyledParameter, sent: SentQuery): unknown {
  const style = rule[STYLE]
  return style?.read(sent) ?? readValue(name, rule, (!style && sent.get(name)) || [])
}
