import type { PathSpelling } from '../../routes/spelling.js'

const LOOSEST: PathSpelling = { anyCase: true, trailingSlash: true, doubleSlashes: true }
const known: (readonly PathSpelling[])[] = []

/** The same list for the same settings of a router, because lookups are remembered by it. */
export function spellingsOf(
  anyCase: boolean,
  trailingSlash: boolean,
  mayBeLooser = false,
): readonly PathSpelling[] {
  const key = Number(anyCase) + 2 * Number(trailingSlash) + 4 * Number(mayBeLooser)
  known[key] ??= mayBeLooser ? [{ anyCase, trailingSlash }, LOOSEST] : [{ anyCase, trailingSlash }]
  return known[key]
}
