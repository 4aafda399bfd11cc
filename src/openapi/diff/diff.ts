import { check, checkKeys, optionError } from '../../options/checks.js'
import { list } from '../../text/quote.js'
import { loadChanges } from '../changes/load.js'
import { type Changes, checkChanges } from '../changes/model.js'
import { schemaSite } from '../compare/difference.js'
import { ComparisonGraph } from '../compare/graph.js'
import { checkDocument, type OpenApiDocument } from '../document/model.js'
import { wholeFile } from '../document/place.js'
import { objectSource, readSource } from '../document/source.js'
import { testSamples } from '../samples/run.js'
import { type Accept, applyAccepted, readAccepted } from './accepted.js'
import { compareServers } from './access.js'
import { collectFindings } from './collect.js'
import { Declared } from './declared.js'
import { type OpenApiFinding, VERDICTS } from './finding.js'
import { Pairing } from './operations.js'

export interface OpenApiDiffOptions {
  /** The declared changes, or their file. The documents are then judged as a client meets them, after conversion. */
  readonly changes?: Changes | string
  /** The breaks that are meant: a file of their ids, a list of them, or the reason for each. */
  readonly accept?: Accept
  /** The old major. Default: the only one in `changes`, else that of the old document's `info.version`. */
  readonly major?: number
  /** How many samples of each message to run through the conversions. It needs ajv and ajv-formats. Default: 0. */
  readonly samples?: number
  /** The same seed gives the same samples. Default: 1. */
  readonly seed?: number
}

/** The first number of a version such as `7.2.0` or `v71`. */
export function majorOf({ version }: OpenApiDocument): number | undefined {
  const [, major] = /^v?(\d+)(?:\.|$)/i.exec(version ?? '') ?? []
  return major === undefined ? undefined : Number(major)
}

function chooseMajor(changes: Changes, old: OpenApiDocument, given: number | undefined): number {
  const majors = Object.keys(changes).map(Number)
  const major = given ?? (majors.length === 1 ? majors[0] : majorOf(old)) ?? 0
  if (majors.length > 0 && !majors.includes(major))
    throw optionError('major', `must be one of those in the changes, ${list(majors)}`)
  return major
}

/** A module has no lines to point at. */
function placesIn(changes: OpenApiDiffOptions['changes']) {
  if (typeof changes !== 'string') return objectSource(changes).placeOf
  return /\.[cm]?[jt]s$/i.test(changes) ? () => wholeFile(changes) : readSource(changes).placeOf
}

/** A schema that no operation has may still be converted by `converterFor`, so its declarations can match too. */
function compareDeclared(graph: ComparisonGraph, { schemas }: Declared) {
  return [...schemas.keys()].flatMap((schema) => {
    const { name = '', place } = schema
    const old = graph.oldSchemas.get(name)
    return old
      ? graph.explore(
          graph.comparisonFor({
            old: [old],
            now: [schema],
            direction: 'response',
            site: schemaSite(name),
            place,
          }),
        )
      : []
  })
}

const byWeight = (a: OpenApiFinding, b: OpenApiFinding) =>
  VERDICTS.indexOf(a.verdict) - VERDICTS.indexOf(b.verdict) ||
  (`${a.subject} ${a.id}` < `${b.subject} ${b.id}` ? -1 : 1)

/**
 * Finds what breaks a client of `old`, and all else that differs, the worst first.
 *
 * @example
 * const findings = await diffOpenApi(previous, now, { changes: 'changes.yaml' })
 * findings.filter(({ verdict }) => verdict === 'breaking' || verdict === 'invalid')
 */
export async function diffOpenApi(
  old: OpenApiDocument,
  now: OpenApiDocument,
  options: OpenApiDiffOptions = {},
): Promise<OpenApiFinding[]> {
  checkDocument(old, 'old')
  checkDocument(now, 'now')
  checkKeys(options, '', ['changes', 'accept', 'major', 'samples', 'seed'])
  for (const name of ['major', 'samples', 'seed'] as const) {
    const { [name]: value = 0 } = options
    check(Number.isSafeInteger(value) && value >= 0, name, 'a whole number', value)
  }
  const { samples = 0, seed = 1 } = options
  const accepted = readAccepted(options.accept ?? [])
  const changes =
    typeof options.changes === 'string' ? await loadChanges(options.changes) : (options.changes ?? {})
  checkChanges(changes)
  const major = chooseMajor(changes, old, options.major)
  const declaration = { document: now, previous: old, changes: changes[major], major }
  const declared = new Declared(declaration, placesIn(options.changes))

  const graph = new ComparisonGraph(old.schemas, declared.schemas)
  const pairing = new Pairing(graph, (operation) => declared.operations.get(operation))
  pairing.add('operation', old.operations, now.operations)
  pairing.add('webhook', old.webhooks, now.webhooks, 'webhook ', true)
  const { pairs } = pairing
  for (const pair of pairs) if (!pair.isReversed) compareServers(pair, [old, now].map(majorOf))
  const comparisons = graph.explore(pairs.flatMap(({ roots }) => roots))

  const findings = collectFindings(pairs, comparisons).concat(
    declared.unused(
      new Set([...comparisons, ...compareDeclared(graph, declared)].flatMap(({ used }) => [...used])),
    ),
  )
  const fault = declaration.changes && declared.fault()
  if (fault) findings.push(fault)
  else if (samples > 0 && declaration.changes)
    findings.push(...(await testSamples({ declaration, declared, pairs, comparisons, samples, seed })))
  return applyAccepted(findings, accepted).sort(byWeight)
}
