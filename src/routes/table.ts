import { fits, isPart, type Pattern, type Step } from './pattern.js'
import { type PathSpelling, splitPath, unescaped } from './spelling.js'

// What routers read in different ways: escapes, backslashes, empty and dot segments, and a final slash.
const UNUSUAL = /[^!-~]|[%\\"<>`{}^|]|\/[/.]|.\/$/

class Branch<Route extends { readonly pattern: Pattern }> {
  readonly step: Step
  /** By their text without case or escapes. */
  readonly fixed = new Map<string, Branch<Route>[]>()
  /** Those with more fixed text come first. */
  readonly variable: Branch<Route>[] = []
  readonly routes: Route[] = []
  readonly prefixes: Route[] = []
  readonly rests: Route[] = []
  /** Stands for the paths that go on from here, but that no child takes. */
  readonly deadEnd = {}
  /** Whether a route here ends in a slash, which some routers overlook. */
  hasFinalSlash = false

  constructor(step: Step) {
    this.step = step
  }

  /** The child that takes a plain segment under every spelling, or null for none. Undefined unless that is clear. */
  onlyChild(segment: string): Branch<Route> | null | undefined {
    const { variable } = this
    const fixed = this.fixed.size > 0 ? this.fixed.get(segment.toLowerCase()) : undefined
    if (fixed)
      return fixed.length + variable.length === 1 && fixed[0]?.step[0] === segment ? fixed[0] : undefined
    const part = variable[0]
    if (!part) return null
    return variable.length === 1 && isPart(part.step) ? part : undefined
  }

  child(step: Step): Branch<Route> {
    const key = unescaped(step.join('{}')).toLowerCase()
    if (step.length === 1 && !this.fixed.has(key)) this.fixed.set(key, [])
    const siblings = step.length === 1 ? (this.fixed.get(key) as Branch<Route>[]) : this.variable
    const known = siblings.find((sibling) => sibling.step.join('{}') === step.join('{}'))
    if (known) return known
    const child = new Branch<Route>(step)
    siblings.push(child)
    siblings.sort((a, b) => b.step.join('').length - a.step.join('').length)
    return child
  }
}

function spelled(text: string, { escapes, anyCase }: PathSpelling): string {
  const plain = escapes ? unescaped(text) : text
  return anyCase ? plain.toLowerCase() : plain
}

function takes(step: Step, segment: string, spelling: PathSpelling): boolean {
  if (isPart(step)) return segment !== '' || spelling.emptyParts === true
  if (step.length === 1 && step[0] === segment) return true
  const sent = spelled(segment, spelling)
  const texts = step.map((text) => spelled(text, spelling))
  if (step.length > 1) return fits(texts, sent)
  // A router that compares without decoding was given the pattern as it is sent.
  return texts[0] === sent || spelled(encodeURI(step[0] as string), spelling) === sent
}

export interface Matches<Route> {
  /** The routes of each matching path, the most specific path first. */
  readonly paths: Route[][]
  /** The routes that end in `/*`, the widest first. */
  readonly prefixes: Route[]
}

/** Routes by their path pattern. A look-up visits no branch twice. */
export class RouteTable<Route extends { readonly pattern: Pattern }> {
  readonly #root = new Branch<Route>([])

  add(route: Route): void {
    const { steps, isPrefix, takesRest } = route.pattern
    const branch = steps.reduce((parent, step) => parent.child(step), this.#root)
    branch.hasFinalSlash ||= route.pattern.endsInSlash
    branch[isPrefix ? 'prefixes' : takesRest ? 'rests' : 'routes'].push(route)
  }

  /**
   * An object that all paths share for which `find` gives the same under every spelling, so that a caller can
   * remember what follows from it. Undefined for a path that takes more than one way through the table.
   */
  placeOf(path: string): object | undefined {
    if (path[0] !== '/' || UNUSUAL.test(path)) return undefined
    let branch = this.#root
    for (let start = 1; start < path.length; ) {
      const slash = path.indexOf('/', start)
      const end = slash < 0 ? path.length : slash
      const child = branch.onlyChild(path.slice(start, end))
      if (!child) return child === null ? branch.deadEnd : undefined
      branch = child
      start = end + 1
    }
    return branch.hasFinalSlash ? undefined : branch
  }

  find(path: string, spelling: PathSpelling): Matches<Route> {
    const { segments, endsInSlash } = splitPath(path, spelling)
    const paths: Route[][] = []
    const prefixes: Route[] = []

    function arrive({ routes, variable }: Branch<Route>): void {
      const exact = routes.filter(({ pattern }) => pattern.endsInSlash === endsInSlash)
      if (exact.length > 0) paths.push(exact)
      if (spelling.trailingSlash && exact.length < routes.length) paths.push(routes)
      const part = endsInSlash && spelling.emptyParts && variable.find(({ step }) => isPart(step))
      if (part && !spelling.trailingSlash) paths.push(part.routes)
    }
    function visit(branch: Branch<Route>, depth: number): void {
      const segment = segments[depth]
      if (segment === undefined) arrive(branch)
      else {
        for (const child of branch.fixed.get(unescaped(segment).toLowerCase()) ?? [])
          if (takes(child.step, segment, spelling)) visit(child, depth + 1)
        for (const child of branch.variable) if (takes(child.step, segment, spelling)) visit(child, depth + 1)
      }
      if (branch.rests.length > 0 && (segment !== undefined || endsInSlash)) paths.push(branch.rests)
      if (branch.prefixes.length > 0) prefixes.unshift(...branch.prefixes)
    }
    visit(this.#root, 0)
    return { paths, prefixes }
  }
}
