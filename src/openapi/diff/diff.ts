import type { DocumentedStep } from '../changes/step.js'
import type { Comparison } from '../compare/comparison.js'
import { schemaSite } from '../compare/difference.js'
import { ComparisonGraph } from '../compare/graph.js'
import { objectSource } from '../document/source.js'
import { collectFindings } from './collect.js'
import { judgeDeclarations } from './declarations.js'
import { Declared } from './declared.js'
import type { DocumentStep } from './document-step.js'
import type { OpenApiFinding } from './finding.js'
import type { OperationPair } from './operation-pair.js'
import { Pairing } from './operations.js'
import { compareServers } from './servers.js'
import { compareSignIn } from './sign-in.js'
import { doubtGuesses } from './unconfirmed.js'
import { noteUndescribed } from './undescribed.js'
import { noteLostData } from './write-back.js'

export interface DocumentDiff {
  readonly declared: Declared
  readonly pairs: readonly OperationPair[]
  readonly comparisons: readonly Comparison[]
  readonly findings: OpenApiFinding[]
  /** The messages that have no schema. */
  readonly undescribed: readonly string[]
}

/** A schema that no operation has may still be converted by `converterFor`, so its declarations can match too. */
function compareDeclared(graph: ComparisonGraph, { schemas }: Declared): Comparison[] {
  return [...schemas.keys()].flatMap((schema) => {
    const { name = '', place } = schema
    const old = graph.oldSchemas.get(name)
    if (!old) return []
    const input = { old: [old], now: [schema], direction: 'response', site: schemaSite(name), place } as const
    return graph.explore(graph.comparisonFor(input))
  })
}

/** Compares two documents as a client of the old one meets them. It runs none of the declared functions. */
export function compareDocuments(step: DocumentStep): DocumentDiff {
  const { old, now } = step
  const declared = new Declared(step)
  const graph = new ComparisonGraph(old.schemas, declared.schemas, declared.edits.schemas)
  const pairing = new Pairing(graph, declared)
  pairing.add('operation', old.operations, now.operations)
  pairing.add('webhook', old.webhooks, now.webhooks, 'webhook ', true)
  const { pairs } = pairing
  const kept = pairs.filter((pair) => pair.isKept)
  for (const pair of kept) if (!pair.isReversed) compareServers(pair, step)
  compareSignIn(kept, old, now)
  const undescribed = new Set(kept.flatMap(noteUndescribed))
  noteLostData(graph, kept)
  const comparisons = graph.explore(pairs.flatMap(({ roots }) => roots))
  doubtGuesses(declared, kept, comparisons)

  const used = new Set([...comparisons, ...compareDeclared(graph, declared)].flatMap(({ used }) => [...used]))
  const findings = [
    ...collectFindings(pairs, comparisons, [old, now]),
    ...judgeDeclarations(declared, used, kept),
  ]
  return { declared, pairs, comparisons, findings, undescribed: [...undescribed] }
}

/** What breaks a client of a step's older document, in spite of its changes. */
export function findBreaks(planned: DocumentedStep): OpenApiFinding[] {
  const { document: now, previous: old, changes, major, mounting = {} } = planned.declaration
  if (!old) return []
  const { placeOf } = objectSource(undefined)
  const step = { old, now, changes, name: String(major), next: undefined, mounting, planned, placeOf }
  return compareDocuments(step).findings.filter(({ verdict }) => verdict === 'breaking')
}
