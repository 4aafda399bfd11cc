import { parseArgs } from 'node:util'
import { loadOpenApi } from '../openapi/document/load.js'
import type { OpenApiDocument } from '../openapi/document/model.js'
import { parseRevisionFile } from '../openapi/document/revision.js'
import { type Proof, prove } from '../openapi/prove.js'
import { toMarkdown } from '../openapi/report/markdown.js'
import { FINDING_FLAGS, resultPrinter } from './findings.js'
import { TEXT, wholeNumber } from './flags.js'
import { checkExists } from './paths.js'
import { UsageError } from './usage.js'
import { earlierChangesFor, writeGuesses } from './write-guesses.js'

const FLAGS = {
  ...FINDING_FLAGS,
  changes: TEXT,
  major: TEXT,
  versions: TEXT,
  samples: TEXT,
  seed: TEXT,
  write: TEXT,
  'version-path': TEXT,
  'app-path': TEXT,
  'base-path': TEXT,
}

function versionsFrom(versions: string | undefined, major: string | undefined, count: number): string[] {
  if (versions === undefined) return major === undefined ? [] : [String(wholeNumber(major, 'major'))]
  const names = versions.split(',').map((name) => name.trim())
  if (major !== undefined) throw new UsageError('Give --versions or --major, but not both')
  if (names.includes('') || names.length > count || names.length < count - 1)
    throw new UsageError(`--versions must name each of the ${count} documents, oldest first`)
  return names
}

function titleOf(documents: readonly OpenApiDocument[]): string {
  const [old, now] = [documents[0], documents.at(-1)] as [OpenApiDocument, OpenApiDocument]
  const from = documents.length > 2 ? '' : ` from ${old.version ?? old.file}`
  return `Upgrading ${now.title ?? 'the API'}${from} to ${now.version ?? now.file}`
}

/** The proof says what it has not looked at. */
function notChecked({ undescribed, skipped }: Proof, all: boolean): string[] {
  const count = undescribed.length === 1 ? '1 message has' : `${undescribed.length} messages have`
  const names = all ? `: ${undescribed.join(', ')}` : ', which --all lists'
  return [...(undescribed.length > 0 ? [`${count} no schema${names}`] : []), ...skipped]
}

/** `openapi diff`. Resolves to whether the proof passes. */
export async function diffCommand(args: string[]): Promise<boolean> {
  const { values, positionals } = parseArgs({ args, options: FLAGS, allowPositionals: true })
  if (positionals.length < 2)
    throw new UsageError('openapi diff takes two files, or more for a chain of versions')
  for (const file of [...positionals, values.changes, values.accept])
    if (file !== undefined && !(positionals.includes(file) && parseRevisionFile(file)))
      checkExists(file, 'file')
  const [samples, seed] = (['samples', 'seed'] as const).map((flag) => wholeNumber(values[flag], flag))
  const versions = versionsFrom(values.versions, values.major, positionals.length)
  const print = resultPrinter(values)
  const {
    write,
    accept,
    all = false,
    'version-path': pattern,
    'app-path': app,
    'base-path': basePath,
  } = values
  if (app !== undefined && pattern === undefined) throw new UsageError('--app-path needs --version-path')
  const versionPath = pattern === undefined ? undefined : { pattern, app }
  const changes = write === undefined ? values.changes : await earlierChangesFor(write, values.changes)
  if (samples && !changes)
    throw new UsageError('--samples tests the conversions of --changes, so give that too')

  const documents: OpenApiDocument[] = []
  for (const file of positionals) documents.push(await loadOpenApi(file))
  const proof = await prove(documents, { changes, accept, versions, versionPath, basePath, samples, seed })
  if (write !== undefined) writeGuesses(write, changes, proof)

  const { findings, steps } = proof
  const names = steps.length > 1 ? steps.map(({ name, old }) => name ?? old.file) : []
  const guide = () => toMarkdown(findings, titleOf(documents), names)
  return print({ findings, guide, notChecked: notChecked(proof, all) })
}
