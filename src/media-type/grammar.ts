import { excerpt } from '../text/quote.js'

/** Why a text is not a media type, and where. */
export interface GrammarFault {
  readonly reason: string
  readonly offset: number
}

const TAB = 0x09
const SPACE = 0x20
const QUOTE = 0x22
const SLASH = 0x2f
const SEMICOLON = 0x3b
const EQUALS = 0x3d
const BACKSLASH = 0x5c

// tchar, RFC 7230 §3.2.6
const TOKEN_CHARS = Uint8Array.from({ length: 128 }, (_, code) =>
  Number(/[\w!#$%&'*+.^`|~-]/.test(String.fromCharCode(code))),
)

function skipToken(text: string, start: number): number {
  let at = start
  while (at < text.length && TOKEN_CHARS[text.charCodeAt(at)] === 1) at++
  return at
}

function skipSpace(text: string, start: number): number {
  let at = start
  while (at < text.length && (text.charCodeAt(at) === SPACE || text.charCodeAt(at) === TAB)) at++
  return at
}

export function isToken(text: string): boolean {
  return text !== '' && skipToken(text, 0) === text.length
}

export function isBlank(text: string): boolean {
  return skipSpace(text, 0) === text.length
}

function expected(what: string, text: string, offset: number): GrammarFault {
  const found = offset < text.length ? excerpt(JSON.stringify(text[offset])) : 'the end'
  return { reason: `expected ${what} but found ${found}`, offset }
}

// quoted-string, RFC 7230 §3.2.6
function skipQuoted(text: string, start: number): number | GrammarFault {
  for (let at = start + 1; at < text.length; at++) {
    if (text.charCodeAt(at) === QUOTE) return at + 1
    if (text.charCodeAt(at) === BACKSLASH) at++
    const code = text.charCodeAt(at)
    if ((code < SPACE && code !== TAB) || code === 0x7f || code > 0xff) {
      return expected('a printable Latin-1 character', text, at)
    }
  }
  return { reason: 'a quote is never closed', offset: start }
}

function skipValue(text: string, start: number): number | GrammarFault {
  if (text.charCodeAt(start) === QUOTE) return skipQuoted(text, start)
  const end = skipToken(text, start)
  return end === start ? expected('a parameter value', text, start) : end
}

function findParameterFault(text: string, start: number): GrammarFault | undefined {
  // Most types have one parameter at most, and need no set.
  let firstName: string | undefined
  let laterNames: Set<string> | undefined
  let at = skipSpace(text, start)
  while (at < text.length) {
    if (text.charCodeAt(at) !== SEMICOLON) return expected('";"', text, at)
    at = skipSpace(text, at + 1)
    // RFC 9110 §5.6.6 allows an empty parameter.
    if (at === text.length || text.charCodeAt(at) === SEMICOLON) continue

    const nameEnd = skipToken(text, at)
    if (nameEnd === at) return expected('a parameter name', text, at)
    if (text.charCodeAt(nameEnd) !== EQUALS) return expected('"="', text, nameEnd)
    const name = text.slice(at, nameEnd).toLowerCase()
    if (name === firstName || laterNames?.has(name)) return { reason: 'a parameter is repeated', offset: at }
    if (firstName === undefined) firstName = name
    else laterNames = (laterNames ?? new Set<string>()).add(name)

    const valueEnd = skipValue(text, nameEnd + 1)
    if (typeof valueEnd !== 'number') return valueEnd
    at = skipSpace(text, valueEnd)
  }
  return undefined
}

/** Checks a text against RFC 7231 §3.1.1.1, in one pass. */
export function findGrammarFault(text: string): GrammarFault | undefined {
  const start = skipSpace(text, 0)
  const slash = skipToken(text, start)
  if (slash === start) return expected('a type', text, start)
  if (text.charCodeAt(slash) !== SLASH) return expected('"/"', text, slash)
  const end = skipToken(text, slash + 1)
  if (end === slash + 1) return expected('a subtype', text, end)
  return findParameterFault(text, end)
}
