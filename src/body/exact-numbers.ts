import { ExactDecimal, isExactNumber } from './exact-decimal.js'
import { withExactNumbers } from './exact-json.js'
import { isContainer } from './guard.js'
import { numberMark } from './mark.js'

/** JSON.parse, but a number that a double would change comes as a bigint or an exact decimal. */
export function parseExactJson(text: string): unknown {
  return withExactNumbers(JSON.parse(text), text)
}

/** A marked string to JSON.stringify, and still the number to whatever converts it. */
class Marked extends ExactDecimal {
  override toJSON(): string {
    return numberMark() + this.text
  }
}

// Ordinary values are shallower, and so pay nothing for the search for cycles.
const SUSPECT_DEPTH = 32

export const hasToJson = (value: unknown): value is { toJSON(key: string): unknown } =>
  typeof (value as { toJSON?: unknown } | null | undefined)?.toJSON === 'function'

function markWithin(holder: Record<string, unknown>, depth: number, above: Set<unknown>): unknown {
  if (Array.isArray(holder)) {
    let copy: unknown[] | undefined
    for (let index = 0; index < holder.length; index++) {
      const marked = mark(holder[index], index, depth, above)
      if (marked === undefined) continue
      copy ??= [...holder]
      copy[index] = marked
    }
    return copy
  }
  let copy: Record<string, unknown> | undefined
  for (const key in holder) {
    const marked = mark(holder[key], key, depth, above)
    if (marked === undefined || !Object.hasOwn(holder, key)) continue
    copy ??= { ...holder }
    copy[key] = marked
  }
  return copy
}

/** Returns undefined where there is nothing to mark. */
function mark(value: unknown, key: string | number, depth: number, above: Set<unknown>): unknown {
  // An app that has given bigints a toJSON has said how they are written.
  if (typeof value === 'bigint') return hasToJson(value) ? undefined : new Marked(String(value))
  if (typeof value !== 'object' || value === null) return undefined
  if (value instanceof ExactDecimal) return new Marked(value.text)
  if (value instanceof Date || ArrayBuffer.isView(value)) return undefined
  const data = hasToJson(value) ? value.toJSON(String(key)) : value
  if (!isContainer(data)) return isExactNumber(data) ? new Marked(String(data)) : undefined
  if (depth < SUSPECT_DEPTH) return markWithin(data, depth + 1, above)
  if (above.has(value)) throw new TypeError('a value holds itself')
  above.add(value)
  const marked = markWithin(data, depth + 1, above)
  above.delete(value)
  return marked
}

/**
 * Prepares a value for a JSON.stringify that is not ours: the same value if it holds no exact number, and
 * else a copy whose JSON goes through `restoreExactNumbers`.
 */
export function markExactNumbers(value: unknown): unknown {
  try {
    return mark(value, '', 0, new Set()) ?? value
  } catch {
    // The serializer will meet the same cycle or failing getter, and report it in its own words.
    return value
  }
}

let marked: RegExp | undefined

/** Turns the strings that `markExactNumbers` left in JSON, or in JSON quoted within it, into the numbers. */
export function restoreExactNumbers(json: string): string {
  marked ??= new RegExp(String.raw`(\\?)"${numberMark()}([-+.\deE]+)\1"`, 'g')
  return json.includes(numberMark()) ? json.replace(marked, '$2') : json
}

/**
 * `parsed` is what an app's own parser made of the JSON that we read as `exact`. Puts our exact numbers into
 * it wherever it has their rounded value, and leaves whatever else that parser did.
 */
export function keepExactNumbers(parsed: unknown, exact: unknown): unknown {
  const root = { value: parsed }
  const pending: [theirs: Record<string, unknown>, ours: Record<string, unknown>][] = [
    [root, { value: exact }],
  ]
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    const [theirs, ours] = pair
    for (const key of Object.keys(ours)) {
      if (!Object.hasOwn(theirs, key)) continue
      const [their, our] = [theirs[key], ours[key]]
      if (isContainer(their) && isContainer(our)) pending.push([their, our])
      else if (isExactNumber(our) && their === Number(our)) Reflect.set(theirs, key, our)
    }
  }
  return root.value
}
