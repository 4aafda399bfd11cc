import type { Comparison } from '../compare/comparison.js'
import { type Difference, pathOf } from '../compare/difference.js'
import type { OpenApiDocument } from '../document/model.js'
import type { Schema } from '../schema/model.js'
import { fieldsOfPlace, idOf, mergeDeclarations, type OpenApiFinding, VERDICTS } from './finding.js'
import type { OperationPair } from './operation-pair.js'

export interface DiffFinding extends OpenApiFinding {
  /** The subject in the current version, where a declaration gives it another name. */
  readonly becomes?: string
}

interface Occurrence {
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

function mendOf(worst: readonly Difference[]): Pick<OpenApiFinding, 'declaration' | 'functionsAt' | 'hint'> {
  const [{ rule, site, needsFunction, verdict }] = worst as [Difference]
  if (verdict !== 'breaking' && verdict !== 'unclear') return {}
  const hint =
    worst.map((difference) => difference.hint ?? '').toSorted((a, b) => b.length - a.length)[0] || undefined
  const declarations = worst.flatMap(({ declaration }) => declaration ?? [])
  if (declarations.length > 0) return { declaration: mergeDeclarations(declarations), ...(hint && { hint }) }
  if (hint) return { hint }
  if (verdict === 'unclear') return {}
  if (!site.declaredAt && (needsFunction || /^(?:property|value)-/.test(rule)))
    return { hint: 'Give its schema a name in components, and a change can be declared.' }
  const field = site.path.length > 0 ? [pathOf(site)] : []
  return needsFunction && site.declaredAt ? { functionsAt: [...site.declaredAt, 'converted', ...field] } : {}
}

/** @fastify/swagger's schemas go by their titles here, and their keys are `def-0` and so on. */
const numberedKeysOf = (documents: readonly OpenApiDocument[]) =>
  documents.flatMap(({ schemas }) =>
    [...schemas].filter(([key, { name }]) => /^def-\d+$/.test(key) && name !== key),
  )

/** The ids that accept files may have for a finding: by each operation, or by a schema's key. */
function formerIdsOf(
  id: string,
  differences: readonly Difference[],
  numberedKeys: readonly [string, Schema][],
): string[] {
  const ids = differences.flatMap(({ rule, site: { label }, alias, detail }) => {
    const [, name, rest = ''] = /^([^.[(]+)(.*)$/s.exec(label) ?? []
    const labels = numberedKeys.flatMap(([key, schema]) => (schema.name === name ? key + rest : []))
    return [...labels, ...(alias === undefined ? [] : [alias])].map((other) => idOf(rule, other, detail))
  })
  return [...new Set(ids)].filter((other) => other !== id)
}

/** One finding for each difference, however many operations and directions meet it. */
export function collectFindings(
  pairs: readonly OperationPair[],
  all: readonly Comparison[],
  documents: readonly OpenApiDocument[],
): DiffFinding[] {
  const numberedKeys = numberedKeysOf(documents)
  const reach = reachOf(pairs, all)
  const byId = new Map<string, Occurrence[]>()
  for (const comparison of all) {
    for (const difference of comparison.differences) {
      const id = idOfDifference(difference)
      const occurrences = byId.get(id) ?? []
      byId.set(id, occurrences)
      occurrences.push({ difference, comparison })
    }
  }
  return [...byId].map(([id, occurrences]) => {
    const verdict = VERDICTS.find((wanted) =>
      occurrences.some(({ difference }) => difference.verdict === wanted),
    )
    const worst = occurrences.filter(({ difference }) => difference.verdict === verdict)
    const differences = worst.map(({ difference }) => difference)
    const [first] = differences as [Difference]
    const bits = worst.reduce((sum, { comparison }) => sum | (reach.get(comparison) ?? 0n), 0n).toString(2)
    const labels = pairs.filter((_, index) => bits[bits.length - 1 - index] === '1').map(({ label }) => label)
    const formerIds = formerIdsOf(id, differences, numberedKeys)
    return {
      id,
      ...(formerIds.length > 0 && { formerIds }),
      verdict: first.verdict,
      direction: differences.every(({ direction }) => direction === first.direction)
        ? first.direction
        : 'both',
      subject: first.site.label,
      message: `${first.site.label} ${first.says}.`,
      advice: differences.find(({ advice }) => advice)?.advice,
      operations: [...new Set(labels)],
      ...fieldsOfPlace(first.place),
      ...(first.becomes && { becomes: first.becomes }),
      ...mendOf(differences),
    }
  })
}
