import type { Exchange } from '../read/exchange.js'
import { looksLikeId } from './ids-and-times.js'
import { entryOf, visitLeaves } from './leaves.js'
import { SEGMENT, type TestData } from './test-data.js'

/** The routes that share their first segments. */
class RouteTree {
  readonly children = new Map<string, RouteTree>()
  template: readonly string[] | undefined

  add(template: readonly string[]): void {
    const enter = (tree: RouteTree, part: string) =>
      entryOf(tree.children, isParameter(part) ? '{}' : part, () => new RouteTree())
    const leaf = template.reduce(enter, this)
    // The lesser of two spellings, so that the order of the calls does not decide.
    if (!leaf.template || template.join() < leaf.template.join()) leaf.template = template
  }

  find(segments: readonly string[], at = 0): readonly string[] | undefined {
    const segment = segments[at]
    if (segment === undefined) return this.template
    const literal = this.children.get(segment)?.find(segments, at + 1)
    return literal ?? (segment === '' ? undefined : this.children.get('{}')?.find(segments, at + 1))
  }
}

export const isParameter = (part: string) => part.startsWith('{')

/** `/books/:id` as `/books/{id}`. The root of a router that is mounted at `/books` comes as `/books/`. */
export const inBraces = (pattern: string) =>
  pattern.replace(/(?<=.)\/$/, '').replace(/\/:(\w+)(?:\([^/]*\)|\{[^/]*\})?\??(?=\/|$)/g, '/{$1}')

/** The route's pattern, if it describes the path that the client sent. That of a moved route does not. */
export function templateFromPattern({ pattern, segments }: Exchange): string[] | undefined {
  const parts = inBraces(pattern ?? '')
    .split('/')
    .slice(1)
  const prefix = segments.length - parts.length
  const fits = (part: string, at: number) => /^\{\w+\}$/.test(part) || part === segments[prefix + at]
  if (parts.length === 0 || prefix < 0 || !parts.every(fits)) return undefined
  return [...segments.slice(0, prefix).map((segment) => (looksLikeId(segment) ? '{id}' : segment)), ...parts]
}

/** Finds which parts of a path are parameters: by the old release's routes, or else by what the runs show. */
export class Paths {
  readonly #data: TestData
  readonly #routes = new RouteTree()
  /** The segments that look like words, and whether a body or a Location has each as a value, as it has a slug. */
  readonly #words = new Map<string, boolean>()
  readonly #routeWords = new Set<string>()

  constructor(data: TestData) {
    this.#data = data
  }

  learn(exchange: Exchange, isOld: boolean): void {
    const template = isOld ? templateFromPattern(exchange) : undefined
    if (template) this.#routes.add(template)
    if (this.#routes.find(exchange.segments)) return
    for (const segment of exchange.segments.slice(1))
      if (!looksLikeId(segment)) this.#words.set(segment, false)
  }

  /** Whether some word is not in the paths of every run, so that `learnValues` must tell what it is. */
  get hasDoubtfulWords(): boolean {
    return [...this.#words.keys()].some((word) => !this.#data.isSentInEveryRun(SEGMENT, word))
  }

  learnValues({ request, response }: Exchange): void {
    const location = response.headers.get('location')?.split('/').at(-1)
    visitLeaves([request.body.value, response.body.value, location], (value) => {
      if (this.#words.has(value as string)) this.#words.set(value as string, true)
    })
  }

  #isValue(segment: string): boolean {
    if (looksLikeId(segment)) return true
    if (this.#data.isSentInEveryRun(SEGMENT, segment) || /^v\d+(?:\.\d+)*$/.test(segment)) return false
    return this.#words.get(segment) === true || /[\d@ ]|[A-Z][^A-Z]*[A-Z][^A-Z]*[A-Z]/.test(segment)
  }

  /** Such as `['books', '{id}']`. */
  templateOf(segments: readonly string[]): readonly string[] {
    let count = 0
    const guess = (segment: string) => (this.#isValue(segment) ? `{id${++count > 1 ? count : ''}}` : segment)
    const template = this.#routes.find(segments) ?? segments.map(guess)
    for (const part of template) if (!isParameter(part)) this.#routeWords.add(part)
    return template
  }

  isRouteWord(segment: string): boolean {
    return this.#routeWords.has(segment)
  }

  /** No test need follow a link, so a word that no route has counts as a slug, unless an id stands beside it. */
  templateOfLink(segments: readonly string[]): readonly string[] {
    const isId = (at: number) => looksLikeId(segments[at] ?? '')
    const isFixed = (segment: string, at: number) =>
      !isId(at) && (at === 0 || this.isRouteWord(segment) || isId(at - 1) || isId(at + 1))
    const guess = (segment: string, at: number) => (isFixed(segment, at) ? segment : '{}')
    return (this.#routes.find(segments) ?? segments.map(guess)).map((part) =>
      isParameter(part) ? '{id}' : part,
    )
  }
}
