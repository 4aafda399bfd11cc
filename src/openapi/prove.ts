import { check, checkKeys, checkType } from '../options/checks.js'
import type { Changes } from '../versioning/declare/changes.js'
import type { PathOption } from '../versioning/history/version-path.js'
import { mountingOf } from './changes/history.js'
import { checkChanges, loadChanges } from './changes/load.js'
import { type Accept, applyAccepted, readAccepted } from './diff/accepted.js'
import { compareDocuments } from './diff/diff.js'
import type { DocumentStep } from './diff/document-step.js'
import { type OpenApiFinding, worstFirst } from './diff/finding.js'
import { nameVersions, versionPathOf } from './diff/versions.js'
import { checkDocument, type OpenApiDocument } from './document/model.js'
import { wholeFile } from './document/place.js'
import { objectSource, readSource } from './document/source.js'
import { isModule } from './report/starting-file.js'
import { findValidators } from './samples/ajv.js'
import { testSamples } from './samples/run.js'

export interface OpenApiDiffOptions {
  /** The declared changes, or their file. The documents are then judged as a client meets them, after conversion. */
  readonly changes?: Changes | string
  /** The breaks that are meant: a file of their ids, a list of them, or the reason for each. */
  readonly accept?: Accept
  /** The old major. Default: that of the old document's `info.version`, else the only one in `changes`. */
  readonly major?: number
  /** In place of `major`, the old version's name, such as a date. */
  readonly version?: string
  /** The policy's `versionFrom.path`, for documents that have the version in their paths. */
  readonly versionPath?: PathOption
  /** The `basePath` of `withOpenApi`. */
  readonly basePath?: string
  /** How many samples of each message to run through the conversions. It needs Ajv 8. Default: 0. */
  readonly samples?: number
  /** The same seed gives the same samples. Default: 1. */
  readonly seed?: number
}

export interface ProofOptions extends Omit<OpenApiDiffOptions, 'major' | 'version'> {
  /** The names of the first documents' versions, as far as they are known. */
  readonly versions: readonly string[]
}

export interface Proof {
  readonly steps: readonly DocumentStep[]
  readonly changes: Changes
  /** The worst first, step by step. */
  readonly findings: OpenApiFinding[]
  /** The messages that have no schema. */
  readonly undescribed: readonly string[]
  /** What else was not checked, and why. */
  readonly skipped: readonly string[]
}

const DEFAULT_SAMPLES = 25

/** A module has no lines to point at. */
function placesIn(changes: OpenApiDiffOptions['changes']) {
  if (typeof changes !== 'string') return objectSource(changes).placeOf
  return isModule(changes) ? () => wholeFile(changes) : readSource(changes).placeOf
}

function stepsOf(
  documents: readonly OpenApiDocument[],
  changes: Changes,
  options: ProofOptions,
): DocumentStep[] {
  const names = nameVersions(documents, Object.keys(changes), options.versions)
  const placeOf = placesIn(options.changes)
  const byName = new Map(Object.entries(changes))
  const mounting = mountingOf(documents, {
    basePath: options.basePath,
    versionPath: versionPathOf(options.versionPath, names),
    current: names.at(-1),
  })
  return documents.slice(1).map((now, at) => ({
    old: documents[at] as OpenApiDocument,
    now,
    name: names[at],
    next: names[at + 1],
    changes: byName.get(names[at] ?? ''),
    mounting,
    placeOf,
  }))
}

/** Proves each step of a chain of documents, oldest first. Without `samples`, they run where Ajv is installed. */
export async function prove(documents: readonly OpenApiDocument[], options: ProofOptions): Promise<Proof> {
  const { samples = DEFAULT_SAMPLES, seed = 1 } = options
  const accepted = readAccepted(options.accept ?? [])
  const changes =
    typeof options.changes === 'string' ? await loadChanges(options.changes) : (options.changes ?? {})
  checkChanges(changes)
  const steps = stepsOf(documents, changes, options)
  const isChain = steps.length > 1
  const found: OpenApiFinding[] = []
  const undescribed: string[] = []
  const skipped = new Set<string>()

  for (const step of steps) {
    const diff = compareDocuments(step)
    let { findings } = diff
    if (step.changes && (samples === 0 || !diff.declared.isServable))
      skipped.add(
        `samples did not run, since ${samples === 0 ? 'they are turned off' : 'the changes have a fault'}`,
      )
    else if (step.changes) {
      const { validators, lack } = await findValidators()
      if (validators) findings = await testSamples(diff, validators, samples, seed)
      else if (options.samples) throw new Error(`compatible-with: ${lack}`)
      if (lack) skipped.add(lack)
    }
    const label = step.name ?? step.old.file
    for (const finding of findings) found.push(isChain ? { ...finding, step: label } : finding)
    for (const message of diff.undescribed) undescribed.push(isChain ? `${message} of ${label}` : message)
  }

  const labels = steps.map(({ name, old }) => name ?? old.file)
  const position = ({ step }: OpenApiFinding) => (step === undefined ? labels.length : labels.indexOf(step))
  const findings = applyAccepted(found, accepted).sort(
    (a, b) => position(a) - position(b) || worstFirst(a, b),
  )
  return { steps, changes, findings, undescribed, skipped: [...skipped] }
}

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
  checkKeys(options, '', [
    'changes',
    'accept',
    'major',
    'version',
    'versionPath',
    'basePath',
    'samples',
    'seed',
  ])
  for (const name of ['major', 'samples', 'seed'] as const) {
    const { [name]: value = 0 } = options
    check(Number.isSafeInteger(value) && value >= 0, name, 'a whole number', value)
  }
  checkType(options.version, 'version', 'string')
  checkType(options.basePath, 'basePath', 'string')
  const { major, version = major?.toString(), samples = 0, ...others } = options
  const versions = version === undefined ? [] : [version]
  return (await prove([old, now], { ...others, samples, versions })).findings
}
