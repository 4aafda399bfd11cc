import type { NextFunction, Request, Response } from 'express'
import { RequestExchange } from '../../hook/create-exchange.js'
import { isVendorJson } from '../../hook/request/plain-headers.js'
import { pathOf, searchOf, withPath, withSearch } from '../../hook/request/url.js'
import type { Policy } from '../../policy/policy.js'
import type { PathSpelling } from '../../routes/spelling.js'
import type { Target } from '../../versioning/conversion.js'
import { viewOfExpress } from '../inner-mounts/express.js'
import { InnerMounts } from '../inner-mounts/inner-mounts.js'
import { isLeftByParser } from '../shared/app-parsers.js'
import { BodyHolder } from '../shared/body-holder.js'
import type { MiddlewareRequest } from '../shared/middleware.js'
import { cannotMove, IS_ROUTED, SKIPS_MIDDLEWARE } from '../shared/mounts.js'
import { holdAnswer } from '../shared/node-answer.js'
import { NodeHookRequest } from '../shared/node-request.js'
import { addHeadersOnWrite, sendRefusal } from '../shared/node-response.js'
import { updateQuery } from '../shared/query.js'
import { spellingsOf } from '../shared/spellings.js'
import { firstVersionsOf } from '../shared/versioned.js'
import { keepSentBody, migrateJsonp, noteJson } from './json.js'
import { showAsJsonUntilJudged, waitForParser } from './parser-turns.js'
import { runParsersAhead } from './parsers.js'
import { patternOf } from './pattern.js'
import { hasRoute, layersAheadOfMount, layersOf, MOUNT_NAME, pathInApp, stepsOf } from './stack.js'

/** The target as the router reads it: after any rewriting, and for an odd one, as `url.parse` has it. */
function targetOf(req: Request): string {
  const { url, baseUrl = '' } = req
  if (url[0] === '/' && !url.includes('#')) return baseUrl + url
  return `${baseUrl}${req.path ?? pathOf(url)}?${searchOf(url)}`
}

/** One request on its way through an Express app. */
export class ExpressRequest extends NodeHookRequest implements MiddlewareRequest {
  readonly exchange: RequestExchange
  readonly body: BodyHolder
  readonly req: Request
  readonly res: Response
  isRefusalPutOff = false
  /** The property `body` as the mount found it. A parser ahead leaves one, also where it passes over. */
  readonly #bodyAhead: { readonly value: unknown } | undefined
  #innerMounts: InnerMounts | undefined

  constructor(policy: Policy, req: Request, res: Response) {
    super(req, res, targetOf(req))
    this.req = req
    this.res = res
    this.#bodyAhead = Object.hasOwn(req, 'body') ? { value: req.body } : undefined
    this.exchange = new RequestExchange(policy, this)
    this.body = new BodyHolder(this.exchange, req, req)
    addHeadersOnWrite(this.exchange, req, res)
    noteJson(this.exchange, res, () => this.#holdAnswerIfNeeded())
  }

  get innerMounts(): InnerMounts {
    this.#innerMounts ??= new InnerMounts(this, viewOfExpress(this.req))
    return this.#innerMounts
  }

  // What the hook asks.

  pattern(): string | undefined {
    return patternOf(this.req, this.exchange.sent.movedTo?.path ?? pathOf(this.url))
  }

  spellings(): readonly PathSpelling[] {
    const { app } = this.req
    const anyCase = !app?.enabled('case sensitive routing')
    const trailingSlash = !app?.enabled('strict routing')
    // A router has settings of its own, and takes a second slash after the path that it was added at.
    const mayDiffer = this.url.includes('//') || !anyCase || !trailingSlash
    const hasRouters =
      mayDiffer && stepsOf(this.req).some(({ layer, routers }) => layer.route && routers.length > 0)
    return spellingsOf(anyCase, trailingSlash, hasRouters)
  }

  hasRoute(target: Target): boolean | undefined {
    return hasRoute(this.req, target)
  }

  lastTarget() {
    return { method: this.req.method, url: targetOf(this.req) }
  }

  isReadAsBytes(): boolean {
    return this.body.isPassedBy
  }

  bodyOptions() {
    return { parsed: this.exchange.sent.hasBody ? this.body.value : undefined }
  }

  override showQuery(search: string): void {
    const { req } = this
    const before = searchOf(req.url)
    super.showQuery(search)
    // Caches take their key from it.
    req.originalUrl = withSearch(req.originalUrl, search)
    // Express 5 parses the URL at each use, unless middleware has put an object in its place.
    const parse = Object.hasOwn(req, 'query') && req.app.get('query parser fn')
    if (parse) updateQuery(req.query, parse(before), parse(search))
  }

  /** The router reads the method and the URL anew before each layer, so it goes on from here with the new ones. */
  override showTarget({ method, path }: Target): void {
    const { req } = this
    const { baseUrl = '' } = req
    const isBelowMount = `${path}/`.toLowerCase().startsWith(`${baseUrl.toLowerCase()}/`)
    const isInRoute = req.route?.stack.some(({ name }: { name: string }) => name === MOUNT_NAME)
    if (!isBelowMount || isInRoute) throw cannotMove(IS_ROUTED)
    const layersAhead = () => layersAheadOfMount(req.app, { method: req.method, path: pathInApp(req) })
    const met = layersAhead()
    super.showTarget({ method, path: path.slice(baseUrl.length) || '/' })
    req.originalUrl = withPath(req.originalUrl, path)
    if (layersAhead().some((layer) => !met.includes(layer))) throw cannotMove(SKIPS_MIDDLEWARE)
  }

  // What the mount asks.

  versionsAhead() {
    const { method } = this.req
    const layers = stepsOf(this.req).map((step) => (step.layer.route ? layersOf(step, method) : []))
    return firstVersionsOf(layers.find((route) => route.length > 0)?.map(({ handle }) => handle))
  }

  waitForParser(): boolean {
    return waitForParser(this)
  }

  publish(): void {
    const { exchange } = this
    const { negotiation } = exchange
    this.req.negotiation = negotiation
    if (exchange.hasBody) {
      const isExact = exchange.options.numbers === 'exact'
      const isOtherFormat = exchange.standsForJson
      this.body.publish()
      if (negotiation.compatible || isExact || isOtherFormat || exchange.refusal) this.body.watch()
      if (isOtherFormat && !exchange.refusal) showAsJsonUntilJudged(this)
      if (isExact) this.#holdAnswer()
    }
    this.#holdAnswerIfNeeded()
  }

  /** Returns a promise if a parser ahead of the mount may have passed over the body. */
  runParsersAhead(): Promise<void> | undefined {
    const { exchange, req } = this
    if (!this.#bodyAhead || !exchange.hasBody || exchange.refusal || req.readableEnded) return undefined
    const isUnseen =
      exchange.body?.hasCurrentBytes || exchange.standsForJson || isVendorJson(this, exchange.negotiation)
    return isUnseen && exchange.negotiation.body !== undefined
      ? runParsersAhead(this, isLeftByParser(this.#bodyAhead.value))
      : undefined
  }

  refuse(next: NextFunction): void {
    const error = this.exchange.forwardRefusal()
    if (error) next(error)
    else sendRefusal(this.exchange, this.res)
  }

  leaveRoute(): void {
    this.#innerMounts?.leaveRoute()
  }

  #holdAnswerIfNeeded(): void {
    if (!this.isAnswerHeld && this.exchange.mayTranslate) this.#holdAnswer()
  }

  #holdAnswer(): void {
    const { exchange, res } = this
    if (!holdAnswer(exchange, res)) return
    if (this.method === 'HEAD') this.bodyOfHead = keepSentBody(res)
    if (exchange.negotiation.compatible && this.url.includes('?')) migrateJsonp(exchange, res)
  }
}
