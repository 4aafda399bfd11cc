import type { Context } from 'hono'
import type { MaybePromise } from '../../body/maybe-promise.js'
import { RequestExchange } from '../../hook/create-exchange.js'
import { pathOf } from '../../hook/request/url.js'
import type { Policy } from '../../policy/policy.js'
import type { Target } from '../../versioning/conversion.js'
import { viewOfHono } from '../inner-mounts/hono.js'
import { InnerMounts } from '../inner-mounts/inner-mounts.js'
import type { MiddlewareRequest } from '../shared/middleware.js'
import { spellingsOf } from '../shared/spellings.js'
import { writeValue } from '../shared/values.js'
import { afterChoosing, versionsOf } from '../shared/versioned.js'
import { WebHookRequest } from '../shared/web-request.js'
import type { OwnResponse } from '../shared/web-response.js'
import { exposeBody } from './body.js'
import { hasRoute, reroute } from './moves.js'
import { endOf, routesOf } from './routes.js'

const hasType = (headers: HeadersInit | undefined) =>
  headers !== undefined && new Headers(headers).has('content-type')

/** Says that what `c.json()` writes is a value. Hono still writes and labels it. */
function noteJson(request: HonoRequest, c: Context): void {
  const { exchange } = request
  const json = c.json as (value: unknown, first?: ResponseInit | number, headers?: HeadersInit) => Response
  const noting: typeof json = (given, first, headers) => {
    const response = writeValue(exchange, given, (value) => json(value, first, headers))
    const label = response.headers.get('content-type') ?? undefined
    const isOwn =
      label !== 'application/json' ||
      hasType(headers) ||
      hasType((first as ResponseInit | undefined)?.headers)
    exchange.noteValue(given, isOwn ? label : undefined)
    request.own = { response }
    return response
  }
  c.json = noting as Context['json']
}

/** One request on its way through a Hono app. */
export class HonoRequest extends WebHookRequest implements MiddlewareRequest {
  readonly exchange: RequestExchange
  isRefusalPutOff = false
  own: OwnResponse | undefined
  readonly #c: Context
  readonly #path: string
  #innerMounts: InnerMounts | undefined
  #wasAsked: (() => boolean) | undefined

  constructor(policy: Policy, c: Context) {
    super(c.req.raw, c.env)
    this.#c = c
    this.#path = c.req.path
    this.exchange = new RequestExchange(policy, this)
    noteJson(this, c)
  }

  get innerMounts(): InnerMounts {
    this.#innerMounts ??= new InnerMounts(this, viewOfHono(this.#c, this.exchange))
    return this.#innerMounts
  }

  // What the hook asks.

  /** Middleware may put another request in its place. */
  override get raw(): Request {
    return this.#c.req.raw
  }

  override readBody(maxBytes: number): Promise<Uint8Array | undefined> {
    const { req } = this.#c
    const isCached = Object.keys(req.bodyCache).length > 0
    return isCached ? req.arrayBuffer().then((bytes) => new Uint8Array(bytes)) : super.readBody(maxBytes)
  }

  pattern(): string | undefined {
    return (this.#c.finalized ? routesOf(this.#c)[this.#c.req.routeIndex] : endOf(this.#c))?.path
  }

  /** Hono has decoded the path, and done with it whatever `strict` and `getPath` say. */
  path(): string {
    return this.#path
  }

  spellings() {
    return spellingsOf(false, false)
  }

  hasRoute(target: Target): boolean | undefined {
    return hasRoute(this.#c, target)
  }

  isReadAsBytes(): boolean {
    return this.raw.bodyUsed && this.#wasAsked?.() === false
  }

  bodyOptions() {
    return { parsed: this.#c.get('negotiation')?.body }
  }

  override showTarget(target: Target): void {
    reroute(this.#c, target, pathOf(this.url).endsWith('/') && !this.#path.endsWith('/'))
    super.showTarget(target)
  }

  override showBody(bytes: Uint8Array | undefined): boolean {
    this.#c.req.bodyCache = {}
    return super.showBody(bytes)
  }

  // What the mount asks.

  /** The route's own migration runs here, ahead of its validators. */
  afterHead(): MaybePromise<void> {
    const { exchange } = this
    const handler = exchange.negotiation.compatible && !exchange.refusal && endOf(this.#c)?.handler
    const versions = handler && versionsOf(handler)
    if (!versions) return undefined
    exchange.choose(versions)
    return afterChoosing(exchange, () => {})
  }

  publish(): void {
    const { exchange } = this
    const c = this.#c
    c.set('negotiation', exchange.negotiation)
    c.req.raw = this.forApp()
    if (this.#wasAsked || !exchange.hasBody || (exchange.body?.hasCurrentBytes && !exchange.decodes)) return
    this.#wasAsked = exposeBody(exchange, c)
    if (exchange.negotiation.compatible && exchange.decodes) this.showJson(() => c.req.json())
  }
}
