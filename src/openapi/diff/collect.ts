import type { Comparison } from '../compare/comparison.js'
import { type Difference, pathOf } from '../compare/difference.js'
import { fieldsOfPlace, idOf, mergeDeclarations, type OpenApiFinding, VERDICTS } from './finding.js'
import type { OperationPair } from './root.js'

interface Sighting {
  readonly difference: Difference
  readonly comparison: Comparison
}

export const idOfDifference = ({ rule, site, detail }: Difference) => idOf(rule, site.label, detail)

/** For each comparison, the pairs that reach it, as a bit for each. Bits flow down until nothing changes. */
function reachOf(pairs: readonly OperationPair[], all: readonly Comparison[]): Map<Comparison, bigint> {
  const reach = new Map(
    pairs.flatMap(({ roots }, index) => roots.map((root) => [root, 1n << BigInt(index)] as const)),
  )
  const waiting = new Set(all)
  for (const comparison of waiting) {
    waiting.delete(comparison)
    const own = reach.get(comparison) ?? 0n
    for (const child of comparison.children) {
      const before = reach.get(child) ?? 0n
      if ((before | own) === before) continue
      reach.set(child, before | own)
      waiting.add(child)
    }
  }
  return reach
}

function mendOf(
  worst: readonly Difference[],
  all: readonly Sighting[],
): Pick<OpenApiFinding, 'declaration' | 'functionsAt' | 'hint'> {
  const [{ rule, site, needsFunction, verdict, hint }] = worst as [Difference]
  if (verdict !== 'breaking') return {}
  // `added` fills a field in, but would also take it out of the responses that had it.
  if (rule.endsWith('-required') && all.some(({ difference }) => difference.direction === 'response'))
    return {}
  const declarations = worst.flatMap(({ declaration }) => declaration ?? [])
  if (declarations.length > 0) return { declaration: mergeDeclarations(declarations) }
  if (hint) return { hint }
  if (!site.home && (needsFunction || /^(?:property|value)-/.test(rule)))
    return { hint: 'Give its schema a name in components, and a change can be declared.' }
  const field = site.path.length > 0 ? [pathOf(site)] : []
  return needsFunction && site.home ? { functionsAt: [...site.home, 'converted', ...field] } : {}
}

/** One finding for each difference, however many operations and directions meet it. */
export function collectFindings(
  pairs: readonly OperationPair[],
  all: readonly Comparison[],
): OpenApiFinding[] {
  const reach = reachOf(pairs, all)
  const byId = new Map<string, Sighting[]>()
  for (const comparison of all) {
    for (const difference of comparison.differences) {
      const id = idOfDifference(difference)
      const sightings = byId.get(id) ?? []
      byId.set(id, sightings)
      sightings.push({ difference, comparison })
    }
  }
  return [...byId].map(([id, sightings]) => {
    const verdict = VERDICTS.find((wanted) =>
      sightings.some(({ difference }) => difference.verdict === wanted),
    )
    const worst = sightings.filter(({ difference }) => difference.verdict === verdict)
    const differences = worst.map(({ difference }) => difference)
    const [first] = differences as [Difference]
    const bits = worst.reduce((sum, { comparison }) => sum | (reach.get(comparison) ?? 0n), 0n).toString(2)
    const labels = pairs.filter((_, index) => bits[bits.length - 1 - index] === '1').map(({ label }) => label)
    return {
      id,
      verdict: first.verdict,
      direction: differences.every(({ direction }) => direction === first.direction)
        ? first.direction
        : 'both',
      subject: first.site.label,
      message: `${first.site.label} ${first.says}.`,
      advice: differences.find(({ advice }) => advice)?.advice,
      operations: [...new Set(labels)],
      ...fieldsOfPlace(first.place),
      ...mendOf(differences, sightings),
    }
  })
}
