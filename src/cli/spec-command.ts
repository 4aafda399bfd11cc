import { parseArgs } from 'node:util'
import { readAccepted } from '../spec/accepted.js'
import { problemsIn } from '../spec/check.js'
import { diffSpecs } from '../spec/diff.js'
import { loadSpec, readFolder } from '../spec/load.js'
import { excerpt, messageOf } from '../text/quote.js'
import { checkExists } from './paths.js'
import { UsageError } from './usage.js'

function check(args: string[]): boolean {
  const [folder, ...extra] = parseArgs({ args, allowPositionals: true }).positionals
  if (folder === undefined || extra.length > 0) throw new UsageError('spec check takes one folder')
  const loaded = readFolder(checkExists(folder, 'folder'))
  const errors = problemsIn(loaded)
  for (const { message } of errors) console.log(message)
  console.log(
    errors.length === 0 ? `APIs: ${loaded.spec.apis.size}, problems: 0` : `\nProblems: ${errors.length}`,
  )
  return errors.length === 0
}

function acceptedIn(file: string) {
  try {
    return readAccepted(file)
  } catch (error) {
    throw new UsageError(`--accept ${file} cannot be read: ${messageOf(error)}`)
  }
}

function diff(args: string[]): boolean {
  const options = {
    'new-major': { type: 'boolean' },
    all: { type: 'boolean' },
    accept: { type: 'string' },
  } as const
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true })
  const [old, now, ...extra] = positionals.map((folder) => checkExists(folder, 'folder'))
  if (old === undefined || now === undefined || extra.length > 0)
    throw new UsageError('spec diff takes two folders')

  const accepted = values.accept === undefined ? undefined : acceptedIn(values.accept)
  const changes = diffSpecs(loadSpec(old), loadSpec(now), { newMajor: values['new-major'] ?? false }).map(
    (change) => (accepted?.covers(change) ? { ...change, verdict: 'accepted' } : change),
  )
  const shown = [
    ...changes
      .filter(({ verdict }) => values.all || verdict !== 'allowed')
      .map(({ verdict, api, message }) => `${verdict.padEnd(8)}  ${api}: ${message}`),
    ...(accepted?.unused() ?? []).map((line) => `unused    ${line}`),
  ]
  for (const line of shown) console.log(excerpt(line, 1000))
  const count = (wanted: string) => changes.filter(({ verdict }) => verdict === wanted).length
  const verdicts = ['breaking', 'invalid', ...(accepted ? ['accepted'] : []), 'exempt', 'allowed']
  const totals = verdicts.map((verdict) => `${count(verdict)} ${verdict}`)
  console.log(`${shown.length > 0 ? '\n' : ''}${totals.join(', ')}`)
  return count('breaking') + count('invalid') === 0
}

export function specCommand([name, ...args]: string[]): boolean {
  if (name === 'check') return check(args)
  if (name === 'diff') return diff(args)
  throw new UsageError('spec is followed by check or diff')
}
