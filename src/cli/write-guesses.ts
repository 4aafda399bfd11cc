import { existsSync, readFileSync, realpathSync, writeFileSync } from 'node:fs'
import { loadChanges } from '../openapi/changes/load.js'
import type { Proof } from '../openapi/prove.js'
import { canRewrite, guessesFor, toStartingFile } from '../openapi/report/starting-file.js'
import { UsageError } from './usage.js'

async function holdsChanges(file: string): Promise<boolean> {
  try {
    const steps = Object.values(await loadChanges(file))
    return steps.length > 0
  } catch {
    return false
  }
}

/** The file of changes that `--write` builds on. It refuses a target in which something would be lost. */
export async function earlierChangesFor(
  target: string,
  changes: string | undefined,
): Promise<string | undefined> {
  if (!existsSync(target)) return changes
  const isChanges =
    changes === undefined ? await holdsChanges(target) : realpathSync(changes) === realpathSync(target)
  if (!isChanges) throw new UsageError(`--write would replace ${target}. Name a new file`)
  if (!canRewrite(target, readFileSync(target, 'utf8')))
    throw new UsageError(
      `--write would replace ${target}, and lose its comments or code. Give it as --changes, and write a new file`,
    )
  return target
}

export function writeGuesses(
  file: string,
  earlierFile: string | undefined,
  { steps, findings, changes }: Proof,
): void {
  const guesses = steps.map(({ name, old }) => {
    if (name === undefined)
      throw new UsageError(
        `--write needs --major or --versions, since ${old.file} has no version's name in info.version`,
      )
    return [name, guessesFor(findings.filter(({ step = name }) => step === name))]
  })
  const text = toStartingFile({
    file,
    guesses: Object.fromEntries(guesses),
    earlier: changes,
    earlierFile,
    findings,
  })
  if (text === undefined)
    throw new UsageError(`${file} cannot hold the functions of ${earlierFile}. Give --write a .js file`)
  writeFileSync(file, text, { flag: file === earlierFile ? 'w' : 'wx' })
}
