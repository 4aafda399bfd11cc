import type { Pattern } from '../../routes/pattern.js'
import { unescaped } from '../../routes/spelling.js'

const PLAIN_SEGMENT = /(?<=\/)[\w-]+(?=\/|$)/g
/** It stands for a segment, and no path can hold it. */
const ANY_SEGMENT = '\n'

/**
 * Gives a text that is the same for paths which these patterns cannot tell apart, such as `/books/1` and `/books/2`.
 * It replaces each plain segment that has nothing in common with any pattern's fixed text.
 */
export function pathShaper(patterns: Iterable<Pattern>): (path: string) => string {
  const wholeSegments = new Set<string>()
  const pieces = new Set<string>()
  for (const { steps } of patterns) {
    for (const step of steps) {
      const texts = step.map((text) => unescaped(text).toLowerCase())
      if (texts.length === 1) wholeSegments.add(texts[0] as string)
      // A segment fits `{id}.json` only if it has all the fixed text, so the longest piece is enough to tell.
      else if (texts.length > 2 || texts.some(Boolean))
        pieces.add(texts.reduce((a, b) => (b.length > a.length ? b : a)))
    }
  }
  const plainPieces = [...pieces].filter((piece) => /^[\w-]*$/.test(piece))
  const shapeOf = (segment: string) => {
    const text = segment.toLowerCase()
    return wholeSegments.has(text) || plainPieces.some((piece) => text.includes(piece))
      ? segment
      : ANY_SEGMENT
  }
  return (path) => path.replace(PLAIN_SEGMENT, shapeOf)
}
