import type { ParameterizedContext } from 'koa'
import { JSON_LABEL } from '../../body/encode.js'
import { RequestExchange } from '../../hook/create-exchange.js'
import { withPath, withSearch } from '../../hook/request/url.js'
import type { Policy } from '../../policy/policy.js'
import type { Target } from '../../versioning/conversion.js'
import { InnerMounts } from '../inner-mounts/inner-mounts.js'
import { viewOfKoa } from '../inner-mounts/koa.js'
import { isLeftByParser } from '../shared/app-parsers.js'
import { BodyHolder } from '../shared/body-holder.js'
import type { MiddlewareRequest } from '../shared/middleware.js'
import { cannotMove, IS_ROUTED, isMount, SKIPS_MIDDLEWARE } from '../shared/mounts.js'
import { holdAnswer } from '../shared/node-answer.js'
import { NodeHookRequest } from '../shared/node-request.js'
import { addHeadersOnWrite } from '../shared/node-response.js'
import { setMethod } from '../shared/properties.js'
import { firstVersionsOf } from '../shared/versioned.js'
import { isValue, markNumbersLast, noteAssignedValues, noteOwnType } from './body.js'
import { runParsersOnStandIn } from './parser-stand-in.js'
import { findLastParser, type ParsedRequest, watchParsers } from './parser-turns.js'
import { hasRoute, hasRouteAheadOfMount, patternOf, placesOf, spellingsOfRouters } from './routes.js'

/** koa-mount has taken this off the path. */
const baseOf = ({ mountPath }: ParameterizedContext) =>
  typeof mountPath === 'string' ? mountPath.replace(/\/$/, '') : ''

/** The whole target as the router reads it. */
function targetOf(ctx: ParameterizedContext): string {
  const { url = '/' } = ctx.req
  return baseOf(ctx) + (url[0] === '/' && !url.includes('#') ? url : `${ctx.path}?${ctx.querystring}`)
}

/** One request on its way through a Koa app. */
export class KoaRequest extends NodeHookRequest implements MiddlewareRequest, ParsedRequest {
  readonly exchange: RequestExchange
  readonly body: BodyHolder
  isRefusalPutOff = false
  lastParser: object | undefined
  readonly #ctx: ParameterizedContext
  /** Whether a body parser has run ahead of the mount. It leaves an empty body where it passes over. */
  readonly #hasMetParser: boolean
  #innerMounts: InnerMounts | undefined
  #isNoting = false

  constructor(policy: Policy, ctx: ParameterizedContext) {
    super(ctx.req, ctx.res, targetOf(ctx))
    const holder = ctx.request as { body?: unknown }
    this.#ctx = ctx
    this.#hasMetParser = holder.body !== undefined && isLeftByParser(holder.body)
    this.exchange = new RequestExchange(policy, this)
    this.body = new BodyHolder(this.exchange, holder, ctx.req)
    addHeadersOnWrite(this.exchange, ctx.req, ctx.res)
  }

  get innerMounts(): InnerMounts {
    this.#innerMounts ??= new InnerMounts(this, viewOfKoa(this.#ctx))
    return this.#innerMounts
  }

  // What the hook asks.

  pattern(): string | undefined {
    return patternOf(this.#ctx)
  }

  spellings() {
    return spellingsOfRouters(this.#ctx)
  }

  hasRoute(target: Target): boolean | undefined {
    return hasRoute(this.#ctx, target)
  }

  lastTarget() {
    return { method: this.#ctx.method, url: this.exchange.sent.movedTo?.path ?? this.url }
  }

  isReadAsBytes(): boolean {
    return this.body.isPassedBy
  }

  bodyOptions() {
    return { parsed: this.exchange.sent.hasBody ? this.body.value : undefined }
  }

  override showQuery(search: string): void {
    super.showQuery(search)
    this.#showOriginalUrl(withSearch(this.#ctx.originalUrl, search))
  }

  override showTarget({ method, path }: Target): void {
    const ctx = this.#ctx
    const base = baseOf(ctx)
    const isInRouter = (ctx.matched as { stack: object[] }[] | undefined)?.some(({ stack }) =>
      stack.some(isMount),
    )
    if (!`${path}/`.startsWith(`${base}/`) || isInRouter) throw cannotMove(IS_ROUTED)
    super.showTarget({ method, path: path.slice(base.length) || '/' })
    this.#showOriginalUrl(withPath(ctx.originalUrl, path))
    if (hasRouteAheadOfMount(ctx)) throw cannotMove(SKIPS_MIDDLEWARE)
  }

  /** `ctx.URL` is made from it, and caches take their key from it. */
  #showOriginalUrl(originalUrl: string): void {
    Object.assign(this.#ctx, { originalUrl })
    Object.assign(this.#ctx.request, { originalUrl, memoizedURL: undefined })
  }

  // What the mount asks.

  versionsAhead() {
    return firstVersionsOf(placesOf(this.#ctx).map(({ handler }) => handler))
  }

  waitForParser(): boolean {
    this.lastParser = findLastParser(this.#ctx)
    return this.lastParser !== undefined
  }

  publish(): void {
    const { exchange } = this
    const { negotiation } = exchange
    const ctx = this.#ctx
    ctx.state.negotiation = negotiation
    if (exchange.hasBody) {
      this.body.publish()
      if ((exchange.decodes && watchParsers(ctx)) || negotiation.compatible) this.body.watch()
    }
    const isPlain = negotiation.responseContentType === JSON_LABEL && !exchange.mayTranslate
    if (!this.#isNoting && !isPlain && !exchange.isExcluded) {
      this.#isNoting = true
      noteAssignedValues(exchange, ctx)
    }
    if (!isPlain) this.#holdAnswerIfNeeded()
  }

  runParsersOnStandIn(): Promise<void> | undefined {
    return this.exchange.hasBody
      ? runParsersOnStandIn(this.exchange, this.#ctx, this.#hasMetParser)
      : undefined
  }

  leaveRoute(): void {
    this.#innerMounts?.leaveRoute()
  }

  /** Once the middleware after the mount is done. Koa itself writes the value later, after that before it. */
  finish(): void {
    const ctx = this.#ctx
    if (this.exchange.isExcluded || !isValue(ctx.body)) return
    noteOwnType(this.exchange, ctx, this.#isNoting)
    markNumbersLast(this.exchange, ctx, () => this.#holdAnswerIfNeeded())
    this.#holdAnswerIfNeeded()
  }

  #holdAnswerIfNeeded(): void {
    const ctx = this.#ctx
    if (!this.exchange.mayTranslate || !holdAnswer(this.exchange, ctx.res)) return
    setMethod(this, 'bodyOfHead', () => (isValue(ctx.body) ? JSON.stringify(ctx.body) : ctx.body))
  }
}
