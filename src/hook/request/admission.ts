import { checkHoldsNoFile } from '../../body/form-fields.js'
import { andThen } from '../../body/maybe-promise.js'
import type { Category } from '../../deprecation/warning-header.js'
import { withAcceptPatch } from '../../negotiation/accept-patch.js'
import type { Outcome } from '../../negotiation/outcome.js'
import { type Refusal, refusalOf } from '../../negotiation/refusal.js'
import type { Settings } from '../../policy/settings.js'
import { checkQuery } from '../../query/check.js'
import type { Conversion, RequestParts, ResponseConversion, Target } from '../../versioning/conversion.js'
import { adviseOfUnknownRoute } from '../advice.js'
import { type NegotiationOwner, RequestNegotiation } from '../negotiation.js'
import { AppView } from './app-view.js'
import { type CheckedHead, checkPresence, checkSameChanges } from './check-head.js'
import { ConversionRun, type RouteCode } from './conversion-run.js'
import { AbortedUpload } from './decode-body.js'
import { mustIgnoreRange, plainHeaders } from './plain-headers.js'
import type { SentRequest } from './sent-request.js'

export interface Warning {
  readonly category: Category
  readonly code?: Refusal['code']
}

/** What one policy makes of a request's head: it refuses it, or shows the app its current form. */
export class Admission {
  readonly sent: SentRequest
  readonly settings: Settings
  readonly outcome: Outcome
  readonly negotiation: RequestNegotiation
  /** Whether the request has a body as the app sees it. */
  hasBody: boolean
  /** Set for a request that `begin` would leave as it is. */
  isPlain = false
  refusal: Refusal | undefined
  /** Those of the rules. A conversion and the app keep their own. */
  warnings: Map<string, Warning> | undefined
  /** Absent where there is nothing to convert. */
  run: ConversionRun | undefined
  /** Whether the answer is a refusal or failure in our own words, which no step converts. */
  isAnsweredByUs = false
  /** Whether `settings` were found before a value of the query or the body had moved into the path. */
  wasRouteGuessed = false
  #view: AppView | undefined

  constructor(sent: SentRequest, settings: Settings, outcome: Outcome, owner: NegotiationOwner) {
    this.sent = sent
    this.settings = settings
    this.outcome = outcome
    this.negotiation = new RequestNegotiation(outcome, settings, owner)
    this.hasBody = sent.hasBody === true
  }

  get view(): AppView {
    this.#view ??= new AppView(this.sent)
    return this.#view
  }

  /** Whether the app is to get a request of the current version in its bytes too. */
  get convertsBytes(): boolean {
    const { bytes, decode } = this.settings.options
    return decode !== false && (bytes ? bytes === 'converted' : this.sent.hook.isInFront === true)
  }

  /** Refuses the request for its faults, or converts its headers, method, path and query string. */
  begin(faults: CheckedHead['faults'], routeCode: RouteCode | undefined): void {
    const { sent, settings, outcome } = this
    for (const text of outcome.warnings) this.#warn(text, { category: 'api' })
    if (faults.length > 0) this.#settle(faults)
    // The app words a refusal that is forwarded to it, so that goes through the steps as its other errors do.
    if (this.refusal && settings.options.refusals !== 'forward') return
    const conversion = sent.conversionUnder(settings, outcome.version, routeCode?.choice)
    if (this.refusal) {
      this.run = conversion && new ConversionRun({ ...conversion, warning: false }, this)
      return
    }
    const headers = plainHeaders(this)
    if ((headers || conversion) && this.convertsBytes) sent.hook.showEverywhere?.()
    if (headers) this.view.showHeaders('plain', headers)
    if (conversion) this.convert(conversion, routeCode)
    if (sent.movedTo && !conversion?.move) this.#showTarget(sent)
  }

  /** Converts the head. With `routeCode`, this replaces what the mount's conversion did. */
  convert(conversion: Conversion, routeCode?: RouteCode): void {
    const { sent, view } = this
    if (sent.hook.isConverted?.())
      throw new TypeError(
        'compatible-with: inFrontOf() has converted this request already. Use it or the mount, not both',
      )
    const run = new ConversionRun(conversion, this, routeCode)
    if (this.run?.routeCode) Object.assign(run, { warnings: this.run.warnings, changes: this.run.changes })
    this.run = run
    try {
      const { move } = conversion
      const headers = conversion.headers?.((name) => sent.header(name), run)
      view.showHeaders(
        'converted',
        mustIgnoreRange(this, conversion) ? { ...headers, range: undefined } : headers,
      )
      if (!move) view.showSearch(conversion.query?.(sent.search, run))
      else if (!move.needsBody) this.move(undefined)
      if (routeCode && conversion.query && this.settings.query) this.#readQuery()
    } catch (error) {
      this.fail(error)
    }
  }

  /** Runs the conversion's move on the request with this body, and gives the body that is left. */
  move(body: unknown): unknown {
    const { sent, view, run } = this
    const move = run?.conversion.move
    if (!move) return body
    const show = (parts: RequestParts) => {
      if (move.needsBody) checkHoldsNoFile(parts.path + parts.search)
      const expected = move.target(sent)
      const reached = { method: expected.method, path: parts.path }
      if (reached.path !== expected.path) {
        checkSameChanges(this, expected, reached)
        this.wasRouteGuessed = !sent.movedTo
      }
      this.#showTarget(reached)
      view.showSearch(parts.search)
      return parts.body
    }
    return andThen(move.convert({ path: sent.path, search: sent.search, body }, run), show)
  }

  /** Gives a refused request its current method and path, where its route may have a policy that takes it. */
  moveRefused(): void {
    const { sent, settings, outcome, refusal } = this
    if (!refusal || sent.movedTo) return
    const conversion = sent.conversionUnder(settings, outcome.version)
    const move = conversion?.move
    if (!move) return
    let { method, path } = move.target(sent)
    try {
      if (!move.needsBody)
        path = (
          move.convert(
            { path: sent.path, search: sent.search },
            new ConversionRun(conversion, this),
          ) as RequestParts
        ).path
    } catch {
      // The route's policy will meet the same fault, or this refusal stands.
    }
    this.view.showTarget({ method, path })
    if (sent.movedTo) sent.refusalBeforeMove = refusal
  }

  /** The checks that speak of the converted request. */
  checkConverted(): void {
    if (this.refusal) return
    const fault = this.run?.conversion.move?.needsBody
      ? checkPresence(this.settings, this.hasBody)
      : undefined
    if (fault) this.#settle([fault])
    if (this.settings.query && !this.refusal) this.#settle(this.#readQuery())
  }

  /** Refuses or reports a RefusalError, and throws any other error on. */
  fail(error: unknown): void {
    const refusal = refusalOf(error)
    if (error instanceof AbortedUpload) this.refusal = refusal
    else this.#settle([refusal])
  }

  responseConversion(status: number, type: string): ResponseConversion | undefined {
    return this.isAnsweredByUs ? undefined : this.run?.conversion.response?.(status, type)
  }

  statusForClient(status: number): number {
    return (this.isAnsweredByUs ? undefined : this.run?.conversion.status?.(status)) ?? status
  }

  /** The router has seen where `moveRefused` sent a request. If that was wrong, the refusal stands. */
  #showTarget(target: Target): void {
    const { movedTo, refusalBeforeMove } = this.sent
    const isAlreadyThere = movedTo?.method === target.method && movedTo.path === target.path
    if (!refusalBeforeMove || isAlreadyThere) return void this.view.showTarget(target)
    this.refusal = refusalBeforeMove
    adviseOfUnknownRoute(this)
  }

  #readQuery(): Refusal[] {
    const { negotiation, settings } = this
    const context = {
      version: negotiation.version,
      versionName: negotiation.versionName,
      current: settings.rules.current,
      exempt: settings.exemptQuery,
      warn: (text: string, category: Category) => this.#warn(text, { category }),
    }
    const faults: Refusal[] = []
    try {
      const search = this.#view?.search ?? this.sent.search
      if (settings.query) negotiation.query = checkQuery(settings.query, search, context, faults)
    } catch (error) {
      faults.push(refusalOf(error))
    }
    return faults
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
