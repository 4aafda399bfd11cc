import { quote } from '../text/quote.js'

const SPACE = /[ \t\n\r]*/y
const LITERAL = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y
const ESCAPE = /\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/y

function skip(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at
  return pattern.test(text) ? pattern.lastIndex : at
}

/** The offset at which the string that opens at `start` stops: its closing quote, or the fault. */
function scanString(text: string, start: number): number {
  let at = start + 1
  while (text[at] !== '"' && text.charCodeAt(at) >= 0x20) {
    const next = text[at] === '\\' ? skip(ESCAPE, text, at) : at + 1
    if (next === at) break
    at = next
  }
  return at
}

/** Where a text stops being JSON (RFC 8259). JSON.parse does not say for most faults. */
function findFault(text: string): number {
  const closers: string[] = []
  let expecting: 'value' | 'key' | 'colon' | 'separator' = 'value'
  let justOpened = false
  for (let at = skip(SPACE, text, 0); ; at = skip(SPACE, text, at + 1)) {
    const char = text[at]
    if (char === undefined) return at
    if (char === closers.at(-1) && (justOpened || expecting === 'separator')) {
      closers.pop()
      expecting = 'separator'
    } else if (expecting === 'separator') {
      if (char !== ',' || closers.length === 0) return at
      expecting = closers.at(-1) === '}' ? 'key' : 'value'
    } else if (expecting === 'colon') {
      if (char !== ':') return at
      expecting = 'value'
    } else if (char === '"') {
      at = scanString(text, at)
      if (text[at] !== '"') return at
      expecting = expecting === 'key' ? 'colon' : 'separator'
    } else if (expecting === 'key') return at
    else if (char === '{' || char === '[') {
      closers.push(char === '{' ? '}' : ']')
      expecting = char === '{' ? 'key' : 'value'
    } else {
      const end = skip(LITERAL, text, at)
      if (end === at) return at
      at = end - 1
      expecting = 'separator'
    }
    justOpened = char === '{' || char === '['
  }
}

/** The line and column of an offset, counted from 1. */
export function placeOf(text: string, offset: number): { line: number; column: number } {
  let line = 1
  let lineStart = 0
  for (let at = 0; at < offset; at++) {
    if (text[at] !== '\n' && text[at] !== '\r') continue
    if (text[at] === '\r' || text[at - 1] !== '\r') line++
    lineStart = at + 1
  }
  return { line, column: offset - lineStart + 1 }
}

/** Says what is wrong with a text that JSON.parse refused, and where. */
export function describeJsonFault(text: string, firstLine = 1): string {
  const offset = findFault(text)
  const { line, column } = placeOf(text, offset)
  const found =
    offset < text.length ? quote(String.fromCodePoint(text.codePointAt(offset) ?? 0)) : 'end of input'
  return `unexpected ${found} at line ${firstLine + line - 1}, column ${column}`
}
