import type { Encoded } from '../body/encode.js'
import { errorOf, type Refusal, type RefusalError } from '../negotiation/refusal.js'
import type { Policy, PolicyOptions } from '../policy/options.js'
import { type Compiled, compilePolicy } from '../policy/policy.js'
import { conversionOf } from '../versioning/conversion.js'
import { type HandlerEntry, tableOf, type Versions } from '../versioning/history/versions.js'
import { adviseOfMissedConversion, adviseOfRewriting } from './advice.js'
import { Answer } from './answer.js'
import { type CheckedHeaders, checkHeaders, removedRoute } from './check-headers.js'
import type { Exchange } from './exchange.js'
import { Incoming, type Warning } from './incoming.js'
import { type NegotiationOwner, RequestNegotiation } from './negotiation.js'
import {
  count,
  type HeaderLookup,
  logWarnings,
  noticeHeaders,
  type ResponseHeaders,
  type Warnings,
  warningsOf,
} from './notices.js'
import { AbortedUpload, type BodyOptions } from './read-body.js'
import { type RenderedRefusal, renderRefusal } from './render.js'
import { type HookRequest, isPreflight, SentRequest } from './request.js'
import { RequestBody } from './request-body.js'
import { replacing, type Translation } from './translate.js'

/** The request under one mount. */
interface Level {
  readonly mounted: Compiled
  readonly outer: Level | undefined
  isGuess: boolean
  isExcluded: boolean
  incoming: Incoming | undefined
  body: RequestBody | undefined
  chosen: object | undefined
}

const NO_OPTIONS: BodyOptions = {}
const noHeader: HeaderLookup = () => undefined

function levelOf(policy: Policy, outer?: Level, isGuess = false): Level {
  return {
    mounted: compilePolicy(policy),
    outer,
    isGuess,
    isExcluded: false,
    incoming: undefined,
    body: undefined,
    chosen: undefined,
  }
}

class RequestExchange implements Exchange, NegotiationOwner {
  readonly #sent: SentRequest
  #level: Level
  #hasBody: boolean | undefined
  #appWarnings: Map<string, Warning> | undefined
  readonly #answer = new Answer()
  #isRefusalSent = false
  #hasResponded = false

  constructor(policy: Policy, request: HookRequest) {
    this.#sent = new SentRequest(request)
    this.#level = levelOf(policy)
  }

  /** Before step 1, and for an excluded request, it is that of a request with no headers. */
  get #incoming(): Incoming {
    const level = this.#level
    const { settings } = level.mounted
    level.incoming ??= new Incoming(
      this.#sent,
      { settings, outcome: settings.outcomes.get('', undefined) },
      this,
    )
    return level.incoming
  }

  get negotiation(): RequestNegotiation {
    return this.#incoming.negotiation
  }

  get refusal(): Refusal | undefined {
    return this.#level.incoming?.refusal
  }

  get request(): HookRequest {
    return this.#sent.hook
  }

  get sentBody(): unknown {
    return this.#level.body?.sent
  }

  get hasBody(): boolean {
    return this.#hasBody === true
  }

  get decodes(): boolean {
    return this.#level.body?.codec !== undefined
  }

  get policy(): Policy {
    return this.#level.mounted.policy
  }

  get options(): PolicyOptions {
    return this.#incoming.settings.options
  }

  get isExcluded(): boolean {
    return this.#level.isExcluded
  }

  get yieldsToParser(): boolean {
    return this.#level.body?.yieldsToParser ?? false
  }

  get standsForJson(): boolean {
    if (!this.decodes || this.negotiation.requestType === 'application/json') return false
    return this.#incoming.settings.rules.consumes.byName.has('application/json')
  }

  get mayTranslate(): boolean {
    if (this.#level.isGuess || (this.refusal && !this.#isRefusalSent)) return true
    return !this.isExcluded && this.#answer.mayNeedTranslation(this.#incoming)
  }

  checkHeaders(): Promise<void> | undefined {
    const sent = this.#sent
    const level = this.#level
    level.isExcluded = isPreflight(sent.hook) || level.mounted.settings.isExcluded?.(sent.path) === true
    if (level.isExcluded) return undefined
    const hasBody = this.#hasBody ?? sent.hook.hasBody()
    if (hasBody !== undefined) return this.#checkWith(hasBody)
    return sent.hook.readBody(0).then(
      (start) => this.#checkWith(start === undefined || start.length > 0),
      () => this.#incoming.fail(new AbortedUpload()),
    )
  }

  #checkWith(hasBody: boolean): Promise<void> | undefined {
    this.#hasBody = hasBody
    const checked = checkHeaders(this.#level.mounted, this.#sent, hasBody)
    return checked instanceof Promise
      ? checked.then((settled) => this.#begin(settled))
      : void this.#begin(checked)
  }

  #begin(checked: CheckedHeaders): void {
    const level = this.#level
    level.incoming = new Incoming(this.#sent, checked, this)
    level.incoming.begin(checked.faults)
    if (this.#hasBody) level.body = new RequestBody(level.incoming, level.outer?.body)
  }

  readBody(options = NO_OPTIONS): Promise<void> | undefined {
    return this.refusal ? undefined : this.#level.body?.read(options)
  }

  admit(options?: BodyOptions): Promise<void> | undefined {
    const checking = this.checkHeaders()
    return checking ? checking.then(() => this.readBody(options)) : this.readBody(options)
  }

  takeBody(parsed: unknown, options = NO_OPTIONS): void {
    if (this.#level.body) this.#level.body.take(parsed, options)
    else this.negotiation.body = parsed
  }

  choose<Handler, Extra>(versions: Versions<Handler, Extra>): HandlerEntry<Handler, Extra> | undefined {
    const table = tableOf(versions)
    const level = this.#level
    const incoming = this.#incoming
    const choice = table.choose(incoming.negotiation.version, incoming.settings.rules)
    if (choice?.previous && level.chosen !== versions && !incoming.refusal) {
      level.chosen = versions
      const conversion = conversionOf(choice.previous)
      const wasMounts = incoming.migrating?.origin === 'mount'
      if (wasMounts && incoming.migrating?.conversion === conversion) return choice.entry
      incoming.convert(conversion, table.isRemoved ? 'removed route' : 'changed route')
      if (!incoming.refusal) level.body?.convertAgain(incoming.negotiation.body, wasMounts)
    }
    return incoming.refusal ? undefined : choice?.entry
  }

  enter(policy: Policy, isGuess = false): void {
    this.#level.incoming?.show(false)
    this.#level = levelOf(policy, this.#level, isGuess)
  }

  confirm(): void {
    this.#level.isGuess = false
  }

  leave(): void {
    const { outer, incoming } = this.#level
    if (!outer) return
    incoming?.show(false)
    outer.incoming?.show(true)
    this.#level = outer
  }

  refuse(refusal = removedRoute(this.#incoming.settings, this.#sent)): void {
    this.#incoming.refusal = refusal
  }

  renderRefusal(): RenderedRefusal {
    this.#isRefusalSent = true
    this.#answer.forgetValue()
    return renderRefusal(this.#incoming)
  }

  forwardRefusal(): RefusalError | undefined {
    const { refusal } = this
    if (!refusal || this.options.refusals !== 'forward') return undefined
    this.#isRefusalSent = true
    return errorOf(refusal)
  }

  encode(value: unknown, status = 200, ownType?: string): Encoded {
    return this.#answer.encode(this.#incoming, value, status, ownType)
  }

  noteValue(data: unknown, ownType?: string): void {
    this.#answer.note(this.#incoming, data, ownType)
  }

  markNumbers(value: unknown): unknown {
    return this.isExcluded ? value : this.#answer.mark(value)
  }

  translation(status: number, header: HeaderLookup): Translation | undefined {
    // Middleware that turns a request away on its way to the inner mount has not served it.
    if (this.#level.isGuess && (status < 400 || status === 404)) this.leave()
    // The app's parser has a limit of its own, and so says best what is too large.
    if (this.refusal && !this.#isRefusalSent && !(this.yieldsToParser && status >= 400 && status !== 404)) {
      const replacement = replacing(renderRefusal(this.#incoming))
      return { replacement, whole: () => replacement, maxBytes: 0 }
    }
    return this.mayTranslate ? this.#answer.translation(this.#incoming, status, header) : undefined
  }

  responseStatus(status: number): number {
    return this.#level.incoming?.migrating?.conversion.status?.(status) ?? status
  }

  responseHeaders(existing = noHeader, status = 200): ResponseHeaders {
    if (this.isExcluded) return {}
    const incoming = this.#incoming
    const translated = this.#answer.headers(incoming, existing, status)
    const warnings = warningsOf(incoming, this.#appWarnings)
    if (!this.#hasResponded) this.#report(incoming, warnings, status, existing)
    const notices = noticeHeaders(incoming, warnings, existing)
    return translated ? Object.assign(translated, notices) : notices
  }

  #report(incoming: Incoming, warnings: Warnings | undefined, status: number, header: HeaderLookup): void {
    this.#hasResponded = true
    if (warnings) logWarnings(incoming, warnings)
    count(incoming)
    if (status >= 300) return
    const { mounted, body } = this.#level
    if (mounted.routes) adviseOfRewriting(incoming, mounted)
    if (incoming.migrating) adviseOfMissedConversion(incoming, body, status, header)
  }

  advise(text: string): void {
    this.#incoming.settings.telemetry.advise(text, this.#sent.hook.logger)
  }

  sentHeader(name: string): string | undefined {
    return this.#sent.header(name)
  }

  warn(text: string): void {
    const entry = [String(text), { category: this.#incoming.migrating ? 'compatible_api' : 'api' }] as const
    this.#appWarnings ??= new Map()
    this.#appWarnings.set(...entry)
    // Otherwise it is logged with the response, when the framework knows the route.
    if (this.#hasResponded) logWarnings(this.#incoming, new Map([entry]))
  }
}

/**
 * The framework-agnostic hook, for mounting a policy in a server that has no adapter.
 *
 * @example
 * const exchange = createExchange(policy, request)
 * await exchange.admit()
 * if (exchange.refusal) return send(exchange.renderRefusal(), exchange.responseHeaders())
 */
export function createExchange(policy: Policy, request: HookRequest): Exchange {
  return new RequestExchange(policy, request)
}

/** The exchange behind a negotiation, if it is one. */
export function exchangeBehind(negotiation: unknown): Exchange | undefined {
  return RequestNegotiation.ownerOf(negotiation) as RequestExchange | undefined
}

export function exchangeOf(negotiation: unknown): Exchange {
  const exchange = exchangeBehind(negotiation)
  if (exchange) return exchange
  throw new TypeError('compatible-with: this handler needs compatibleWith(policy) to be mounted before it')
}
