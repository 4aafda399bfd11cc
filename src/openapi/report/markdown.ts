import type { OpenApiFinding } from '../diff/finding.js'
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
  ['Check', 'The documents do not settle whether these affect you.', ['unclear']],
  ['Also new', 'These need nothing from you.', ['allowed']],
] as const

function itemOf({ subject, message, advice, reason, operations }: OpenApiFinding): string {
  const sentences = [message.slice(subject.length), advice && ` ${advice}`, reason && ` Reason: ${reason}`]
  const isEvident = operations.length === 1 && subject.startsWith(operations[0] ?? '')
  const where = isEvident ? '' : `\n  In ${showOperations(operations, LISTED_OPERATIONS, asCode)}.`
  return `- ${asCode(subject)}${sentences.map((text) => asProse(text ?? '')).join('')}${where}`
}

/** The upgrade guide. It is for the API's clients, so it leaves out what is wrong with the author's own files. */
export function toMarkdown(findings: readonly OpenApiFinding[], title: string): string {
  const sections = SECTIONS.flatMap(([heading, lead, verdicts]) => {
    const own = findings.filter(
      ({ id, verdict, operations }) =>
        operations.length > 0 && !id.startsWith('sample-') && verdicts.some((wanted) => wanted === verdict),
    )
    return own.length > 0 ? [`## ${heading}`, lead, own.map(itemOf).join('\n')] : []
  })
  return [
    `# ${asText(printable(title))}`,
    ...(sections.length > 0 ? sections : ['Nothing changes for a client.']),
  ].join('\n\n')
}
