import type { Request, Response } from 'express'
import { createExchange } from '../../hook/create-exchange.js'
import type { Exchange } from '../../hook/exchange.js'
import { pathOf, searchOf, withSearch } from '../../hook/request.js'
import { PARSER_AHEAD } from '../../hook/request-body.js'
import { isVendorJson } from '../../hook/shown-headers.js'
import type { Policy } from '../../policy/policy.js'
import type { PathSpelling } from '../../routes/spelling.js'
import { BodyHolder } from '../shared/body-holder.js'
import { Mounts, type Stop, type Way } from '../shared/mounts.js'
import { NodeHookRequest } from '../shared/node-request.js'
import { addHeadersOnWrite } from '../shared/node-response.js'
import { NodeTranslation } from '../shared/node-translation.js'
import { updateQuery } from '../shared/query.js'
import { keepSentBody, migrateJsonp, noteJson } from './json.js'
import { isJsonParser, putToLaterParsers, putToParser } from './json-parsers.js'
import { patternOf } from './pattern.js'
import { layersFor, type Route, stepsOf } from './stack.js'
import { stopsOf, watchRoutes } from './way.js'

export const MOUNT_NAME = 'compatibleWith'

/** The target as the router reads it: after any rewriting, and for an odd one, as `url.parse` has it. */
function targetOf(req: Request): string {
  const { url, baseUrl = '' } = req
  if (url[0] === '/' && !url.includes('#')) return baseUrl + url
  return `${baseUrl}${req.path ?? pathOf(url)}?${searchOf(url)}`
}

/**
 * Express sets the prototype of each request and response, after which V8 makes a new hidden class for every
 * property that is added, and forgets where all the others are. Deleting one makes it use a hash table instead.
 */
function makeRoom<Owner extends object>(owner: Owner, name: keyof Owner): void {
  const value = owner[name]
  if (Object.hasOwn(owner, name) && Reflect.deleteProperty(owner, name)) owner[name] = value
}

/** One request on its way through an Express app. */
export class ExpressRequest extends NodeHookRequest implements Way<Route> {
  readonly exchange: Exchange
  readonly mounts: Mounts<Route>
  readonly body: BodyHolder
  readonly #req: Request
  readonly #res: Response
  #translation: NodeTranslation | undefined

  constructor(policy: Policy, req: Request, res: Response) {
    super(req, res, targetOf(req))
    makeRoom(req, 'method')
    makeRoom(res, 'sendDate')
    this.#req = req
    this.#res = res
    this.exchange = createExchange(policy, this)
    this.mounts = new Mounts(this.exchange, this)
    this.body = new BodyHolder(this.exchange, req, req)
    addHeadersOnWrite(this.exchange, req, res)
    noteJson(this.exchange, res, () => this.#prepareTranslation())
  }

  pattern(): string | undefined {
    return patternOf(this.#req, pathOf(this.url))
  }

  spellings(): PathSpelling[] {
    const { app } = this.#req
    const own = {
      anyCase: !app?.enabled('case sensitive routing'),
      trailingSlash: !app?.enabled('strict routing'),
    }
    // A router has settings of its own, and takes a second slash after the path that it was added at.
    const hasRouters =
      this.url.includes('//') || !own.anyCase || !own.trailingSlash
        ? stepsOf(this.#req).some(({ layer, routers }) => layer.route && routers.length > 0)
        : false
    return hasRouters ? [own, { anyCase: true, trailingSlash: true, doubleSlashes: true }] : [own]
  }

  override showQuery(search: string): void {
    const req = this.#req
    const before = searchOf(req.url)
    super.showQuery(search)
    // Caches take their key from it.
    req.originalUrl = withSearch(req.originalUrl, search)
    // Express 5 parses the URL at each use, unless middleware has put an object in its place.
    const parse = Object.hasOwn(req, 'query') && req.app.get('query parser fn')
    if (parse) updateQuery(req.query, parse(before), parse(search))
  }

  lastTarget() {
    return { method: this.#req.method, url: targetOf(this.#req) }
  }

  isReadAsBytes(): boolean {
    return this.body.isPassedBy
  }

  stops(): Stop<Route>[] {
    return stopsOf(this.#req)
  }

  routeHandlers(): object[] {
    const { route, method } = this.#req
    return route ? layersFor(route, method).map(({ handle }) => handle) : []
  }

  watchRoutes(onEnter: (route: Route) => void): void {
    watchRoutes(this.#req, onEnter)
  }

  bodyOptions() {
    return { parsed: this.exchange.hasBody ? this.body.value : undefined }
  }

  publish(): void {
    const { exchange } = this
    const req = this.#req
    req.negotiation = exchange.negotiation
    if (exchange.hasBody) {
      this.body.publish()
      if (exchange.negotiation.compatible || exchange.options.numbers === 'exact' || exchange.refusal)
        this.body.watch()
      if (exchange.standsForJson) putToLaterParsers(this, req)
      if (exchange.options.numbers === 'exact') this.#translate()
    }
    this.#prepareTranslation()
  }

  /** A parser ahead of the mount has passed over a vendor type, or a format that stands for JSON. */
  putToEarlierParsers(): Promise<void> | undefined {
    const { exchange } = this
    if (!exchange.decodes || !(exchange.standsForJson || isVendorJson(this, exchange.negotiation)))
      return undefined
    const layers = stepsOf(this.#req).flatMap(({ layer }) =>
      layer.route ? layersFor(layer.route, this.method) : layer,
    )
    const mount = layers.findIndex(({ name }) => name === MOUNT_NAME)
    const parser = layers.find((layer, at) => at < mount && isJsonParser(layer))
    if (!parser) return undefined
    exchange.advise(PARSER_AHEAD)
    return putToParser(parser.handle, this, this.#req, this.#res)
  }

  #prepareTranslation(): void {
    if (!this.#translation && this.exchange.mayTranslate) this.#translate()
  }

  #translate(): void {
    if (this.#translation) return
    const res = this.#res
    this.#translation = new NodeTranslation(this.exchange, res)
    if (this.method === 'HEAD') this.#translation.bodyOfHead = keepSentBody(res)
    if (this.exchange.negotiation.compatible && this.url.includes('?')) migrateJsonp(this.exchange, res)
  }
}
