import type { Context } from 'hono'
import { createExchange } from '../../hook/create-exchange.js'
import type { Exchange } from '../../hook/exchange.js'
import { RefusalError } from '../../negotiation/refusal.js'
import type { Policy } from '../../policy/policy.js'
import { Mounts, type Way } from '../shared/mounts.js'
import { writeValue } from '../shared/values.js'
import { versionsOf } from '../shared/versioned.js'
import { WebHookRequest } from '../shared/web-request.js'
import { markFresh } from '../shared/web-response.js'
import { exposeBody, withResponse } from './body.js'
import { endOf, type Route, routesOf, stopsOf, watchRoutes } from './routes.js'

/** Says that what `c.json()` writes is a value. Hono still writes and labels it. */
function noteJson(exchange: Exchange, c: Context): void {
  const json = c.json as (value: unknown, ...init: unknown[]) => Response
  const noting: typeof json = (given, ...init) => {
    const response = writeValue(exchange, given, (value) => json(value, ...init))
    const [first, headers] = init as [ResponseInit | number | undefined, HeadersInit | undefined]
    const label = response.headers.get('content-type') ?? undefined
    const isOwn =
      label !== 'application/json' ||
      [headers, (first as ResponseInit | undefined)?.headers].some(
        (given) => given && new Headers(given).has('content-type'),
      )
    exchange.noteValue(given, isOwn ? label : undefined)
    return markFresh(response)
  }
  c.json = noting as Context['json']
}

/** One request on its way through a Hono app. */
export class HonoRequest extends WebHookRequest implements Way<Route> {
  readonly exchange: Exchange
  readonly mounts: Mounts<Route>
  readonly #c: Context
  #wasAsked: (() => boolean) | undefined

  constructor(policy: Policy, c: Context) {
    super(c.req.raw)
    this.#c = c
    this.exchange = createExchange(policy, this)
    this.mounts = new Mounts(this.exchange, this)
    noteJson(this.exchange, c)
  }

  // Middleware may put another request in its place.
  override get raw(): Request {
    return this.#c.req.raw
  }

  override async readBody(maxBytes: number): Promise<Uint8Array | undefined> {
    const { req } = this.#c
    const isCached = Object.keys(req.bodyCache).length > 0
    return isCached ? new Uint8Array(await req.arrayBuffer()) : super.readBody(maxBytes)
  }

  pattern(): string | undefined {
    return (this.#c.finalized ? routesOf(this.#c)[this.#c.req.routeIndex] : endOf(this.#c))?.path
  }

  /** Hono has decoded the path, and done with it whatever `strict` and `getPath` say. */
  path(): string {
    return this.#c.req.path
  }

  spellings() {
    return [{}]
  }

  isReadAsBytes(): boolean {
    return this.raw.bodyUsed && this.#wasAsked?.() === false
  }

  stops() {
    return stopsOf(this.#c)
  }

  watchRoutes(onEnter: (route: Route) => void): void {
    watchRoutes(this.#c, (route) => {
      try {
        onEnter(route)
      } catch (error) {
        throw error instanceof RefusalError ? withResponse(error, this.exchange) : error
      }
    })
  }

  /** The route's own migration runs here, ahead of its validators. */
  afterHeaders(): void {
    const { negotiation, refusal } = this.exchange
    const handler = negotiation.compatible && !refusal && endOf(this.#c)?.handler
    const versions = handler && versionsOf(handler)
    if (versions) this.exchange.choose(versions)
  }

  bodyOptions() {
    return { parsed: this.#c.get('negotiation')?.body }
  }

  publish(): void {
    const { exchange } = this
    this.#c.set('negotiation', exchange.negotiation)
    if (this.#wasAsked || !exchange.hasBody) return
    this.#wasAsked = exposeBody(exchange, this.#c)
    if (exchange.negotiation.compatible && exchange.decodes) this.showJson(() => this.#c.req.json())
  }
}
