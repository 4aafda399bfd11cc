import type { Comparison } from '../compare/comparison.js'
import type { Difference } from '../compare/difference.js'
import type { ComparisonGraph } from '../compare/graph.js'
import { routeKeyOf } from '../document/urls.js'
import type { OperationPair } from './operation-pair.js'

const HINT = 'An async [converted] function for the request can read the stored record, and keep it.'

const pathOf = ({ now }: OperationPair) => routeKeyOf({ method: '', path: now.path })

/** A field goes by its name too, since a record is often read as one schema and written as another. */
const nameOf = ({ rule, site, detail }: Difference) => `${rule} ${site.path.at(-1)} ${detail}`
const labelOf = ({ rule, site, detail }: Difference) => `${rule} ${site.label} ${detail}`

function describeLoss({ loses, detail }: Difference): string {
  const how = 'when an old client reads a record and writes it back'
  if (loses === 'field') return `is hidden from old clients, and so is lost ${how}`
  return detail === undefined ? `may lose a part of its value ${how}` : `loses the value [${detail}] ${how}`
}

/** Finds the data that a conversion hides from an old client, which then overwrites it. */
export function noteLostData(graph: ComparisonGraph, pairs: readonly OperationPair[]): void {
  const differencesFrom = (roots: readonly Comparison[]) =>
    graph.explore(roots).flatMap(({ differences }) => differences)
  const answersOf = (among: readonly OperationPair[]) =>
    differencesFrom(among.flatMap(({ roots }) => roots.filter((root) => !root.isRequest)))
  const isLoss = ({ loses }: Difference) => loses !== undefined
  const served = pairs.filter(({ isReversed }) => !isReversed)
  const byLabel = new Map(
    answersOf(served)
      .filter(isLoss)
      .map((loss) => [labelOf(loss), loss]),
  )
  if (byLabel.size === 0 && !differencesFrom(served.flatMap(({ bodyRoot }) => bodyRoot ?? [])).some(isLoss))
    return
  const readers = new Map(
    served.filter(({ now }) => now.method === 'GET').map((pair) => [pathOf(pair), pair]),
  )

  for (const pair of served) {
    const { method, path } = pair.now
    const reader = readers.get(pathOf(pair))
    // Some APIs update with a POST to the record's own URL.
    const isUpdate =
      method === 'PUT' || method === 'PATCH' || (method === 'POST' && reader && path.endsWith('}'))
    if (!isUpdate || !pair.bodyRoot) continue
    const read = answersOf(reader ? [reader, pair] : [pair])
    const byName = new Map(read.filter(isLoss).map((loss) => [nameOf(loss), loss]))
    const readNames = new Set(read.map(nameOf))
    const root = pair.root('request')
    for (const written of differencesFrom([pair.bodyRoot])) {
      const overwrite = isLoss(written) && readNames.has(nameOf(written)) ? written : undefined
      const loss = byLabel.get(labelOf(written)) ?? byName.get(nameOf(written)) ?? overwrite
      // A patch leaves alone the fields that it does not have.
      if (!loss || (loss.loses === 'field' && method === 'PATCH')) continue
      const { site, place, detail } = written
      root.note({
        rule: 'write-back',
        effect: 'unclear',
        site,
        place,
        detail,
        says: describeLoss(loss),
        hint: HINT,
      })
    }
  }
}
