import { fails, type OpenApiFinding } from '../openapi/diff/finding.js'
import { FORMATS, formatFindings } from '../openapi/report/format.js'
import { printable } from '../openapi/report/text.js'
import { oneOf, TEXT } from './flags.js'

/** The flags that both proofs take. */
export const FINDING_FLAGS = {
  accept: TEXT,
  format: TEXT,
  'fail-on': TEXT,
  all: { type: 'boolean' },
} as const

export interface ProofResult {
  readonly findings: readonly OpenApiFinding[]
  /** The findings as an upgrade guide. */
  guide(): string
  /** A line that follows the totals. */
  readonly summary?: string
  readonly notChecked: readonly string[]
}

/** Checks the flags before any work is done. The function that it returns prints a result, and says if it passes. */
export function resultPrinter(flags: { format?: string; 'fail-on'?: string; all?: boolean }) {
  const format = oneOf(flags.format, 'format', FORMATS)
  const failOn = oneOf(flags['fail-on'], 'fail-on', ['breaking', 'unclear'])

  return ({ findings, guide, summary, notChecked }: ProofResult): boolean => {
    const failures = findings.filter((finding) => fails(finding) || finding.verdict === failOn)
    console.log(format === 'markdown' ? guide() : formatFindings(findings, { format, all: flags.all }))
    // The guide is for clients, and would not say why the run fails.
    if (format === 'markdown' && failures.length > 0) console.error(formatFindings(failures))
    const print = format === 'json' || format === 'markdown' ? console.error : console.log
    if (summary) print(summary)
    for (const what of notChecked) print(`Not checked: ${printable(what)}.`)
    return failures.length === 0
  }
}
