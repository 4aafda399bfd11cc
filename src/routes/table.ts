import { fits, isPart, type Pattern, type Step } from './pattern.js'
import { type PathSpelling, splitPath, unescaped } from './spelling.js'

class Branch<Route> {
  readonly step: Step
  /** By their text without case or escapes. */
  readonly fixed = new Map<string, Branch<Route>[]>()
  /** Those with more fixed text come first. */
  readonly variable: Branch<Route>[] = []
  readonly routes: Route[] = []
  readonly prefixes: Route[] = []
  readonly rests: Route[] = []

  constructor(step: Step) {
    this.step = step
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
    branch[isPrefix ? 'prefixes' : takesRest ? 'rests' : 'routes'].push(route)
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
