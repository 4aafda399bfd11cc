import { type Accept, applyAccepted, readAccepted } from '../../openapi/diff/accepted.js'
import { idOf, type OpenApiFinding, worstFirst } from '../../openapi/diff/finding.js'
import { type Entry, Run } from '../read/run.js'
import { Answer } from './answers/answer.js'
import { Operations } from './calls/calls.js'
import { Paths } from './calls/paths.js'
import { TestData } from './calls/test-data.js'
import { OperationComparison } from './operation.js'
import type { Side } from './runs.js'

export interface CompareOptions {
  /** A second run of the old release. What it and the first agree on must not change. */
  readonly noise?: string | undefined
  readonly accept?: Accept | undefined
}

export interface Comparison {
  /** The worst first. */
  readonly findings: OpenApiFinding[]
  /** How many exchanges of the new run were compared, and in how many operations. */
  readonly exchanges: number
  readonly operations: number
  /** Entries of all runs that are no calls of an API, or got no answer. */
  readonly passedOver: number
  /** Files of all runs that end within an entry. */
  readonly cutOff: number
}

function nothingCompared(file: string, why: string): OpenApiFinding {
  const message = `Nothing was compared: ${why}.`
  return {
    id: idOf('nothing-compared', file),
    verdict: 'invalid',
    subject: file,
    message,
    operations: [],
    file,
    pointer: '',
  }
}

const sum = (numbers: readonly number[]) => numbers.reduce((total, number) => total + number, 0)

/**
 * Compares what clients got from two releases. Each argument is a recording's folder or a HAR file.
 * Every exchange is read from its file up to four times, and only its position stays in memory.
 */
export function compareRecordings(old: string, now: string, options: CompareOptions = {}): Comparison {
  const { noise, accept = [] } = options
  const accepted = readAccepted(accept)
  const data = new TestData(noise !== undefined)
  const paths = new Paths(data)
  const files = new Map<Side, string>([
    ['old', old],
    ['now', now],
  ])
  if (noise !== undefined) files.set('noise', noise)
  const runs = new Map<Side, Run>()
  for (const [side, file] of files) {
    const run = new Run(file, (exchange) => {
      data.learn(side, exchange)
      paths.learn(side, exchange)
    })
    runs.set(side, run)
  }

  try {
    if (paths.hasDoubtfulWords)
      for (const run of runs.values()) for (const entry of run.entries) paths.learnValues(run.exchange(entry))
    const operations = new Operations(data, paths)
    for (const [side, run] of runs)
      for (const entry of run.entries) operations.add(side, entry, run.exchange(entry))

    const read = (side: Side, entry: Entry) =>
      new Answer((runs.get(side) as Run).exchange(entry), data, paths)
    const results = [...operations.forms].map(([operation, heads]) => {
      const comparison = new OperationComparison({ data, read }, operation)
      for (const forms of heads.values()) comparison.add([...forms.values()])
      return { findings: comparison.finish(), compared: comparison.compared }
    })
    const findings = results.flatMap((result) => result.findings)
    const exchanges = sum(results.map(({ compared }) => compared))
    const empty = [...files].filter(([side]) => runs.get(side)?.entries.length === 0)
    for (const file of new Set(empty.map(([, path]) => path)))
      findings.push(nothingCompared(file, 'it holds no exchange'))
    if (empty.length === 0 && exchanges === 0)
      findings.push(nothingCompared(now, `it has no call in common with ${old}`))
    else if (empty.length === 0 && noise !== undefined && !operations.hasNoiseForOld)
      findings.push(nothingCompared(noise, `it has no call in common with ${old}, so it confirms no value`))
    return {
      findings: applyAccepted(findings, accepted).sort(worstFirst),
      exchanges,
      operations: results.filter(({ compared }) => compared > 0).length,
      passedOver: sum([...runs.values()].map((run) => run.passedOver)),
      cutOff: sum([...runs.values()].map((run) => run.cutOff)),
    }
  } finally {
    for (const run of runs.values()) run.close()
  }
}
