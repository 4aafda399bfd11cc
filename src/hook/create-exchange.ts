import type { Encoded } from '../body/encode.js'
import { andThen, type MaybePromise } from '../body/maybe-promise.js'
import { answerHeaders } from '../negotiation/answer-headers.js'
import { errorOf, type Refusal, type RefusalError } from '../negotiation/refusal.js'
import type { Policy, PolicyOptions } from '../policy/options.js'
import { compilePolicy } from '../policy/policy.js'
import type { Target } from '../versioning/conversion.js'
import { type HandlerEntry, tableOf, type Versions } from '../versioning/history/versions.js'
import * as advice from './advice.js'
import { Answer } from './answer/answer.js'
import { type HeaderLookup, inPlaceOfAnswer } from './answer/head.js'
import { noticeHeaders, type ResponseHeaders } from './answer/notices.js'
import { type RenderedRefusal, renderRefusal } from './answer/refusal.js'
import { BodyTranslation } from './answer/translation.js'
import { count, logWarnings, type Warnings, warningsOf } from './answer/warnings.js'
import type { Exchange } from './exchange.js'
import { type MountState, OuterMount } from './inner-mounts/outer-mount.js'
import { type NegotiationOwner, RequestNegotiation } from './negotiation.js'
import { type Observer, observerOf } from './observer.js'
import { isPlain } from './plain.js'
import { Admission, type Warning } from './request/admission.js'
import { type CheckedHead, checkHead, judge, missingRoute, moveOf } from './request/check-head.js'
import { standsForJson } from './request/converted-bytes.js'
import { AbortedUpload } from './request/decode-body.js'
import type { BodyOptions, HookRequest } from './request/hook-request.js'
import { RequestBody } from './request/request-body.js'
import { SentRequest } from './request/sent-request.js'

const NO_OPTIONS: BodyOptions = {}
const noHeader: HeaderLookup = () => undefined

function stateOf(policy: Policy, outer?: OuterMount): MountState {
  const mounted = compilePolicy(policy)
  return {
    policy,
    mounted,
    admission: undefined,
    body: undefined,
    isExcluded: false,
    chosen: undefined,
    outer,
  }
}

/** An {@link Exchange}, with the members that only our own adapters use. It reads in the order of a request. */
export class RequestExchange implements Exchange, NegotiationOwner {
  readonly sent: SentRequest
  readonly answer = new Answer()
  /** Set where the policy is one of `withRecording`. */
  readonly observer: Observer | undefined
  /** The start of the body as it was sent, for the observer. */
  observedBody: Uint8Array | undefined
  #state: MountState
  #appWarnings: Map<string, Warning> | undefined
  #isRefusalSent = false
  #hasResponded = false

  constructor(policy: Policy, request: HookRequest) {
    this.sent = new SentRequest(request)
    this.#state = stateOf(policy)
    this.observer = observerOf(this.#state.mounted.settings.options)
  }

  // The way in.

  admit(options?: BodyOptions): Promise<void> | undefined {
    const checking = this.checkHeaders()
    return checking ? checking.then(() => this.readBody(options)) : this.readBody(options)
  }

  checkHeaders(): Promise<void> | undefined {
    const preparing = this.#prepare()
    if (preparing) return preparing.then(() => this.checkHeaders())
    if (this.isExcluded || this.refusal) return undefined
    const head = checkHead(this.#state.mounted, this.sent)
    return head instanceof Promise ? head.then((settled) => this.#begin(settled)) : this.#begin(head)
  }

  /** For a framework that routes before any middleware runs: where a step is to move the request. */
  findMove(): MaybePromise<Target | undefined> {
    return andThen(this.#prepare(), () => {
      const { settings } = this.#state.mounted
      if (this.isExcluded || this.refusal) return undefined
      return andThen(judge(settings, this.sent), (outcome) =>
        moveOf(settings, this.sent, outcome)?.target(this.sent),
      )
    })
  }

  /** Waits for what the checks need: a document that comes late, and the first byte of a chunked body. */
  #prepare(): MaybePromise<void> {
    const { sent, observer } = this
    const state = this.#state
    const { whole, settings } = state.mounted
    if (whole) {
      return andThen(whole(), (mounted) => {
        state.mounted = mounted
        return this.#prepare()
      })
    }
    state.isExcluded = sent.isPreflight || settings.isExcluded?.(sent.path) === true
    if (state.isExcluded) return advice.adviseOfExcludedVendorType(settings, sent)
    if (sent.hasBody !== undefined) return undefined
    sent.hasBody = sent.hook.hasBody()
    const isObserved = observer !== undefined && sent.hasBody !== false && settings.options.decode !== false
    if (sent.hasBody !== undefined && !isObserved) return undefined
    return sent.hook.readBody(isObserved ? observer.maxBytes : 0).then(
      (start) => {
        sent.hasBody ??= start === undefined || start.length > 0
        if (isObserved) this.observedBody = start
      },
      () => this.admission.fail(new AbortedUpload()),
    )
  }

  #begin({ settings, outcome, faults }: CheckedHead): Promise<void> | undefined {
    const state = this.#state
    const admission = new Admission(this.sent, settings, outcome, this)
    state.admission = admission
    admission.isPlain = faults.length === 0 && !state.outer && isPlain(settings, outcome, this.sent)
    if (!admission.isPlain) admission.begin(faults)
    if (!admission.hasBody && !admission.run?.conversion.move?.needsBody)
      return void admission.checkConverted()
    const body = state.outer?.bodyFor(admission) ?? new RequestBody(admission)
    state.body = body
    const reading = body.isReadFirst ? this.readBody(this.request.bodyOptions?.()) : undefined
    return reading ? reading.then(() => admission.checkConverted()) : void admission.checkConverted()
  }

  readBody(options = NO_OPTIONS): Promise<void> | undefined {
    return this.refusal ? undefined : this.body?.read(options)
  }

  takeBody(parsed: unknown, options = NO_OPTIONS): Promise<void> | undefined {
    if (this.body) return this.body.take(parsed, options)
    this.negotiation.body = parsed
    return undefined
  }

  choose<Handler, Extra>(versions: Versions<Handler, Extra>): HandlerEntry<Handler, Extra> | undefined {
    const { admission, body } = this
    const { settings, outcome, run } = admission
    const table = tableOf(versions)
    const choice = table.choose(outcome.version, settings.rules)
    if (choice?.previous && this.#state.chosen !== versions && !admission.refusal) {
      this.#state.chosen = versions
      const conversion = this.sent.conversionUnder(settings, outcome.version, choice)
      if (conversion && conversion !== run?.conversion) {
        admission.convert(conversion, { choice, isRemoved: table.isRemoved })
        if (!admission.refusal)
          body?.convertAgain(admission.negotiation.body, run !== undefined && !run.routeCode)
      }
    }
    return admission.refusal ? undefined : choice?.entry
  }

  // A refusal.

  refuse(refusal?: Refusal): void {
    const { admission } = this
    admission.refusal = refusal ?? missingRoute(admission.settings, this.sent, admission.outcome.version)
  }

  renderRefusal(): RenderedRefusal {
    this.#isRefusalSent = true
    this.admission.isAnsweredByUs = true
    this.answer.forgetValue()
    return renderRefusal(this.admission)
  }

  forwardRefusal(): RefusalError | undefined {
    const { refusal } = this
    if (!refusal || this.options.refusals !== 'forward') return undefined
    this.#isRefusalSent = true
    return errorOf(refusal)
  }

  // The way out.

  encode(value: unknown, status = 200, ownType?: string): Encoded {
    return this.answer.encode(this.admission, value, status, ownType)
  }

  noteValue(data: unknown, ownType?: string): void {
    this.answer.note(this.admission, data, ownType)
  }

  markNumbers(value: unknown): unknown {
    return this.isExcluded ? value : this.answer.mark(value)
  }

  translation(status: number, header: HeaderLookup): BodyTranslation | undefined {
    if (this.#state.outer?.wasGuessWrong(status)) this.leave()
    // The app's parser has a limit of its own, and so says best what is too large.
    const isParsersRefusal = this.yieldsToParser && status >= 400 && status !== 404
    if (this.refusal && !this.#isRefusalSent && !isParsersRefusal) {
      this.admission.isAnsweredByUs = true
      return new BodyTranslation(
        this.admission,
        status,
        header,
        inPlaceOfAnswer(renderRefusal(this.admission)),
      )
    }
    return this.mayTranslate ? this.answer.translation(this.admission, status, header) : undefined
  }

  responseStatus(status: number): number {
    return this.#state.admission?.statusForClient(status) ?? status
  }

  responseHeaders(existing = noHeader, status = 200): ResponseHeaders {
    if (this.isExcluded) return {}
    const { admission } = this
    const own = this.answer.headers(admission, existing, status)
    if (this.gainsOnlyVary) {
      if (!this.#hasResponded) this.#report(undefined, status, existing)
      const vary = answerHeaders(admission.outcome, existing)
      return own ? Object.assign(own, vary) : vary
    }
    const warnings = warningsOf(admission, this.#appWarnings)
    if (!this.#hasResponded) this.#report(warnings, status, existing)
    if (!own) return noticeHeaders(admission, warnings, existing)
    return Object.assign(
      own,
      noticeHeaders(admission, warnings, (name) => own[name] ?? existing(name)),
    )
  }

  #report(warnings: Warnings | undefined, status: number, header: HeaderLookup): void {
    const { admission, body } = this
    const { mounted } = this.#state
    this.#hasResponded = true
    if (warnings) logWarnings(admission, warnings)
    count(admission)
    if (mounted.routes || mounted.settings.options.changes) advice.adviseOfUnusedKeys(mounted, this.sent)
    if (status >= 300) return
    if (mounted.routes) advice.adviseOfRewriting(admission, mounted)
    if (admission.run && body) advice.adviseOfUnconvertedBody(admission, body)
    if (admission.run && advice.isLabelledAsText(header)) advice.adviseOfUnconvertedAnswer(admission, status)
  }

  // What the app and the adapter can say or ask at any time.

  warn(text: string): void {
    const isOld = this.admission.run !== undefined && this.negotiation.compatible
    const entry = [String(text), { category: isOld ? 'compatible_api' : 'api' }] as const
    this.#appWarnings ??= new Map()
    this.#appWarnings.set(...entry)
    // Otherwise it is logged with the response, when the framework knows the route.
    if (this.#hasResponded) logWarnings(this.admission, new Map([entry]))
  }

  advise(text: string): void {
    this.admission.settings.telemetry.advise(text, this.request.logger)
  }

  sentHeader(name: string): string | undefined {
    return this.sent.header(name)
  }

  /** Before the head is checked, and for an excluded request, it is that of a request with no headers. */
  get admission(): Admission {
    const state = this.#state
    const { settings } = state.mounted
    state.admission ??= new Admission(this.sent, settings, settings.outcomes.get('', undefined), this)
    return state.admission
  }

  get body(): RequestBody | undefined {
    return this.#state.body
  }

  get negotiation(): RequestNegotiation {
    return this.admission.negotiation
  }

  get refusal(): Refusal | undefined {
    return this.#state.admission?.refusal
  }

  get request(): HookRequest {
    return this.sent.hook
  }

  get policy(): Policy {
    return this.#state.policy
  }

  get options(): PolicyOptions {
    return this.admission.settings.options
  }

  get isExcluded(): boolean {
    return this.#state.isExcluded
  }

  get hasBody(): boolean {
    return this.#state.admission?.hasBody ?? this.sent.hasBody === true
  }

  get decodes(): boolean {
    return this.body?.codec !== undefined
  }

  get sentBody(): unknown {
    return this.body?.sent
  }

  get standsForJson(): boolean {
    return this.body?.hasCurrentBytes === false && standsForJson(this.admission, this.body.codec)
  }

  get yieldsToParser(): boolean {
    return this.body?.yieldsToParser ?? false
  }

  /** Whether the request is a plain one that nothing has warned of since. */
  get gainsOnlyVary(): boolean {
    const { admission } = this.#state
    return admission?.isPlain === true && !admission.warnings && !admission.run && !this.#appWarnings
  }

  get mayTranslate(): boolean {
    if (this.#state.outer?.isInnerGuessed || (this.refusal && !this.#isRefusalSent)) return true
    return !this.isExcluded && this.answer.mayNeedTranslation(this.admission)
  }

  // Only for an app that mounts twice.

  enter(policy: Policy, isGuess = false): void {
    this.#state = stateOf(policy, new OuterMount(this.#state, isGuess))
  }

  confirm(): void {
    if (this.#state.outer) this.#state.outer.isInnerGuessed = false
  }

  leave(): void {
    this.#state = this.#state.outer?.resume(this.#state) ?? this.#state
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
export function exchangeBehind(negotiation: unknown): RequestExchange | undefined {
  return RequestNegotiation.ownerOf(negotiation) as RequestExchange | undefined
}

export function exchangeOf(negotiation: unknown): RequestExchange {
  const exchange = exchangeBehind(negotiation)
  if (exchange) return exchange
  throw new TypeError('compatible-with: this handler needs compatibleWith(policy) to be mounted before it')
}
