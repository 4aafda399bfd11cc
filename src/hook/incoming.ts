import type { Category } from '../deprecation/warning-header.js'
import { withAcceptPatch } from '../negotiation/accept-patch.js'
import type { Outcome } from '../negotiation/outcome.js'
import { type Refusal, refusalOf } from '../negotiation/refusal.js'
import type { Settings } from '../policy/settings.js'
import { checkQuery } from '../query/check.js'
import type { Conversion, HeaderChanges } from '../versioning/conversion.js'
import type { CheckedHeaders } from './check-headers.js'
import { Migrating } from './migrating.js'
import { type NegotiationOwner, RequestNegotiation } from './negotiation.js'
import { AbortedUpload } from './read-body.js'
import { headerOf, type SentRequest } from './request.js'
import { representationOf, shownHeaders } from './shown-headers.js'

export interface Warning {
  readonly category: Category
  readonly code?: Refusal['code']
}

/** What one policy makes of a request's headers and query string. */
export class Incoming {
  readonly sent: SentRequest
  readonly settings: Settings
  readonly outcome: Outcome
  readonly negotiation: RequestNegotiation
  refusal: Refusal | undefined
  /** Those of the rules. A conversion and the app keep their own. */
  warnings: Map<string, Warning> | undefined
  migrating: Migrating | undefined
  etagSuffix: string | undefined
  #plainHeaders: HeaderChanges | undefined
  #convertedHeaders: HeaderChanges | undefined
  #convertedSearch: string | undefined

  constructor(
    sent: SentRequest,
    { settings, outcome }: Omit<CheckedHeaders, 'faults'>,
    owner: NegotiationOwner,
  ) {
    this.sent = sent
    this.settings = settings
    this.outcome = outcome
    this.negotiation = new RequestNegotiation(outcome.agreement, owner)
  }

  begin(faults: readonly Refusal[]): void {
    const { sent, settings } = this
    const { agreement } = this.outcome
    for (const text of this.outcome.warnings) this.#warn(text, { category: 'api' })
    if (faults.length > 0) this.#settle(faults)
    if (this.refusal) return
    // Without a way to take the suffix off again, the app could match no tag.
    this.etagSuffix = sent.hook.showHeader && representationOf(settings, agreement).etagSuffix
    this.#plainHeaders = shownHeaders(sent.hook, settings, agreement)
    if (agreement.compatible && settings.conversion) this.convert(settings.conversion, 'mount')
    else this.show(true)
    if (settings.query && !this.refusal) this.#settle(this.#readQuery())
  }

  /** Converts the headers and the query string, in place of what the mount did to them. */
  convert(conversion: Conversion, origin: Migrating['origin']): void {
    const { sent } = this
    const before = this.migrating?.origin === 'mount' ? undefined : this.migrating
    const migrating = new Migrating(conversion, this.negotiation, origin, before)
    this.migrating = migrating
    if (this.#convertedHeaders || this.#convertedSearch !== undefined) this.show(false)
    try {
      this.#convertedHeaders = conversion.headers?.((name) => sent.header(name), migrating)
      this.#convertedSearch = conversion.query?.(sent.search, migrating)
      if (origin !== 'mount' && conversion.query && this.settings.query) this.#readQuery()
    } catch (error) {
      this.fail(error)
    }
    this.show(true)
  }

  /** Shows the app our changes to the request, or takes them back. */
  show(isChanged: boolean): void {
    const { hook } = this.sent
    const headers = this.#convertedHeaders
      ? { ...this.#plainHeaders, ...this.#convertedHeaders }
      : this.#plainHeaders
    for (const name in headers) hook.showHeader?.(name, isChanged ? headers[name] : headerOf(hook, name))
    const search = this.#convertedSearch
    if (search !== undefined && search !== this.sent.search)
      hook.showQuery?.(isChanged ? search : this.sent.search)
  }

  #readQuery(): Refusal[] {
    const { negotiation, settings } = this
    const context = {
      version: negotiation.version,
      current: settings.rules.current,
      exempt: settings.exemptQuery,
      warn: (text: string, category: Category) => this.#warn(text, { category }),
    }
    const faults: Refusal[] = []
    try {
      const search = this.#convertedSearch ?? this.sent.search
      if (settings.query) negotiation.query = checkQuery(settings.query, search, context, faults)
    } catch (error) {
      faults.push(refusalOf(error))
    }
    return faults
  }

  /** Refuses or reports a RefusalError, and throws any other error on. */
  fail(error: unknown): void {
    const refusal = refusalOf(error)
    if (error instanceof AbortedUpload) this.refusal = refusal
    else this.#settle([refusal])
  }

  #settle(faults: readonly Refusal[]): void {
    const { reported, rules } = this.settings
    const enforced = faults.find(({ code }) => !reported.has(code))
    if (enforced) this.refusal = withAcceptPatch(enforced, this.sent.method, rules)
    else {
      for (const { code, detail } of faults)
        this.#warn(`This request will be refused in future [${code}]: ${detail}`, { category: 'api', code })
    }
  }

  #warn(text: string, warning: Warning): void {
    this.warnings ??= new Map()
    this.warnings.set(String(text), warning)
  }
}
