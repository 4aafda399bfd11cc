import { readFileSync } from 'node:fs'
import { readMarkedText } from '../body/text.js'
import type { SpecChange } from './diff.js'

// Blank lines, comments, and the rest of what `spec diff` prints, so that its output can be saved as it is.
const PASSED_OVER = /^(?:$|#|(?:allowed|exempt|invalid|unused)\s|\d+ breaking,)/

/** A break without its verdict and the reason for that, which depends on how the releases are compared. */
const essence = (line: string) =>
  line
    .replace(/\s+/g, ' ')
    .replace(/^(?:breaking|accepted) /, '')
    .replace(/ (?:without being deprecated first|within a major)$/, '')

/** Reads a file of the breaks that an author means, a line each as `spec diff` prints them. */
export function readAccepted(file: string) {
  const lines = readMarkedText(readFileSync(file))
    .split(/\r\n?|\n/)
    .map((line, index) => ({ text: line.trim(), place: `${file}:${index + 1}` }))
    .filter(({ text }) => !PASSED_OVER.test(text))
    .map(({ text, place }) => ({ place, entry: essence(text.replace(/\s#(?:\s.*)?$/, '').trim()) }))
  const entries = new Set(lines.map(({ entry }) => entry))
  const used = new Set<string>()
  return {
    covers({ api, verdict, message }: SpecChange): boolean {
      const entry = essence(`${api}: ${message}`)
      if (verdict !== 'breaking' || !entries.has(entry)) return false
      used.add(entry)
      return true
    },
    /** The lines that have covered no break so far. */
    unused: () =>
      lines.filter(({ entry }) => !used.has(entry)).map(({ place, entry }) => `${place}: ${entry}`),
  }
}
