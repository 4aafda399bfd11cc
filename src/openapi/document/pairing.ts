import { isPart, type Pattern, readDocumentedPattern } from '../../routes/pattern.js'
import { RouteTable } from '../../routes/table.js'
import { admits } from '../schema/admits.js'
import { type Operation, partsOfPath } from './model.js'
import { routeKeyOf, templateOf, urlsOf } from './urls.js'

/** The operation of the next version that serves the requests of an old one. */
export interface Successor {
  readonly operation: Operation
  /**
   * How it was found: it is declared with `was`, it has the same URL, it has the same path under another base
   * path, or its template takes a URL that had fixed text there.
   */
  readonly by: 'was' | 'url' | 'path' | 'template'
  /** For each part of its path, what the old URL has there: a part such as `{id}`, or fixed text. */
  readonly parts: ReadonlyMap<string, string>
}

interface Route {
  readonly operation: Operation
  readonly url: string
  readonly pattern: Pattern
}

function alignParts(oldUrl: string, url: string): Map<string, string> {
  const oldSegments = oldUrl.split('/')
  const parts = new Map<string, string>()
  for (const [at, segment] of url.split('/').entries()) {
    const old = oldSegments[at] ?? ''
    const [names, oldNames] = [partsOfPath(segment), partsOfPath(old)]
    const isAlike = segment.replace(/\{[^}]*\}/g, '{}') === old.replace(/\{[^}]*\}/g, '{}')
    for (const [index, name] of names.entries()) parts.set(name, isAlike ? `{${oldNames[index]}}` : old)
  }
  return parts
}

/** Whether an operation's path parameters allow the fixed texts of a URL. */
function takesTexts({ operation, url }: Route, oldUrl: string): boolean {
  const parts = alignParts(oldUrl, url)
  return operation.parameters.every(({ name, in: location, schema }) => {
    const text = location === 'path' ? parts.get(name) : undefined
    if (text === undefined || text.includes('{') || !schema) return true
    return [text, [text], Number(text)].some((value) => !Number.isNaN(value) && admits([schema], value))
  })
}

/** A document's operations, by the URLs that they serve. */
class Routes {
  readonly #byKey = new Map<string, Route[]>()
  readonly #table = new RouteTable<Route>()

  constructor(operations: readonly Operation[], urlsOfOne: (operation: Operation) => readonly string[]) {
    for (const operation of operations) {
      for (const url of urlsOfOne(operation)) {
        const route = { operation, url, pattern: readDocumentedPattern(url) }
        const key = routeKeyOf({ method: operation.method, path: url })
        if (!this.#byKey.has(key)) this.#byKey.set(key, [])
        this.#byKey.get(key)?.push(route)
        this.#table.add(route)
      }
    }
  }

  at(method: string, url: string): readonly Route[] {
    return this.#byKey.get(routeKeyOf({ method, path: url })) ?? []
  }

  /** The routes whose templates take a URL, the most specific first. */
  taking(method: string, url: string): Route[] {
    const routes = this.#table.find(url, {}).paths.flat()
    const hasWholeParts = ({ pattern }: Route) =>
      pattern.steps.every((step) => step.length === 1 || isPart(step))
    return routes.filter(
      (route) => route.operation.method === method && (!hasWholeParts(route) || takesTexts(route, url)),
    )
  }
}

/** Operations can share a URL, as callbacks do. They then go by their path as written, and by their order. */
function chooseTwin(
  operation: Operation,
  before: readonly Route[],
  after: readonly Route[],
): Route | undefined {
  const withItsKey = (routes: readonly Route[]) =>
    routes.filter((route) => route.operation.key === operation.key)
  const index = withItsKey(before).findIndex((route) => route.operation === operation)
  return withItsKey(after)[index] ?? after[0]
}

/**
 * Gives each old operation its successor. One that has none was removed. The server and the proof both ask this,
 * so they agree. `moved` holds the operations that a `was` leads to, and `toAppPath` takes the version out of a URL.
 */
export function pairOperations(
  old: readonly Operation[],
  now: readonly Operation[],
  moved: ReadonlyMap<Operation, Operation> = new Map(),
  toAppPath = (url: string) => url,
): Map<Operation, Successor> {
  // The path of a webhook or a callback is a name or an expression, which no server's URL comes before.
  const pathsOf = ({ path }: Operation) => [path.startsWith('/') ? templateOf(path) : path]
  const fullPathsOf = (operation: Operation) =>
    operation.path.startsWith('/') ? urlsOf(operation).map(toAppPath) : pathsOf(operation)
  const ways = (
    [
      ['url', fullPathsOf],
      ['path', pathsOf],
    ] as const
  ).map(([by, urlsOfOne]) => ({
    by,
    urlsOfOne,
    before: new Routes(old, urlsOfOne),
    after: new Routes(now, urlsOfOne),
  }))

  function successorOf(operation: Operation): Successor | undefined {
    const { method } = operation
    const declared = moved.get(operation)
    if (declared) {
      const kept = partsOfPath(declared.path).filter((name) => partsOfPath(operation.path).includes(name))
      return { operation: declared, by: 'was', parts: new Map(kept.map((name) => [name, `{${name}}`])) }
    }
    for (const { by, urlsOfOne, before, after } of ways) {
      for (const url of urlsOfOne(operation)) {
        const twin = chooseTwin(operation, before.at(method, url), after.at(method, url))
        if (twin) return { operation: twin.operation, by, parts: alignParts(url, twin.url) }
      }
    }
    for (const { urlsOfOne, before, after } of ways) {
      for (const url of urlsOfOne(operation).filter((path) => path.startsWith('/'))) {
        const [route] = after.taking(method, url)
        // A template that already stood beside the fixed path, and would have taken it, means something else.
        const stoodBeside = route && before.at(method, route.url).some((earlier) => takesTexts(earlier, url))
        if (route && !stoodBeside)
          return { operation: route.operation, by: 'template', parts: alignParts(url, route.url) }
      }
    }
    return undefined
  }

  const successors = new Map<Operation, Successor>()
  for (const operation of old) {
    const successor = successorOf(operation)
    if (successor) successors.set(operation, successor)
  }
  return successors
}
