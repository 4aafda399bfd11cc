import querystring from 'node:querystring'
import type { FastifyInstance, FastifyReply, FastifyRequest, FastifySchema } from 'fastify'
import { createExchange, exchangeBehind } from '../../hook/create-exchange.js'
import type { Exchange } from '../../hook/exchange.js'
import type { BodyOptions } from '../../hook/read-body.js'
import { pathOf, searchOf, withSearch } from '../../hook/request.js'
import type { Policy } from '../../policy/policy.js'
import type { PathSpelling } from '../../routes/spelling.js'
import { type HandlerEntry, tableOf, type Versions } from '../../versioning/history/versions.js'
import { NodeHookRequest } from '../shared/node-request.js'
import type { NodeTranslation } from '../shared/node-translation.js'
import { updateQuery } from '../shared/query.js'
import type { RouteContext } from './internals.js'

export type Extra = { readonly schema?: FastifySchema }

/** What is known of a route, worked out at its first request. */
export interface Route {
  readonly policy: Policy
  readonly context: RouteContext
  readonly options: FastifyRequest['routeOptions']
  /** Absent unless its handler is a `versioned` one that nothing has wrapped. */
  readonly versions: Versions<unknown, Extra> | undefined
  readonly spellings: readonly PathSpelling[]
  /** What ends a path and starts a query string, beside "?". */
  readonly delimiters: RegExp
  /** Its contexts for the requests that need other schemas or hooks. */
  readonly variants: Map<string, RouteContext>
}

const FASTIFY_DEFAULT_LIMIT = 1_048_576

export function routerRulesOf({ initialConfig }: FastifyInstance, url: string | undefined) {
  const given = [initialConfig, (initialConfig as { routerOptions?: object }).routerOptions] as (
    | Record<string, unknown>
    | undefined
  )[]
  const has = (name: string, value: boolean) => given.some((options) => options?.[name] === value)
  // The route "/" under a prefix answers with and without a final slash.
  const isFixed = url !== undefined && !/[:*][^/]*$/.test(url)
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
  const at = url.search(delimiters)
  if (at < 0) return url
  const start = Math.min(at, `${url}?`.indexOf('?'))
  return `${url.slice(0, start)}?${url.slice(start + 1).replaceAll('#', '%23')}`
}

/** One request on its way through Fastify. */
export class FastifyHookRequest extends NodeHookRequest {
  readonly exchange: Exchange
  readonly route: Route
  /** What `versioned` chose for this request. */
  chosen: HandlerEntry<unknown, Extra> | undefined
  /** Whether that is a handler for the previous major alone. */
  isPreviousHandler = false
  /** Whether `reply.send` tells the hook of values. */
  isNoting = false
  translation: NodeTranslation | undefined
  readonly #request: FastifyRequest
  #search: string | undefined

  constructor(route: Route, request: FastifyRequest, reply: FastifyReply) {
    super(request.raw, reply.raw, targetOf(request.raw.url ?? '/', route.delimiters))
    this.route = route
    this.#request = request
    this.exchange = createExchange(route.policy, this)
  }

  get logger(): FastifyRequest['log'] {
    return this.#request.log
  }

  choose(versions: Versions<unknown, Extra>): void {
    this.chosen = this.exchange.choose(versions)
    this.isPreviousHandler = this.chosen !== undefined && this.chosen !== tableOf(versions).current
  }

  pattern(): string | undefined {
    return this.route.options.url
  }

  spellings(): readonly PathSpelling[] {
    return this.route.spellings
  }

  override showQuery(search: string): void {
    const { server, method, query, raw } = this.#request
    // The router has the app's own parser.
    const parse = (text: string) =>
      server.findRoute({ method, url: withSearch(pathOf(this.url), text) } as Parameters<
        typeof server.findRoute
      >[0])?.searchParams ?? querystring.parse(text)
    updateQuery(query as Record<string, unknown>, parse(this.#search ?? searchOf(this.url)), parse(search))
    this.#search = search
    raw.url = withSearch(this.url, search)
  }

  /** Of Fastify's limit and the policy's, one that was set beats a default, and of two the smaller applies. */
  bodyOptions(): BodyOptions {
    const own = this.exchange.options.limits?.bodyBytes
    const { bodyLimit } = this.route.options
    const { server, raw } = this.#request
    const { onProtoPoisoning = 'error', onConstructorPoisoning = 'error' } = server.initialConfig
    return {
      bodyBytes: bodyLimit === FASTIFY_DEFAULT_LIMIT ? own : Math.min(bodyLimit, own ?? Infinity),
      poison: { proto: onProtoPoisoning, constructorPrototype: onConstructorPoisoning },
      mayBeInflated: this.source !== raw,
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
