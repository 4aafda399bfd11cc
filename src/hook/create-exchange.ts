import type { Encoded } from '../body/encode.js'
import { andThen, isPromise, type MaybePromise } from '../body/maybe-promise.js'
import { answerHeaders } from '../negotiation/answer-headers.js'
import { errorOf, type Refusal, type RefusalError } from '../negotiation/refusal.js'
import type { Policy, PolicyOptions } from '../policy/options.js'
import type { Target } from '../versioning/conversion.js'
import { type HandlerEntry, tableOf, type Versions } from '../versioning/history/versions.js'
import { Answer } from './answer/answer.js'
import { type HeaderLookup, inPlaceOfAnswer } from './answer/head.js'
import { noticeHeaders, type ResponseHeaders } from './answer/notices.js'
import { type RenderedRefusal, renderRefusal } from './answer/refusal.js'
import { adviseOfSetUp, count, logWarnings } from './answer/report.js'
import { BodyTranslation } from './answer/translation.js'
import { warningsOf } from './answer/warnings.js'
import type { Exchange } from './exchange.js'
import { enterMount, innerBodyOf, leaveMount, wasGuessWrong } from './inner-mounts/outer-mount.js'
import { type MountState, stateUnder } from './mount-state.js'
import { type NegotiationOwner, RequestNegotiation } from './negotiation.js'
import { type Observer, observerOf } from './observer.js'
import { isPlain } from './plain.js'
import { Admission, type Warning } from './request/admission.js'
import {
  type CheckedHead,
  checkHead,
  hasOtherSettings,
  judge,
  missingRoute,
  moveOf,
} from './request/check-head.js'
import type { RouteCode } from './request/conversion-run.js'
import { standsForJson } from './request/converted-bytes.js'
import { targetOfLeftAlone } from './request/exclusion.js'
import type { BodyOptions, HookRequest } from './request/hook-request.js'
import { prepare } from './request/prepare.js'
import { RequestBody } from './request/request-body.js'
import { SentRequest } from './request/sent-request.js'

const NO_OPTIONS: BodyOptions = {}
const noHeader: HeaderLookup = () => undefined

/** An {@link Exchange}, with the members that only our own adapters use. It reads in the order of a request. */
export class RequestExchange implements Exchange, NegotiationOwner {
  readonly sent: SentRequest
  readonly answer = new Answer()
  /** Set where the policy is one of `withRecording`. */
  readonly observer: Observer | undefined
  #state: MountState
  #appWarnings: Map<string, Warning> | undefined
  #isRefusalSent = false
  #hasResponded = false

  constructor(policy: Policy, request: HookRequest) {
    this.sent = new SentRequest(request)
    this.#state = stateUnder(policy)
    this.observer = observerOf(this.#state.mounted.settings.options)
  }

  // The way in.

  admit(options?: BodyOptions): Promise<void> | undefined {
    const checking = this.checkHeaders()
    return checking ? checking.then(() => this.readBody(options)) : this.readBody(options)
  }

  checkHeaders(): Promise<void> | undefined {
    const state = this.#state
    const preparing = prepare(state, this.sent, this.observer)
    if (preparing)
      return preparing.then(
        () => this.checkHeaders(),
        (error) => this.admission.fail(error),
      )
    if (state.isExcluded) {
      const target = targetOfLeftAlone(state.mounted.settings, this.sent)
      return target && void this.admission.view.showTarget(target)
    }
    const head = checkHead(state.mounted, this.sent)
    return isPromise(head) ? head.then((settled) => this.#begin(settled)) : this.#begin(head)
  }

  /** For a framework that routes before any middleware runs: where the request is to be moved, if anywhere. */
  findMove(): MaybePromise<Target | undefined> {
    const { sent } = this
    const state = this.#state
    return andThen(prepare(state, sent, this.observer), () => {
      const { settings } = state.mounted
      if (state.isExcluded) return targetOfLeftAlone(settings, sent)
      return andThen(judge(settings, sent), (outcome) => moveOf(settings, sent, outcome)?.target(sent))
    })
  }

  #begin({ settings, outcome, faults }: CheckedHead): Promise<void> | undefined {
    const state = this.#state
    const admission = new Admission(this.sent, settings, outcome, this)
    state.admission = admission
    admission.isPlain = faults.length === 0 && !state.outer && isPlain(settings, outcome, this.sent)
    if (!admission.isPlain) admission.begin(faults, state.routeCode)
    if (!admission.hasBody && !admission.run?.conversion.move?.needsBody) return this.#conclude(admission)
    const body = state.outer ? innerBodyOf(state.outer, admission) : new RequestBody(admission)
    state.body = body
    const reading = body.isReadFirst ? this.readBody(this.request.bodyOptions?.()) : undefined
    return reading ? reading.then(() => this.#conclude(admission)) : this.#conclude(admission)
  }

  /** A value that has moved into the path may name a route with options of its own, which then judge the request. */
  #conclude(admission: Admission): Promise<void> | undefined {
    if (!admission.wasRouteGuessed || !hasOtherSettings(this.#state.mounted, admission))
      return void admission.checkConverted()
    admission.view.setHidden(true)
    return this.checkHeaders()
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
    const choice = tableOf(versions).choose(outcome.version, settings.rules)
    const routeCode = admission.refusal ? undefined : this.#takeRouteCode(versions, choice)
    const conversion = routeCode && this.sent.conversionUnder(settings, outcome.version, choice)
    if (conversion && conversion !== run?.conversion) {
      admission.convert(conversion, routeCode)
      if (!admission.refusal)
        body?.convertAgain(admission.negotiation.body, run !== undefined && !run.routeCode)
    }
    return admission.refusal ? undefined : choice?.entry
  }

  /** A step may refuse a request that the route's own code for its version would take, so that code gets a try. */
  admitAgainFor(versions: Versions<unknown> | undefined, options: BodyOptions): Promise<void> | undefined {
    const { settings, outcome, view } = this.admission
    if (
      !versions ||
      !this.#takeRouteCode(versions, tableOf(versions).choose(outcome.version, settings.rules))
    )
      return undefined
    view.setHidden(true)
    return this.admit(options)
  }

  /** Undefined where the route has no code of its own for the version, or that has been taken already. */
  #takeRouteCode(
    versions: Versions<unknown>,
    choice: RouteCode['choice'] | undefined,
  ): RouteCode | undefined {
    if (!choice?.previous || this.#state.routeCode?.versions === versions) return undefined
    this.#state.routeCode = { versions, choice, isRemoved: tableOf(versions).isRemoved }
    return this.#state.routeCode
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
    const { outer } = this.#state
    if (outer && wasGuessWrong(outer, status)) this.leave()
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
    const isPlain = this.gainsOnlyVary
    const warnings = isPlain ? undefined : warningsOf(admission, this.#appWarnings)
    if (!this.#hasResponded) {
      this.#hasResponded = true
      if (warnings) logWarnings(admission, warnings)
      count(admission)
      adviseOfSetUp(this.#state, admission, status, existing)
    }
    const merged: HeaderLookup = own ? (name) => own[name] ?? existing(name) : existing
    const notices = isPlain
      ? answerHeaders(admission.outcome, existing)
      : noticeHeaders(admission, warnings, merged)
    return own ? Object.assign(own, notices) : notices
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

  /** Whether the request was refused after a step had begun to convert it. */
  get isRefusedUnderStep(): boolean {
    return this.refusal !== undefined && this.admission.run !== undefined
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
    this.#state = enterMount(this.#state, policy, isGuess)
  }

  confirm(): void {
    if (this.#state.outer) this.#state.outer.isInnerGuessed = false
  }

  leave(): void {
    this.#state = leaveMount(this.#state)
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
