import {
  BACKSLASH,
  CLOSE_LIST,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  MALFORMED,
  QUOTE,
  SPACE,
  skipSpace,
} from './json-text.js'

// indexOf is many times as fast as a loop over the characters. In most JSON it alone can find a field: where no
// string has a stray brace, the braces give the depth, and a name in quotes before a colon is a key.

/** Whether a key with this name can be found by its spelling. */
export const isSearchable = (name: string) => /^[\w$@][\w$@.-]*$/.test(name)

/** Each costs a search of the whole text. With more, reading every key is faster. */
export const MAX_SEARCHED_NAMES = 12

const LINE_FEED = 0x0a

/** Within a string, `{"` would end it, and only punctuation or space could follow. */
function opensObject(text: string, at: number): boolean {
  const next = text.charCodeAt(at + 1)
  if (next !== QUOTE) return next === CLOSE_OBJECT || next === LINE_FEED
  const first = text.charCodeAt(at + 2)
  return first > SPACE && first !== COMMA && first !== COLON && first !== CLOSE_LIST && first !== CLOSE_OBJECT
}

/** Whether the braces of a text are all in pairs, and no name can hide behind an escape. */
export function canSearchKeys(text: string): boolean {
  let open = 0
  for (let at = text.indexOf('{'); at >= 0; at = text.indexOf('{', at + 1)) {
    if (!opensObject(text, at)) return false
    open++
  }
  for (let at = text.indexOf('}'); at >= 0; at = text.indexOf('}', at + 1)) open--
  return open === 0 && !text.includes('\\u00')
}

/** Finds the keys with some names, going forward through a text that `canSearchKeys`. */
export class KeyFinder {
  /** Which of the names was found last, and the index after that key. */
  found = 0
  end = 0
  readonly #text: string
  readonly #endings: readonly string[]
  /** The next place of each, so that no stretch of the text is searched twice for the same thing. */
  readonly #keys: number[]
  #open = -1
  #close = -1

  /** Each ending is a name and its closing quote. Quotes are too common to search by the opening one. */
  constructor(text: string, endings: readonly string[]) {
    this.#text = text
    this.#endings = endings
    this.#keys = endings.map(() => -1)
  }

  #find(part: string, from: number): number {
    const at = this.#text.indexOf(part, from)
    return at < 0 ? this.#text.length : at
  }

  #findKey(ending: string, from: number): number {
    const text = this.#text
    for (let at = text.indexOf(ending, from); at >= 0; at = text.indexOf(ending, at + 1)) {
      const isQuoted = text.charCodeAt(at - 1) === QUOTE && text.charCodeAt(at - 2) !== BACKSLASH
      if (isQuoted && text.charCodeAt(skipSpace(text, at + ending.length)) === COLON) return at - 1
    }
    return text.length
  }

  /** From within an object, the index of its next key with one of the names, or of its closing brace. */
  next(start: number): number {
    const keys = this.#keys
    for (let at = start, depth = 0; ; ) {
      if (this.#open < at) this.#open = this.#find('{', at)
      if (this.#close < at) this.#close = this.#find('}', at)
      if (this.#close === this.#text.length) throw MALFORMED
      const brace = Math.min(this.#open, this.#close)
      if (depth === 0) {
        let nearest = brace
        for (let index = 0; index < keys.length; index++) {
          if ((keys[index] as number) < at)
            keys[index] = this.#findKey(this.#endings[index] as string, at + 1)
          if ((keys[index] as number) > nearest) continue
          nearest = keys[index] as number
          this.found = index
          this.end = nearest + 1 + (this.#endings[index] as string).length
        }
        if (nearest !== this.#open) return nearest
      }
      depth += brace === this.#open ? 1 : -1
      at = brace + 1
    }
  }
}
