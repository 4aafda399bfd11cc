import querystring from 'node:querystring'
import type { FastifyInstance, FastifyReply, FastifyRequest, FastifySchema, HTTPMethods } from 'fastify'
import { exchangeBehind, RequestExchange } from '../../hook/create-exchange.js'
import type { Exchange } from '../../hook/exchange.js'
import type { BodyOptions } from '../../hook/request/hook-request.js'
import { pathOf, searchOf, withSearch } from '../../hook/request/url.js'
import type { Policy } from '../../policy/policy.js'
import type { PathSpelling } from '../../routes/spelling.js'
import type { Target } from '../../versioning/conversion.js'
import { type HandlerEntry, tableOf, type Versions } from '../../versioning/history/versions.js'
import { cannotMove } from '../shared/mounts.js'
import { NodeHookRequest, type NodeRequest } from '../shared/node-request.js'
import { updateQuery } from '../shared/query.js'
import type { RouteContext } from './internals.js'

export type Extra = { readonly schema?: FastifySchema }

/** How the router reads a URL. */
interface RouterRules {
  readonly spellings: readonly PathSpelling[]
  /** What ends a path and starts a query string, beside "?". */
  readonly delimiters: RegExp
}

/** What is known of a route, worked out at its first request. */
export interface Route extends RouterRules {
  readonly policy: Policy
  readonly context: RouteContext
  readonly options: FastifyRequest['routeOptions']
  /** Absent unless its handler is a `versioned` one that nothing has wrapped. */
  readonly versions: Versions<unknown, Extra> | undefined
  /** Its contexts for the requests that need other schemas or hooks. */
  readonly variants: Map<string, RouteContext>
}

const FASTIFY_DEFAULT_LIMIT = 1_048_576
const USUAL_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE']

/** `isFixed` says that the route ends in no parameter. The route "/" under a prefix answers with and without a final slash. */
export function routerRulesOf({ initialConfig }: FastifyInstance, isFixed: boolean): RouterRules {
  const given = [initialConfig, (initialConfig as { routerOptions?: object }).routerOptions] as (
    | Record<string, unknown>
    | undefined
  )[]
  const has = (name: string, value: boolean) => given.some((options) => options?.[name] === value)
  const spelling = {
    anyCase: has('caseSensitive', false),
    escapes: true,
    trailingSlash: has('ignoreTrailingSlash', true) || isFixed,
    doubleSlashes: has('ignoreDuplicateSlashes', true),
    emptyParts: true,
  }
  return { spellings: [spelling], delimiters: has('useSemicolonDelimiter', true) ? /[#;]/ : /#/ }
}

function targetOf(url: string, delimiters: RegExp): string {
  const at = url.includes('#') || url.includes(';') ? url.search(delimiters) : -1
  if (at < 0) return url
  const start = Math.min(at, `${url}?`.indexOf('?'))
  return `${url.slice(0, start)}?${url.slice(start + 1).replaceAll('#', '%23')}`
}

/** One request on its way through Fastify. Under a policy that moves requests, it is made before routing. */
export class FastifyHookRequest extends NodeHookRequest {
  readonly exchange: RequestExchange
  /** Set once the request has been routed, as is all that follows. */
  route!: Route
  /** Whether its head has been checked. */
  isChecked = false
  /** What `versioned` chose for this request. */
  chosen: HandlerEntry<unknown, Extra> | undefined
  /** Whether that is a handler for an older version alone. */
  isPreviousHandler = false
  /** Whether `reply.send` tells the hook of values. */
  isNoting = false
  isReadAsBytes: (() => boolean) | undefined
  readonly #raw: NodeRequest
  readonly #server: FastifyInstance
  #rules: RouterRules
  #request: FastifyRequest | undefined
  #search: string | undefined

  constructor(policy: Policy, raw: NodeRequest, server: FastifyInstance, rules: RouterRules) {
    super(raw, undefined, targetOf(raw.url ?? '/', rules.delimiters))
    this.#raw = raw
    this.#server = server
    this.#rules = rules
    this.exchange = new RequestExchange(policy, this)
  }

  arriveAt(route: Route, request: FastifyRequest, reply: FastifyReply): void {
    this.route = route
    this.#rules = route
    this.#request = request
    this.answerWith(reply.raw)
  }

  /** Checks the head under this policy, unless that was done before routing and with the route's limit. */
  check(policy: Policy): Promise<void> | undefined {
    const isOther = policy !== this.exchange.policy || (this.isChecked && this.#wasReadUnderOtherLimit())
    if (this.isChecked && !isOther) return undefined
    this.isChecked = true
    if (isOther) this.exchange.enter(policy)
    return this.exchange.checkHeaders()
  }

  /** Before routing, only the server's limit is known. */
  #wasReadUnderOtherLimit(): boolean {
    const { bodyLimit } = this.#server.initialConfig
    return this.exchange.body?.isReadFirst === true && this.route.options.bodyLimit !== bodyLimit
  }

  choose(versions: Versions<unknown, Extra>): void {
    this.chosen = this.exchange.choose(versions)
    this.isPreviousHandler = this.chosen !== undefined && this.chosen !== tableOf(versions).current
  }

  /** Without a logger, Fastify has one empty function for every level, in which our advice would be lost. */
  get logger(): FastifyRequest['log'] | undefined {
    const { log } = this.#request ?? this.#server
    return log.warn === log.trace && log.level === undefined ? undefined : log
  }

  pattern(): string | undefined {
    return this.#request && this.route.options.url
  }

  spellings(): readonly PathSpelling[] {
    return this.#rules.spellings
  }

  hasRoute({ method, path }: Target): boolean {
    return (method ? [method] : USUAL_METHODS).some((each) => this.#findRoute(each, path) !== null)
  }

  #findRoute(method: string, url: string) {
    return this.#server.findRoute({ method: method as HTTPMethods, url })
  }

  override showTarget(target: Target): void {
    if (this.#request)
      throw cannotMove('Fastify has routed it already. Give [changes] to the policy that is registered')
    super.showTarget(target)
  }

  override showQuery(search: string): void {
    const request = this.#request
    const path = this.exchange.sent.movedTo?.path ?? pathOf(this.url)
    if (request) {
      // The router has the app's own parser.
      const parse = (text: string) =>
        this.#findRoute(request.method, withSearch(path, text))?.searchParams ?? querystring.parse(text)
      updateQuery(
        request.query as Record<string, unknown>,
        parse(this.#search ?? searchOf(this.url)),
        parse(search),
      )
    }
    this.#search = search
    this.#raw.url = withSearch(path, search)
  }

  /** Of Fastify's limit and the policy's, one that was set beats a default, and of two the smaller applies. */
  bodyOptions(): BodyOptions {
    const own = this.exchange.options.limits?.bodyBytes
    const { initialConfig } = this.#server
    const { bodyLimit = FASTIFY_DEFAULT_LIMIT } = this.#request ? this.route.options : initialConfig
    const { onProtoPoisoning = 'error', onConstructorPoisoning = 'error' } = initialConfig
    return {
      bodyBytes: bodyLimit === FASTIFY_DEFAULT_LIMIT ? own : Math.min(bodyLimit, own ?? Infinity),
      poison: { proto: onProtoPoisoning, constructorPrototype: onConstructorPoisoning },
      mayBeInflated: this.source !== this.#raw,
    }
  }
}

export const hookOf = (request: FastifyRequest) =>
  exchangeBehind(request.negotiation)?.request as FastifyHookRequest | undefined

export function refuse(exchange: Exchange, reply: FastifyReply): void {
  const error = exchange.forwardRefusal()
  if (error) return void reply.send(error)
  const { status, headers, body } = exchange.renderRefusal()
  // Given a string, Fastify would rewrite the label.
  reply.code(status).headers(headers).send(Buffer.from(body))
}
