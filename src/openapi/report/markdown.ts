import type { OpenApiFinding } from '../diff/finding.js'
import { acrossSteps } from './history.js'
import { printable, showOperations } from './text.js'

const LISTED_OPERATIONS = 20
const ENTITIES: Readonly<Record<string, string>> = { '<': '&lt;', '>': '&gt;', '&': '&amp;' }

/** Markup, and what GitHub would turn into a link or a mention. */
const asText = (text: string) =>
  text.replace(
    /[<>&]|[\\`*_[\]|~#@$!]|:(?=\/\/)|(?<=www)\.|(?<=\])\(/gi,
    (char) => ENTITIES[char] ?? `\\${char}`,
  )

const PLAIN = /^[\w ,./{}*+=-]+(?:\[\d*\][\w .*-]*)*$/
const asCode = (text: string) => (PLAIN.test(text) ? `\`${text}\`` : asText(printable(text)))

/** What a message has in brackets becomes code, where that is safe. */
const asProse = (text: string) =>
  printable(text)
    .split(/(?<= )\[([\w ,./{}*+=-]+)\](?=[ .,;]|$)/)
    .map((piece, index) => (index % 2 === 1 ? `\`${piece}\`` : asText(piece)))
    .join('')

const SECTIONS = [
  ['Not converted', 'These may reach you even while you ask for the old version.', ['breaking', 'accepted']],
  [
    'Change before you upgrade',
    'The server converts these for as long as you ask for the old version.',
    ['covered'],
  ],
  ['Check', 'It is not known whether these affect you.', ['unclear']],
  ['Also new', 'These need nothing from you.', ['allowed']],
] as const

function itemOf({ subject, message, advice, reason, operations }: OpenApiFinding): string {
  const sentences = [message.slice(subject.length), advice && ` ${advice}`, reason && ` Reason: ${reason}`]
  const isEvident = operations.length === 1 && message.includes(operations[0] ?? '')
  const where = isEvident ? '' : `\n  In ${showOperations(operations, LISTED_OPERATIONS, asCode)}.`
  return `- ${asCode(subject)}${sentences.map((text) => asProse(text ?? '')).join('')}${where}`
}

/** The guide is for the API's clients, so it leaves out what is wrong with the author's own files. */
const concernsClients = ({ id, operations }: OpenApiFinding) =>
  operations.length > 0 && !/^(?:sample-|schema-missing|function-|reference-unresolved)/.test(id)

function sectionsOf(findings: readonly OpenApiFinding[], mark: string): string[] {
  const sections = SECTIONS.flatMap(([heading, lead, verdicts]) => {
    const own = findings.filter(
      (finding) => concernsClients(finding) && verdicts.some((wanted) => wanted === finding.verdict),
    )
    return own.length > 0 ? [`${mark} ${heading}`, lead, own.map(itemOf).join('\n')] : []
  })
  return sections.length > 0 ? sections : ['Nothing changes for a client.']
}

/** The upgrade guide. For a chain of documents, it has a part for each version, which leads to the newest. */
export function toMarkdown(
  findings: readonly OpenApiFinding[],
  title: string,
  versions = [...new Set(findings.flatMap(({ step }) => step ?? []))],
): string {
  const heading = `# ${asText(printable(title))}`
  if (versions.length === 0) return [heading, ...sectionsOf(findings, '##')].join('\n\n')
  const steps = versions.map((version) => findings.filter(({ step }) => step === version))
  const parts = versions.flatMap((version, at) => [
    `## From ${asText(printable(version))}`,
    ...sectionsOf(acrossSteps(steps.slice(at)), '###'),
  ])
  return [heading, ...parts].join('\n\n')
}
