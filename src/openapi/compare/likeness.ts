import { distance } from 'fastest-levenshtein'

/** A name as its lower-case words, whatever its case and punctuation. */
export type Words = readonly string[]

export const wordsOf = (name: string): Words =>
  name
    .replace(/(?<=[\p{Ll}\p{N}])(?=\p{Lu})/gu, ' ')
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu) ?? []

// One of these turns a name into its opposite, or into that of a neighbour.
const QUALIFIERS = new Set('not no non un min max old new previous next first last total original'.split(' '))

const SYNONYMS = [
  'name title label',
  'count size limit pagesize perpage',
  'offset skip',
  'q query search',
  'sort order orderby sortby',
  'description summary',
  'message detail',
  'status state',
  'type kind',
  'url uri href link',
].map((group) => group.split(' '))

export const isRespelled = (one: Words, other: Words) => one.length > 0 && one.join('') === other.join('')

/** Such as `canceled` and `cancelled`, but not `address1` and `address2`. */
function differsByALetter(one: string, other: string): boolean {
  const isLong = Math.min(one.length, other.length) >= 6
  return isLong && one.replace(/\D/g, '') === other.replace(/\D/g, '') && distance(one, other) === 1
}

/** Such as `created` and `createdAt`. */
function addsOneWord(short: Words, long: Words): boolean {
  const added = long.filter((word) => !short.includes(word))
  return (
    short.length > 0 &&
    long.length === short.length + 1 &&
    added.length === 1 &&
    !QUALIFIERS.has(added.join())
  )
}

/** Whether two names likely mean the same. */
export function areRelated(one: Words, other: Words): boolean {
  const [a, b] = [one.join(''), other.join('')]
  if (`${a}s` === b || `${b}s` === a || differsByALetter(a, b)) return true
  if (addsOneWord(one, other) || addsOneWord(other, one)) return true
  return SYNONYMS.some((group) => group.includes(a) && group.includes(b))
}

/** 1 for another spelling of a name, 0.7 for one that likely means the same, and else 0. */
export function likeness(one: string, other: string): number {
  const [a, b] = [wordsOf(one), wordsOf(other)]
  if (isRespelled(a, b)) return 1
  return areRelated(a, b) ? 0.7 : 0
}

/** Such as `asc` and `ascending`. */
export function isAbbreviated(one: Words, other: Words): boolean {
  const [a = '', b = ''] = [one[0], other[0]]
  const areSingleWords = one.length === 1 && other.length === 1
  return areSingleWords && Math.min(a.length, b.length) >= 3 && (a.startsWith(b) || b.startsWith(a))
}

// Beyond this many pairs, a guess is neither quick nor of use.
const MOST_PAIRS = 10_000

/** Pairs items off by each test in turn, the surest first. An item that two others would fit gets none. */
export function pairUp<Item>(
  olds: readonly Item[],
  news: readonly Item[],
  tests: readonly ((old: Item, now: Item) => boolean)[],
): Map<Item, Item> {
  const pairs = new Map<Item, Item>()
  if (olds.length * news.length > MOST_PAIRS) return pairs
  for (const fits of tests) {
    const taken = new Set(pairs.values())
    const candidates = olds
      .filter((old) => !pairs.has(old))
      .flatMap((old) => news.filter((now) => !taken.has(now) && fits(old, now)).map((now) => ({ old, now })))
    const counts = new Map<Item, number>()
    for (const item of candidates.flatMap(Object.values)) counts.set(item, (counts.get(item) ?? 0) + 1)
    for (const { old, now } of candidates)
      if (counts.get(old) === 1 && counts.get(now) === 1) pairs.set(old, now)
  }
  return pairs
}
