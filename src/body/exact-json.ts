import { readExactNumber } from './exact-decimal.js'
import { isContainer } from './guard.js'
import { numberMark } from './mark.js'

// A double keeps any 15 digits with an exponent of two digits, so only a longer number needs a look.
const LONG_NUMBER = /[\d.]{16}|\d[eE][-+]?\d{3}/g
// Apart and written out, the two halves let the engine skip ahead, and clear a text three times as fast.
const MANY_DIGITS = new RegExp(String.raw`[\d.]`.repeat(16))
const LONG_EXPONENT = /\d[eE][-+]?\d\d\d+(?:[\s,\]}]|$)/
const NUMBER_CHARS = '0123456789+-.eE'
const BEFORE_A_VALUE = ':,[ \t\r\n'
const NUMBER = /-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?/y

/** Tells whether an offset in valid JSON lies within a string. Offsets must come in rising order. */
function stringTracker(text: string): (offset: number) => boolean {
  let isInside = false
  let quote = text.indexOf('"')
  return (offset) => {
    for (; quote !== -1 && quote < offset; quote = text.indexOf('"', quote + 1)) {
      let backslashes = 0
      while (text[quote - backslashes - 1] === '\\') backslashes++
      if (backslashes % 2 === 0) isInside = !isInside
    }
    return isInside
  }
}

/** Valid JSON with a marked string in place of each number that a double would change, which joins `numbers`. */
function liftNumbers(text: string, numbers: unknown[]): string {
  const isInString = stringTracker(text)
  let lifted = ''
  let copied = 0
  let end = 0
  LONG_NUMBER.lastIndex = 0
  while (LONG_NUMBER.test(text)) {
    const searched = end
    let start = LONG_NUMBER.lastIndex
    end = start
    while (start > searched && NUMBER_CHARS.includes(text[start - 1] as string)) start--
    NUMBER.lastIndex = start
    if (!BEFORE_A_VALUE.includes(text[start - 1] ?? ' ') || !NUMBER.test(text)) continue
    end = LONG_NUMBER.lastIndex = Math.max(end, NUMBER.lastIndex)
    const number = readExactNumber(text.slice(start, NUMBER.lastIndex))
    if (typeof number === 'number' || isInString(start)) continue
    lifted += `${text.slice(copied, start)}"${numberMark()}${numbers.push(number) - 1}"`
    copied = end
  }
  return lifted + text.slice(copied)
}

/** What JSON.parse made of `text`, or the same with exact numbers if it has changed any. */
export function withExactNumbers(parsed: unknown, text: string): unknown {
  if (!MANY_DIGITS.test(text) && !LONG_EXPONENT.test(text)) return parsed
  const numbers: unknown[] = []
  const lifted = liftNumbers(text, numbers)
  if (numbers.length === 0) return parsed
  const mark = numberMark()
  const root = { value: JSON.parse(lifted) }
  // A reviver would recurse, and nothing has bounded the depth yet.
  const pending: Record<string, unknown>[] = [root]
  for (let holder = pending.pop(); holder; holder = pending.pop()) {
    for (const key of Array.isArray(holder) ? holder.keys() : Object.keys(holder)) {
      const item = holder[key]
      if (isContainer(item)) pending.push(item)
      else if (typeof item === 'string' && item.startsWith(mark))
        holder[key] = numbers[Number(item.slice(mark.length))]
    }
  }
  return root.value
}
