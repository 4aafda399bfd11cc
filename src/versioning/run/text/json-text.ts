export const QUOTE = 0x22
export const COMMA = 0x2c
export const COLON = 0x3a
export const OPEN_LIST = 0x5b
export const BACKSLASH = 0x5c
export const CLOSE_LIST = 0x5d
export const OPEN_OBJECT = 0x7b
export const CLOSE_OBJECT = 0x7d
export const SPACE = 0x20

/** Thrown where a text turns out not to be JSON. Whoever parses it next can say why. */
export const MALFORMED = new SyntaxError('The text is not JSON')

export function stringAt(text: string, start: number, end: number): string {
  const spelled = text.slice(start + 1, end - 1)
  return spelled.includes('\\') ? JSON.parse(`"${spelled}"`) : spelled
}

// Each function below takes an index, and returns the one after what it skipped.

export function skipSpace(text: string, start: number): number {
  let at = start
  while (at < text.length && text.charCodeAt(at) <= SPACE) at++
  return at
}

export function skipColon(text: string, start: number): number {
  const at = skipSpace(text, start)
  if (text.charCodeAt(at) !== COLON) throw MALFORMED
  return skipSpace(text, at + 1)
}

/** After a member of an object. It stops at the closing brace. */
export function skipComma(text: string, start: number): number {
  const at = skipSpace(text, start)
  const char = text.charCodeAt(at)
  if (char !== COMMA && char !== CLOSE_OBJECT) throw MALFORMED
  return char === COMMA ? skipSpace(text, at + 1) : at
}

export function skipString(text: string, start: number): number {
  if (text.charCodeAt(start) !== QUOTE) throw MALFORMED
  let end = start
  for (;;) {
    end = text.indexOf('"', end + 1)
    if (end < 0) throw MALFORMED
    let before = end - 1
    while (text.charCodeAt(before) === BACKSLASH) before--
    if ((end - before) & 1) return end + 1
  }
}

export function skipValue(text: string, start: number): number {
  let at = start
  let depth = 0
  while (at < text.length) {
    const char = text.charCodeAt(at)
    if (char === QUOTE) {
      at = skipString(text, at)
      if (depth === 0) return at
      continue
    }
    if (char === OPEN_OBJECT || char === OPEN_LIST) depth++
    else if (char === CLOSE_OBJECT || char === CLOSE_LIST) {
      if (depth === 0) break
      if (--depth === 0) return at + 1
    } else if (char === COMMA && depth === 0) break
    at++
  }
  if (depth > 0 || at === start) throw MALFORMED
  return at
}
