import { parse } from 'content-type'
import type { Site } from '../../../openapi/compare/difference.js'
import { quote } from '../../../text/quote.js'
import type { Exchange } from '../../read/exchange.js'
import type { Entry } from '../../read/run.js'
import { plainTypeOf } from '../calls/calls.js'
import { entryOf } from '../leaves.js'
import type { Report } from '../report.js'
import type { BySide } from '../runs.js'

const NO_BODY = ''

/** The media type with the parameters that tell a client something. */
function labelOf({ response }: Exchange): string {
  if (response.body.kind === 'none') return NO_BODY
  const header = response.headers.get('content-type') ?? ''
  const parameters = Object.entries(header.includes(';') ? parse(header).parameters : {})
    .map(([name, value]) => `; ${name}=${value.toLowerCase()}`)
    .filter((parameter) => !/^; (?:boundary=|charset=utf-?8$)/.test(parameter))
  return (response.type || 'no type') + parameters.sort().join('')
}

/** The types of one run's answers to one call, and what it asked for. */
export class MediaTypes {
  readonly labels = new Map<string, Entry>()
  readonly accepts = new Set<string | undefined>()

  add(exchange: Exchange, entry: Entry): void {
    entryOf(this.labels, labelOf(exchange), () => entry)
    this.accepts.add(exchange.request.headers.get('accept'))
  }
}

const withoutVersion = (label: string) => plainTypeOf(label).replace(/; compatible-with=[^;]*/, '')

/** Returns whether the bodies are still worth comparing. */
export function compareMediaTypes(
  { old, now, noise }: BySide<MediaTypes>,
  site: Site,
  report: Report,
): boolean {
  // A client that names its version only to the new release gets it named back.
  const isSameAccept = [...now.accepts].every((accept) => old.accepts.has(accept))
  const plain = (label: string) => (isSameAccept ? label : withoutVersion(label))
  const known = new Set([...old.labels.keys(), ...noise.labels.keys()].map(plain))
  const [oldLabel] = [...old.labels.keys()].filter((label) => label !== NO_BODY).sort()
  const changed = [...now.labels].find(([label]) => !known.has(plain(label)))
  if (oldLabel === undefined || !changed) return true
  const [label, entry] = changed
  const says = `was ${quote(oldLabel)}, and is now ${quote(label)}`
  if (label === NO_BODY) report.note({ rule: 'body-removed', site, entry, says: 'has no body any more' })
  else report.note({ rule: 'media-type-removed', site, entry, says, detail: oldLabel.split(';')[0] })
  return oldLabel.includes('json') && label.includes('json')
}
