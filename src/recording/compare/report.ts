import type { Site } from '../../openapi/compare/difference.js'
import { idOf, type OpenApiFinding, VERDICTS } from '../../openapi/diff/finding.js'
import { excerpt } from '../../text/quote.js'
import type { Exchange } from '../read/exchange.js'
import type { Entry } from '../read/run.js'
import { Redactor } from '../secrets.js'

export type Mend = Pick<OpenApiFinding, 'declaration' | 'functionsAt' | 'hint'>

interface Note extends Mend {
  readonly rule: string
  /** Default: `'breaking'`. */
  readonly verdict?: OpenApiFinding['verdict']
  readonly site: Site
  /** Tells it from others of its rule and site. */
  readonly detail?: string
  /** Goes on from the site's label. */
  readonly says: string
  /** An exchange that shows it. */
  readonly entry: Entry
}

/** A HAR file still has its secrets, and a finding goes into a CI job's log. */
export const showCall = ({ method, url }: Exchange) =>
  excerpt(`${method} ${new Redactor().text(url.pathname + url.search)}`)

/** The findings of one operation: one for each id, however many calls show it. */
export class Report {
  readonly operation: string
  readonly #findings = new Map<string, OpenApiFinding>()
  readonly #broken = new Set<string>()

  constructor(operation: string) {
    this.operation = operation
  }

  get findings(): OpenApiFinding[] {
    return [...this.#findings.values()]
  }

  /** Whether a site has a break already, of which another value would only be the echo. */
  isBroken({ label }: Site): boolean {
    return this.#broken.has(label)
  }

  note({ rule, verdict = 'breaking', site, detail, says, entry, ...mend }: Note): void {
    const id = idOf(rule, site.label, detail)
    if (verdict === 'breaking' && !/^(?:status|media-type|body)-/.test(rule)) this.#broken.add(site.label)
    const earlier = this.#findings.get(id)
    if (earlier && VERDICTS.indexOf(earlier.verdict) <= VERDICTS.indexOf(verdict)) return
    this.#findings.set(id, {
      id,
      verdict,
      direction: 'response',
      subject: site.label,
      message: `${site.label} ${says}.`,
      operations: [this.operation],
      file: entry.file,
      pointer: '',
      line: entry.line,
      ...(verdict === 'breaking' && mend),
    })
  }
}
