import type { Comparison } from '../compare/comparison.js'
import { changesIn, changesInBody, type Declared } from './declared.js'
import type { OperationPair } from './operation-pair.js'

/** A guess is no declaration, so what rests on one is not called covered. */
export function doubtGuesses(
  { edits }: Declared,
  pairs: readonly OperationPair[],
  comparisons: readonly Comparison[],
): void {
  if (edits.unconfirmed.length === 0) return
  const isGuess = (entry: string) =>
    edits.unconfirmed.some((option) => option === edits.option || `${option}.`.startsWith(`${entry}.`))
  const operations = edits.operations.filter(({ option }) => isGuess(option))
  const hasGuessedErrors = isGuess(`${edits.option}.errors`)
  const changes = new Set<unknown>([
    ...[...edits.schemas].flatMap(([name, schema]) =>
      isGuess(`${edits.option}.schemas.${name}`) ? changesIn(schema) : [],
    ),
    ...operations.flatMap(({ request, response }) => [request, response].flatMap(changesInBody)),
    ...operations.flatMap(({ query, headers }) => [query, headers].flatMap(changesIn)),
    ...(hasGuessedErrors ? changesInBody(edits.errors) : []),
  ])
  // An operation's route, moves and statuses are noted on the comparisons that it starts from.
  const keys = new Set(operations.map(({ key }) => key))
  const roots = new Set(
    pairs.filter((pair) => pair.edits && keys.has(pair.edits.key)).flatMap((pair) => pair.roots),
  )
  const isErrorStatus = (used: unknown) => hasGuessedErrors && String(used).startsWith('errors ')
  for (const comparison of comparisons)
    if (
      roots.has(comparison) ||
      [...comparison.used].some((used) => changes.has(used) || isErrorStatus(used))
    )
      comparison.doubt(({ verdict }) => verdict === 'covered', 'going by a guess that nobody has confirmed')
}
