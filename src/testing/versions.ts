import coerce from 'semver/functions/coerce.js'
import satisfies from 'semver/functions/satisfies.js'

/** The release that a version belongs to: `1.0.0.Beta1` and `1.0.0-SNAPSHOT` count as `1.0.0`. */
export function readVersion(text: unknown): string | undefined {
  return /^v?\d/.test(String(text).trim()) ? coerce(String(text))?.version : undefined
}

function toSemverRange(range: string): string {
  if (range.trim() === 'all') return '*'
  // The dash of a range, as against that of "1.0.0-SNAPSHOT", is not followed by a letter.
  const ends = range.split(/-(?![a-z])/i).map((end) => end.trim())
  const bounds = ends.map((end, index) =>
    end === '' ? '' : `${index === 0 ? '>=' : '<='}${readVersion(end)}`,
  )
  if (ends.length !== 2 || ends.join('') === '' || ends.some((end) => end !== '' && !readVersion(end))) {
    throw new Error(`[${range}] is not a version range such as "7.0.0 - 7.9.99", " - 6.99.99" or "all"`)
  }
  return bounds.join(' ').trim()
}

/** Compiles ranges joined by commas. Both ends of each are inclusive. */
export function versionRange(ranges: unknown): (version: string) => boolean {
  const range = String(ranges).split(',').map(toSemverRange).join(' || ')
  return (version) => satisfies(version, range)
}
