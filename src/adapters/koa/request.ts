import type { ParameterizedContext } from 'koa'
import { JSON_LABEL } from '../../body/encode.js'
import { createExchange } from '../../hook/create-exchange.js'
import type { Exchange } from '../../hook/exchange.js'
import { withSearch } from '../../hook/request.js'
import type { Policy } from '../../policy/policy.js'
import { BodyHolder } from '../shared/body-holder.js'
import { Mounts, type Way } from '../shared/mounts.js'
import { NodeHookRequest } from '../shared/node-request.js'
import { addHeadersOnWrite } from '../shared/node-response.js'
import { NodeTranslation } from '../shared/node-translation.js'
import { isValue, markNumbersLast, noteAssignedValues, noteOwnType } from './body.js'
import { hiddenFromParsers } from './parsers.js'
import { handlersOf, patternOf, type Route, spellingsOf, stopsOf, watchRoutes } from './routes.js'

/** The whole target as the router reads it. koa-mount has taken its own path off. */
function targetOf(ctx: ParameterizedContext): string {
  const { url = '/' } = ctx.req
  const base = typeof ctx.mountPath === 'string' ? ctx.mountPath.replace(/\/$/, '') : ''
  return base + (url[0] === '/' && !url.includes('#') ? url : `${ctx.path}?${ctx.querystring}`)
}

/** One request on its way through a Koa app. */
export class KoaRequest extends NodeHookRequest implements Way<Route> {
  readonly exchange: Exchange
  readonly mounts: Mounts<Route>
  readonly body: BodyHolder
  readonly #ctx: ParameterizedContext
  #translation: NodeTranslation | undefined
  #isNoting = false

  constructor(policy: Policy, ctx: ParameterizedContext) {
    super(ctx.req, ctx.res, targetOf(ctx))
    this.#ctx = ctx
    this.exchange = createExchange(policy, this)
    this.mounts = new Mounts(this.exchange, this)
    this.body = new BodyHolder(this.exchange, ctx.request as { body?: unknown }, ctx.req)
    addHeadersOnWrite(this.exchange, ctx.req, ctx.res)
  }

  pattern(): string | undefined {
    return patternOf(this.#ctx)
  }

  spellings() {
    return spellingsOf(this.#ctx)
  }

  override showQuery(search: string): void {
    const ctx = this.#ctx
    super.showQuery(search)
    // `ctx.URL` is made from it, and caches take their key from it.
    const originalUrl = withSearch(ctx.originalUrl, search)
    Object.assign(ctx, { originalUrl })
    Object.assign(ctx.request, { originalUrl, memoizedURL: undefined })
  }

  lastTarget() {
    return { method: this.#ctx.method, url: this.url }
  }

  isReadAsBytes(): boolean {
    return this.body.isPassedBy
  }

  stops() {
    return stopsOf(this.#ctx)
  }

  routeHandlers() {
    return handlersOf(this.#ctx)
  }

  watchRoutes(onEnter: (route: Route) => void): void {
    watchRoutes(this.#ctx, onEnter)
  }

  bodyOptions() {
    return { parsed: this.exchange.hasBody ? this.body.value : undefined }
  }

  publish(): void {
    const { exchange } = this
    const { negotiation } = exchange
    this.#ctx.state.negotiation = negotiation
    if (exchange.hasBody) {
      this.body.publish()
      if (exchange.decodes || negotiation.compatible) this.body.watch(hiddenFromParsers())
    }
    const isPlain = negotiation.responseContentType === JSON_LABEL && !exchange.mayTranslate
    if (!this.#isNoting && !isPlain && !exchange.isExcluded) {
      this.#isNoting = true
      noteAssignedValues(exchange, this.#ctx)
    }
    this.#prepareTranslation()
  }

  /** Once the middleware after the mount is done. Koa itself writes the value later, after that before it. */
  finish(): void {
    const ctx = this.#ctx
    if (this.exchange.isExcluded || !isValue(ctx.body)) return
    noteOwnType(this.exchange, ctx, this.#isNoting)
    markNumbersLast(this.exchange, ctx, () => this.#prepareTranslation())
    this.#prepareTranslation()
  }

  #prepareTranslation(): void {
    if (this.#translation || !this.exchange.mayTranslate) return
    const ctx = this.#ctx
    this.#translation = new NodeTranslation(this.exchange, ctx.res)
    this.#translation.bodyOfHead = () => (isValue(ctx.body) ? JSON.stringify(ctx.body) : ctx.body)
  }
}
