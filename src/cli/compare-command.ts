import { parseArgs } from 'node:util'
import { setFlagsFromString } from 'node:v8'
import { formatFindings } from '../openapi/report/format.js'
import { compareRecordings } from '../recording/compare/compare.js'
import { FINDING_FLAGS, resultPrinter } from './findings.js'
import { TEXT } from './flags.js'
import { checkExists } from './paths.js'
import { UsageError } from './usage.js'

const counted = (count: number, one: string, many = `${one}s`) => `${count} ${count === 1 ? one : many}`

/** `compare`. Returns whether the proof passes. */
export function compareCommand(args: string[]): boolean {
  const options = { ...FINDING_FLAGS, noise: TEXT }
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true })
  if (positionals.length !== 2) throw new UsageError('compare takes two recordings: folders, or HAR files')
  const [old = '', now = ''] = positionals
  const { noise, accept } = values
  const print = resultPrinter(values)
  for (const path of [old, now, noise ?? old]) checkExists(path, 'file or folder')
  if (accept !== undefined) checkExists(accept, 'file')

  // Nearly all that is read is soon garbage, and V8 would let the heap grow to four times what is in use.
  setFlagsFromString('--heap-growing-percent=50')
  const { findings, exchanges, operations, passedOver, cutOff } = compareRecordings(old, now, {
    noise,
    accept,
  })
  const notChecked = [
    noise === undefined && 'values, for which --noise needs a second run of the old release',
    passedOver > 0 &&
      `${counted(passedOver, 'entry', 'entries')} without an answer, or for a page's scripts, styles and images`,
    cutOff > 0 && `the unfinished last line of ${counted(cutOff, 'file')}`,
  ]
  // The guide is for clients, and the tests' gaps are nothing to them.
  const forClients = findings.filter(({ id }) => !/^[a-z]+-not-compared:/.test(id))
  return print({
    findings,
    guide: () => formatFindings(forClients, { format: 'markdown', title: 'What changes for an old client' }),
    summary: `Compared ${counted(exchanges, 'exchange')} of ${counted(operations, 'operation')}.`,
    notChecked: notChecked.filter((what) => what !== false),
  })
}
