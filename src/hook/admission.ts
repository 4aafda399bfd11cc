import type { Category } from '../deprecation/warning-header.js'
import type { Agreement } from '../negotiation/judge.js'
import { type Refusal, refusalOf } from '../negotiation/refusal.js'
import { type Policy, settingsOf } from '../policy/policy.js'
import type { Settings } from '../policy/settings.js'
import { checkQuery } from '../query/check.js'
import { checkHead } from './check-head.js'
import { RequestNegotiation } from './negotiation.js'
import { logWarnings, type Warning } from './notices.js'
import { AbortedUpload, decoderFor, type FrameworkBodyRules, readBody, readOrAbort } from './read-body.js'
import { type HookRequest, isPreflight, pathOf, searchOf } from './request.js'

/** The way in: decides whether a request reaches its handler, and with what. */
export class Admission {
  readonly request: HookRequest
  /** The policy that was mounted. `settings` may be those of a route's policy that it picked. */
  policy: Policy
  settings: Settings
  refusal: Refusal | undefined
  /** `excluded` is left alone altogether; `reported` goes on as it would without us, with a warning. */
  state: 'excluded' | 'reported' | 'agreed' = 'reported'
  /** Whether `negotiation.body` holds a body that was decoded here. */
  isDecoded = false
  #negotiation: RequestNegotiation<Admission> | undefined
  protected warnings: Map<string, Warning> | undefined
  protected category: Category = 'api'
  protected hasResponded = false

  constructor(policy: Policy, request: HookRequest) {
    this.request = request
    this.policy = policy
    this.settings = settingsOf(policy)
  }

  /** Without an agreement, it is that of a request with no headers. */
  get negotiation(): RequestNegotiation<Admission> {
    this.#negotiation ??= new RequestNegotiation(
      this.settings.verdicts.get('', undefined).result as Agreement,
      this,
    )
    return this.#negotiation
  }

  /** Whether the app's own parser is to be skipped. While bad bodies are only reported, it still runs. */
  get replacesParser(): boolean {
    return this.isDecoded && !this.settings.reported.has('body_invalid')
  }

  /** Moves the request under the policy of an inner mount, to be admitted again. */
  remount(policy: Policy): void {
    this.policy = policy
    this.settings = settingsOf(policy)
    this.isDecoded = false
  }

  /** Returns a promise only if there is a body to wait for. */
  admit(rules?: FrameworkBodyRules): Promise<void> | undefined {
    const peeking = this.admitHead()
    return peeking ? peeking.then(() => this.admitBody(rules)) : this.admitBody(rules)
  }

  admitHead(): Promise<void> | undefined {
    const { request } = this
    if (isPreflight(request) || this.settings.isExcluded?.(pathOf(request.url))) {
      this.state = 'excluded'
      return undefined
    }
    const hasBody = request.hasBody()
    if (hasBody !== undefined) return void this.#checkHead(hasBody)
    return readOrAbort(request, 0).then(
      (start) => this.#checkHead(start === undefined || start.length > 0),
      (error) => this.fail(error),
    )
  }

  admitBody(rules: FrameworkBodyRules = {}): Promise<void> | undefined {
    if (this.refusal || this.state !== 'agreed') return undefined
    const { negotiation, settings } = this
    const codec = decoderFor(settings, negotiation)
    if (!codec) return undefined
    return readBody(this.request, codec, negotiation, settings, rules).then(
      (body) => {
        negotiation.body = body
        this.isDecoded = body !== undefined
      },
      (error) => this.fail(error),
    )
  }

  #checkHead(hasBody: boolean): void {
    const { settings, agreement, faults } = checkHead(this.policy, this.settings, this.request, hasBody)
    this.settings = settings
    this.state = agreement ? 'agreed' : 'reported'
    this.#negotiation = agreement && new RequestNegotiation(agreement, this)
    if (faults.length > 0) this.#settle(faults)
    if (settings.query && !this.refusal) this.#checkQuery(settings.query)
  }

  #checkQuery(rules: NonNullable<Settings['query']>): void {
    const { negotiation, settings } = this
    const context = {
      version: negotiation.version,
      current: settings.terms.current,
      exempt: settings.exemptQuery,
      warn: (text: string, category: Category) => this.warn(text, { category }),
    }
    const faults: Refusal[] = []
    try {
      negotiation.query = checkQuery(rules, searchOf(this.request.url), context, faults)
    } catch (error) {
      faults.push(refusalOf(error))
    }
    this.#settle(faults)
  }

  /** Refuses or reports a RefusalError, and throws any other error on. */
  fail(error: unknown): void {
    const refusal = refusalOf(error)
    if (error instanceof AbortedUpload) this.refuse(refusal)
    else this.#settle([refusal])
  }

  /** Refuses in any mode. */
  refuse(refusal: Refusal): void {
    this.refusal = refusal
    this.settings.telemetry.countRefusal(refusal.code, 'enforce')
  }

  #settle(faults: readonly Refusal[]): void {
    const { reported, telemetry } = this.settings
    const enforced = faults.find(({ code }) => !reported.has(code))
    if (enforced) {
      this.refuse(enforced)
      return
    }
    for (const { code, detail } of faults) {
      telemetry.countRefusal(code, 'report')
      this.warn(`This request will be refused in future [${code}]: ${detail}`, { category: 'api', code })
    }
  }

  warn(text: string, warning: Warning = { category: this.category }): void {
    const message = String(text)
    this.warnings ??= new Map()
    if (this.warnings.has(message)) return
    this.warnings.set(message, warning)
    // Otherwise it is logged with the response, when the framework knows the route.
    if (this.hasResponded)
      logWarnings(this.settings, this.request, this.negotiation.version, [[message, warning]])
  }
}
