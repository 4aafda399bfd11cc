import { looksLikeId } from '../../ids-and-times.js'
import type { Exchange } from '../../read/exchange.js'
import { entryOf, visitLeaves } from '../leaves.js'
import type { Side } from '../runs.js'
import { SEGMENT, type TestData } from './test-data.js'

/** The routes that share their first segments. */
class RouteTree {
  readonly children = new Map<string, RouteTree>()
  #template: readonly string[] | undefined
  #rank: string | undefined

  add(template: readonly string[], isOld: boolean): void {
    const enter = (tree: RouteTree, part: string) =>
      entryOf(tree.children, isParameter(part) ? '{}' : part, () => new RouteTree())
    const leaf = template.reduce(enter, this)
    // The old release names the parameters. Among its spellings the order of the calls must not decide.
    const rank = `${isOld ? 0 : 1}${template}`
    if (leaf.#rank === undefined || rank < leaf.#rank) [leaf.#template, leaf.#rank] = [template, rank]
  }

  find(segments: readonly string[], at = 0): readonly string[] | undefined {
    const segment = segments[at]
    if (segment === undefined) return this.#template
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

// A route's own words have no digits or spaces, few capitals, and some vowels.
const MADE_UP = /[\d@ ]|(?:[A-Z][^A-Z]*){3}|[b-df-hj-np-tv-xz]{5}/

/** Finds which parts of a path are parameters: by the recorded routes, or else by what the runs show. */
export class Paths {
  readonly #data: TestData
  readonly #routes = new RouteTree()
  /** The segments that look like words, each with a segment that came before it. */
  readonly #words = new Map<string, string>()
  /** Those words that a body or a Location has as a value, as it has a slug. */
  readonly #slugs = new Set<string>()
  /** The segments after which the two old runs have different words. */
  #beforeRandomWords: Set<string> | undefined
  readonly #routeWords = new Set<string>()

  constructor(data: TestData) {
    this.#data = data
  }

  learn(side: Side, exchange: Exchange): void {
    const { segments } = exchange
    const template = templateFromPattern(exchange)
    if (template) this.#routes.add(template, side !== 'now')
    if (this.#routes.find(segments)) return
    for (const [at, segment] of segments.entries())
      if (at > 0 && !looksLikeId(segment)) this.#words.set(segment, segments[at - 1] as string)
  }

  /** Whether some word is not in the paths of every run, so that `learnValues` must tell what it is. */
  get hasDoubtfulWords(): boolean {
    return [...this.#words.keys()].some((word) => !this.#data.isSentInEveryRun(SEGMENT, word))
  }

  learnValues({ request, response }: Exchange): void {
    const location = response.headers.get('location')?.split('/').at(-1)
    visitLeaves([request.body.value, response.body.value, location], (value) => {
      if (this.#words.has(value as string)) this.#slugs.add(value as string)
    })
  }

  #isValue(segment: string, before: string | undefined): boolean {
    if (looksLikeId(segment)) return true
    if (this.#data.isSentInEveryRun(SEGMENT, segment) || /^v\d+(?:\.\d+)*$/.test(segment)) return false
    this.#beforeRandomWords ??= new Set(
      [...this.#words].flatMap(([word, previous]) =>
        this.#data.isSentInOneOldRun(SEGMENT, word) ? previous : [],
      ),
    )
    return (
      this.#slugs.has(segment) ||
      MADE_UP.test(segment) ||
      (before !== undefined && this.#beforeRandomWords.has(before))
    )
  }

  /** Such as `['books', '{id}']`. */
  templateOf(segments: readonly string[]): readonly string[] {
    let count = 0
    const guess = (segment: string, at: number) =>
      this.#isValue(segment, segments[at - 1]) ? `{id${++count > 1 ? count : ''}}` : segment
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
