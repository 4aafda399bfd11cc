import type { DiffFinding } from '../diff/collect.js'

const ruleOf = ({ id }: DiffFinding) => id.slice(0, id.indexOf(':'))
const isOf = (finding: DiffFinding, ending: string) =>
  new RegExp(`^(?:property|parameter|header|operation|webhook)-${ending}$`).test(ruleOf(finding))

/** What a finding says, told of another subject. */
const toldOf = (finding: DiffFinding, subject: string): DiffFinding => ({
  ...finding,
  subject,
  message: subject + finding.message.slice(finding.subject.length),
})

/** The one finding for what two steps did to one thing: none, if the second undid the first. */
function join(first: DiffFinding, second: DiffFinding): DiffFinding[] | undefined {
  if (isOf(first, 'added')) {
    if (isOf(second, 'removed')) return []
    return second.becomes ? [{ ...toldOf(first, second.becomes), operations: second.operations }] : undefined
  }
  if (!second.becomes && !isOf(second, 'removed')) return undefined
  return second.becomes === first.subject ? [] : [toldOf(second, first.subject)]
}

/** Adds a later step's findings to those of the steps before it. */
function extend(earlier: readonly DiffFinding[], later: readonly DiffFinding[]): DiffFinding[] {
  const bySubject = new Map<string, DiffFinding>()
  for (const finding of later)
    if (finding.becomes ?? isOf(finding, 'removed')) bySubject.set(finding.subject, finding)
  const joined = new Set<DiffFinding>()
  const kept = earlier.flatMap((finding) => {
    const name = finding.becomes ?? (isOf(finding, 'added') ? finding.subject : undefined)
    const next = name === undefined ? undefined : bySubject.get(name)
    const together = next && join(finding, next)
    if (together) joined.add(next)
    return together ?? finding
  })
  const said = new Set(kept.map(({ message }) => message))
  return [...kept, ...later.filter((finding) => !joined.has(finding) && !said.has(finding.message))]
}

/** What some steps in a row mean for a client of the first. A name that only a version between had is left out. */
export const acrossSteps = (steps: readonly (readonly DiffFinding[])[]): DiffFinding[] =>
  steps.reduce<DiffFinding[]>(extend, [])
