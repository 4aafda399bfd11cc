/** One step of a pattern: its fixed texts, with a part between each two. `{id}.json` is `['', '.json']`. */
export type Step = readonly string[]

export interface Pattern {
  readonly steps: readonly Step[]
  /** Whether it ends in `/*`, and so stands for a path and everything below it. */
  readonly isPrefix: boolean
  /** Whether its last part takes all the rest of a path, as a document's `{*}` does. That part is not in `steps`. */
  readonly takesRest: boolean
  readonly endsInSlash: boolean
}

// As the generators of Fastify, Express, Hono and AWS write it.
const REST = /^(?:\*|\{\*\w*\}|\{\w+[+*]\}|:\w+\{\.[+*]\})$/

export const isPart = (step: Step) => step.length === 2 && step[0] === '' && step[1] === ''

const PART = /\{[^}]*\}|(?<![\w}]):[a-z_]\w*/i

const segmentsOf = (path: string) => path.split('/').filter(Boolean)

/** Reads `/books/{id}`, `/books/:id` or `/files/*`. */
export function readPattern(path: string, part = PART): Pattern {
  const segments = segmentsOf(path)
  const endsInSlash = segments.length > 0 && path.endsWith('/')
  const isPrefix = segments.at(-1) === '*'
  if (isPrefix) segments.pop()
  return { steps: segments.map((segment) => segment.split(part)), isPrefix, takesRest: false, endsInSlash }
}

/** A document's paths have no prefixes, and know only the braces. */
export function readDocumentedPattern(path: string): Pattern {
  const { steps, isPrefix, endsInSlash } = readPattern(path, /\{[^}]*\}/)
  const takesRest = REST.test(segmentsOf(path).at(-1) ?? '')
  return {
    steps: takesRest && !isPrefix ? steps.slice(0, -1) : steps,
    isPrefix: false,
    takesRest,
    endsInSlash,
  }
}

/** Whether a segment has the step's texts in order, with something between them. It never backtracks. */
export function fits(step: Step, segment: string): boolean {
  const [first = '', ...rest] = step
  const last = rest.pop() ?? ''
  let at = segment.startsWith(first) ? first.length : -1
  for (const text of rest) {
    const found = at < 0 ? -1 : segment.indexOf(text, at + 1)
    at = found < 0 ? -1 : found + text.length
  }
  return at >= 0 && segment.length - last.length > at && segment.endsWith(last)
}

/** Whether `narrow` has fixed text wherever `wide` has. */
export function isWithin(narrow: Pattern, wide: Pattern): boolean {
  return wide.steps.every((step, at) => step.length > 1 || narrow.steps[at]?.length === 1)
}
