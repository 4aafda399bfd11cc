import jsYaml from 'js-yaml'
import { mergeDeclarations, type OpenApiFinding } from '../diff/finding.js'
import { printable, showMend } from './text.js'

const PREFACE =
  'Guessed from the two documents. Check each rename and each mapped value, and choose what is filled in.'

/** The declarations that would cover what is left, in the format that a file's name asks for. */
export function toStartingFile(findings: readonly OpenApiFinding[], major: number, file: string): string {
  const changes = { [major]: mergeDeclarations(findings.map(({ declaration }) => declaration)) }
  const json = JSON.stringify(changes, null, 2)
  if (/\.json$/i.test(file)) return `${json}\n`
  // A function that does nothing would count as cover, so the missing ones are only named.
  const missing = findings
    .filter(({ functionsAt }) => functionsAt)
    .flatMap((finding) => [finding.message, `  ${showMend(finding)}`])
  const comments = (mark: string) =>
    [PREFACE, ...missing].map((line) => `${mark} ${printable(line)}\n`).join('')
  if (!/\.[cm]?[jt]s$/i.test(file))
    return comments('#') + jsYaml.dump(changes, { noRefs: true, lineWidth: -1 })
  return `${comments('//')}${/\.c[jt]s$/i.test(file) ? 'module.exports =' : 'export default'} ${json}\n`
}
