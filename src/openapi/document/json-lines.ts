import type { Lines } from './lines.js'

const [QUOTE, BACKSLASH, NEWLINE, RETURN, SPACE, COMMA] = [...'"\\\n\r ,'].map((char) => char.charCodeAt(0))
const isOpening = (code: number) => code === 0x7b || code === 0x5b
const isClosing = (code: number) => code === 0x7d || code === 0x5d

function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); ; end = text.indexOf('"', end + 1)) {
    let backslashes = 0
    while (text.charCodeAt(end - 1 - backslashes) === BACKSLASH) backslashes++
    if (backslashes % 2 === 0) return end
  }
}

/** The members of the first object or list from `start` on. Their own members are found when asked for. */
function membersFrom(text: string, start: number, firstLine: number): Map<string, Lines> {
  const members = new Map<string, Lines>()
  let line = firstLine
  let depth = 0
  let isList = false
  let awaitsMember = false
  for (let at = start; at < text.length; at++) {
    const code = text.charCodeAt(at)
    if (code === NEWLINE || (code === RETURN && text.charCodeAt(at + 1) !== NEWLINE)) line++
    if (code <= (SPACE as number)) continue
    // The second case is a value that has no members.
    if ((isClosing(code) && --depth <= 0) || (code === COMMA && depth === 0)) break
    const end = code === QUOTE ? endOfString(text, at) : at
    if (awaitsMember)
      members.set(
        isList ? String(members.size) : JSON.parse(text.slice(at, end + 1)),
        jsonLines(text, at, line),
      )
    if (isOpening(code) && depth++ === 0) isList = text[at] === '['
    awaitsMember = depth === 1 && (code === COMMA || isOpening(code))
    at = end
  }
  return members
}

/** For a text that is known to be JSON. */
export function jsonLines(text: string, start = 0, line = 1): Lines {
  let members: Map<string, Lines> | undefined
  return {
    line,
    get members() {
      members ??= membersFrom(text, start, line)
      return members
    },
  }
}
