import { isBlank } from './grammar.js'

function closingQuote(text: string, opening: number): number {
  for (let at = opening + 1; at < text.length; at++) {
    if (text[at] === '"') return at
    if (text[at] === '\\') at++
  }
  // A stray quote must not swallow the items after it.
  return opening
}

/** Splits a header at each separator outside a quoted value, leaving out blank items (RFC 9110 §5.6.1). */
export function splitOutsideQuotes(text: string, separator: ',' | ';'): string[] {
  if (!text.includes('="')) return text.split(separator).filter((item) => !isBlank(item))
  const items: string[] = []
  let start = 0
  for (let at = 0; at < text.length; at++) {
    if (text[at] === '"' && text[at - 1] === '=') at = closingQuote(text, at)
    else if (text[at] === separator) {
      items.push(text.slice(start, at))
      start = at + 1
    }
  }
  items.push(text.slice(start))
  return items.filter((item) => !isBlank(item))
}
