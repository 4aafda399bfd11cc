import type { Request } from 'express'
import { type Layer, matchOf, type Step, stackOf, walk } from './stack.js'

const MAX_LABELS = 16
const labels = new WeakMap<Layer, Map<string, string>>()

const nextInKind = (char: string) =>
  /\d/.test(char) ? String((Number(char) + 1) % 10) : char === 'a' ? 'b' : 'a'

/** A router keeps only a matcher for its path, so a segment counts as its own text if no other one matches. */
function describe(layer: Layer, matched: string, params: Record<string, unknown>): string {
  const segments = matched.replace(/\/$/, '').split('/')
  const names = Object.keys(params)
  const described = segments.map((segment, at) => {
    const changed = [...segment].map(
      (char, place) => segment.slice(0, place) + nextInKind(char) + segment.slice(place + 1),
    )
    const others = [`${segment}0`, `${segment}a`, ...changed].map((other) =>
      segments.with(at, other).join('/'),
    )
    const isFixed = segment === '' || others.every((other) => matchOf(layer, other)?.path !== other)
    return isFixed ? segment : names.length > 0 ? `:${names.shift()}` : '*'
  })
  return described.join('/').replace(/(?:\/\*)+/g, '/*')
}

/** The path that a router was added at, and never the client's text. */
function prefixOf(layer: Layer, path: string): string {
  const match = matchOf(layer, path)
  if (!match) return ''
  if (match.pattern !== undefined) return String(match.pattern).replace(/^\/$|(?<=\w)\/$/, '')
  const known = labels.get(layer) ?? new Map<string, string>()
  labels.set(layer, known)
  const key = Object.keys(match.params).join() || match.path.toLowerCase()
  if (!known.has(key) && known.size < MAX_LABELS) {
    const lower = match.path.toLowerCase()
    known.set(key, describe(layer, matchOf(layer, lower) ? lower : match.path, match.params))
  }
  return known.get(key) ?? '/*'
}

export function declaredPath({ layer, path, routers }: Step): string {
  const prefixes = routers.map((router) => prefixOf(router.layer, router.path))
  return prefixes.join('') + (layer.route ? layer.route.path : prefixOf(layer, path))
}

/** The whole path pattern of the route that the request reached. */
export function patternOf(req: Request, path: string): string | undefined {
  if (!req.route) return undefined
  for (const step of walk(stackOf(req.app), path))
    if (step.layer.route === req.route) return declaredPath(step)
  const { mountpath } = req.app
  return (mountpath === '/' ? '' : String(mountpath)) + req.route.path
}
