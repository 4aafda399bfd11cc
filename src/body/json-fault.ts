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

/** Says what is wrong with a text that JSON.parse refused, and where. */
export function describeJsonFault(text: string, firstLine = 1): string {
  const offset = findFault(text)
  const lines = text.slice(0, offset).split(/\r\n?|\n/)
  const found =
    offset < text.length ? quote(String.fromCodePoint(text.codePointAt(offset) ?? 0)) : 'end of input'
  return `unexpected ${found} at line ${firstLine + lines.length - 1}, column ${(lines.at(-1) ?? '').length + 1}`
}
