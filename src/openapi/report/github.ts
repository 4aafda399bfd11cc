import { isAbsolute, relative } from 'node:path'
import { fails, type OpenApiFinding } from '../diff/finding.js'
import { needsAttention, printable, showMend, showReach, totalsOf } from './text.js'

// What a workflow command gives a meaning to. A runner also reads `##[` anywhere in a line as one.
const asData = (text: string) => printable(text).replaceAll('%', '%25').replaceAll('##[', '## [')
const asProperty = (text: string) => asData(text).replace(/[:,]/g, encodeURIComponent)

/** GitHub Actions' workflow commands, which annotate the lines of a pull request. */
export function toGithub(findings: readonly OpenApiFinding[], all: boolean): string {
  const commands = findings
    .filter((finding) => all || needsAttention(finding))
    .map((finding) => {
      const { file, line, id, message } = finding
      const level = fails(finding) ? 'error' : needsAttention(finding) ? 'warning' : 'notice'
      const path = (isAbsolute(file) ? relative('', file) : file).replaceAll('\\', '/')
      const properties = [
        `file=${asProperty(path)}`,
        ...(line ? [`line=${line}`] : []),
        `title=${asProperty(id)}`,
      ]
      const lines = [message, showReach(finding), showMend(finding)].flatMap((text) =>
        text ? asData(text) : [],
      )
      return `::${level} ${properties.join(',')}::${lines.join('%0A')}`
    })
  return [...commands, totalsOf(findings)].join('\n')
}
