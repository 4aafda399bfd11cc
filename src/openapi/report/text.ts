import jsYaml from 'js-yaml'
import { excerpt } from '../../text/quote.js'
import { DETAIL_INDENT } from '../diff/accepted.js'
import { type OpenApiFinding, VERDICTS } from '../diff/finding.js'
import { showFile } from '../document/place.js'

const LISTED_OPERATIONS = 5
const DIRECTIONS = { request: 'the requests', response: 'the responses', both: 'the requests and responses' }

/** A document's text must not act on a terminal, or start a line of its own. */
export const printable = (text: string) => excerpt(text, 4000)

export function showOperations(
  operations: readonly string[],
  most = LISTED_OPERATIONS,
  show = (text: string) => text,
): string {
  const more = operations.length - most
  return operations.slice(0, most).map(show).join(', ') + (more > 0 ? ` and ${more} more` : '')
}

const inFlow = (value: unknown) => jsYaml.dump(value, { flowLevel: 0, lineWidth: -1, noRefs: true }).trim()

/** What to add to the old major's changes. */
export function showMend({ declaration, functionsAt, hint }: OpenApiFinding): string | undefined {
  if (declaration) return `Declare: ${inFlow(declaration).slice(1, -1)}${hint ? `  # ${hint}` : ''}`
  const functions = functionsAt?.reduceRight<unknown>((inner, key) => ({ [key]: inner }), 'FUNCTIONS')
  return functions
    ? `Declare, in a module: ${inFlow(functions)
        .slice(1, -1)
        .replace(/FUNCTIONS(?=\}*$)/, '{request, response}')}`
    : hint
}

export function showReach({ direction, operations, subject, step }: OpenApiFinding): string | undefined {
  const isEvident = operations.length === 1 && subject.startsWith(operations[0] ?? '')
  if (!direction || operations.length === 0 || isEvident) return step && `From version ${step}`
  return `In ${DIRECTIONS[direction]} of ${showOperations(operations)}${step ? `, from version ${step}` : ''}`
}

export function totalsOf(findings: readonly OpenApiFinding[]): string {
  const counts = VERDICTS.map(
    (verdict) => [findings.filter((finding) => finding.verdict === verdict).length, verdict] as const,
  )
  return counts
    .flatMap(([count, verdict]) => (count > 0 || verdict === 'breaking' ? `${count} ${verdict}` : []))
    .join(', ')
}

/** What needs no attention is only counted, unless `all` is asked for. */
export const needsAttention = ({ verdict }: OpenApiFinding) =>
  !['accepted', 'covered', 'allowed'].includes(verdict)

export function toText(findings: readonly OpenApiFinding[], all: boolean): string {
  const blocks = findings
    .filter((finding) => all || needsAttention(finding))
    .map((finding) => {
      const { verdict, id, message, file, pointer, line } = finding
      const details = [
        `${showFile({ file, pointer, line })}: ${message}`,
        showReach(finding),
        showMend(finding),
      ]
      const lines = details.flatMap((detail) => (detail ? DETAIL_INDENT + printable(detail) : []))
      return [verdict.padEnd(DETAIL_INDENT.length) + id, ...lines].join('\n')
    })
  return [...blocks, totalsOf(findings)].join('\n\n')
}
