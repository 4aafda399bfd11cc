import { optionError } from '../../../options/checks.js'
import { suggest } from '../../../query/unknown.js'
import { excerpt, list, quote } from '../../../text/quote.js'

/** The error for a name in a declaration that a document does not have. */
export function unknownName(option: string, name: string, what: string, known: readonly string[]): TypeError {
  const names = known.length === 0 ? 'It has none' : `It has ${excerpt(list(known), 400)}`
  return optionError(option, `names ${quote(name)}, which is no ${what}${suggest(name, known)}. ${names}`)
}
