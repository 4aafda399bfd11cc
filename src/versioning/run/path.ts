import { splitPath, unescaped } from '../../routes/spelling.js'
import { REST, type Route } from '../declare/route.js'

/** The parts of a path by their names, still percent-encoded. */
export type Parts = Map<string, string>

/** The texts between the fixed ones of a segment such as `{name}.{format}`. */
function partsWithin(segment: string, [first = '', ...texts]: readonly string[]): string[] | undefined {
  const last = texts.pop() ?? ''
  const lower = segment.replace(/[A-Z]/g, (letter) => letter.toLowerCase())
  if (!lower.startsWith(first.toLowerCase()) || !lower.endsWith(last.toLowerCase())) return undefined
  const parts: string[] = []
  let at = first.length
  for (const text of texts) {
    const found = lower.indexOf(text.toLowerCase(), at + 1)
    if (found < 0) return undefined
    parts.push(segment.slice(at, found))
    at = found + text.length
  }
  return [...parts, segment.slice(at, segment.length - last.length)]
}

function segmentsFor({ pattern }: Route, path: string): string[] {
  const { segments } = splitPath(path, {})
  const fixedPart = segments.slice(0, pattern.steps.length)
  const hasLength = pattern.isPrefix || segments.length === pattern.steps.length
  const isPlain =
    hasLength && fixedPart.every((segment, at) => segment !== '' || pattern.steps[at]?.length === 2)
  // Only a router that tidies a path can have matched any other.
  return isPlain ? segments : splitPath(path, { doubleSlashes: true, dotSegments: true }).segments
}

/** Reads the parts of a path that the route has matched. */
export function readParts(route: Route, path: string): Parts {
  const { steps, isPrefix } = route.pattern
  const segments = segmentsFor(route, path)
  const values = steps.flatMap((step, at) => {
    if (step.length === 1) return []
    const segment = segments[at] ?? ''
    return partsWithin(segment, step) ?? partsWithin(unescaped(segment), step)?.map(encodeURIComponent) ?? []
  })
  const parts: Parts = new Map(route.parts.map((name, at) => [name, values[at] ?? '']))
  const rest = segments.slice(steps.length).map((segment) => `/${segment}`)
  if (isPrefix) parts.set(REST, rest.join('') + (path.endsWith('/') ? '/' : ''))
  return parts
}

/** A URL parser would take such a segment for a step up, or for none. */
export const isUnsafeSegment = (segment: string) => /^(\.|%2e){0,2}$/i.test(segment)

/** Writes the route's path. A part that is not given stays a placeholder. */
export function writePath({ pattern, parts: names }: Route, parts: Parts): string {
  let index = 0
  const nextPart = () => parts.get(names[index++] as string) ?? '-'
  const segments = pattern.steps.map((step) =>
    step.map(encodeFixed).reduce((text, fixed) => text + nextPart() + fixed),
  )
  const end = pattern.isPrefix ? (parts.get(REST) ?? '') : pattern.endsInSlash ? '/' : ''
  return segments.map((segment) => `/${segment}`).join('') + end || '/'
}

const encodeFixed = (text: string) => text.replace(/[^ -~]+/g, encodeURIComponent)

export const paramsOf = (route: Route, path: string): Record<string, string> =>
  Object.fromEntries([...readParts(route, path)].map(([name, value]) => [name, unescaped(value)]))
