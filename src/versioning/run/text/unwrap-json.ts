import type { Path } from '../../declare/field-path.js'
import * as json from './json-text.js'

function memberOf(text: string, name: string): string | undefined {
  const start = json.skipSpace(text, 0)
  if (text.charCodeAt(start) !== json.OPEN_OBJECT) return undefined
  let member: string | undefined
  let at = json.skipSpace(text, start + 1)
  while (text.charCodeAt(at) !== json.CLOSE_OBJECT) {
    const keyEnd = json.skipString(text, at)
    const valueStart = json.skipColon(text, keyEnd)
    const valueEnd = json.skipValue(text, valueStart)
    if (json.stringAt(text, at, keyEnd) === name) member = text.slice(valueStart, valueEnd)
    at = json.skipComma(text, valueEnd)
  }
  return json.skipSpace(text, at + 1) === text.length ? member : undefined
}

/** The text of the value at a path. Undefined if there is none, or if the text is no JSON. */
export function unwrapJson(text: string, path: Path): string | undefined {
  try {
    return path.reduce<string | undefined>((outer, step) => outer && memberOf(outer, step), text)
  } catch (error) {
    if (error === json.MALFORMED) return undefined
    throw error
  }
}
