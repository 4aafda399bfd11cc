import { distance } from 'fastest-levenshtein'

const bare = (name: string) => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '')

/** From 0 to 1. Case and punctuation do not count, and a name is much like one that contains it. */
export function likeness(one: string, other: string): number {
  const [a, b] = [bare(one), bare(other)]
  const score = 1 - distance(a, b) / Math.max(a.length, b.length, 1)
  const isContained = Math.min(a.length, b.length) > 1 && (a.includes(b) || b.includes(a))
  return isContained ? Math.max(score, 0.6) : score
}

/** Pairs some off, the best score first. A score of 0 is no pair. */
export function pairUp<Item>(
  olds: readonly Item[],
  news: readonly Item[],
  score: (old: Item, now: Item) => number,
) {
  const candidates = olds.flatMap((old) => news.map((now) => ({ old, now, score: score(old, now) })))
  const pairs = new Map<Item, Item>()
  const taken = new Set<Item>()
  for (const { old, now } of candidates.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score)) {
    if (pairs.has(old) || taken.has(now)) continue
    pairs.set(old, now)
    taken.add(now)
  }
  return pairs
}
