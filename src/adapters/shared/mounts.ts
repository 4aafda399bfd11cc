import type { Exchange } from '../../hook/exchange.js'
import type { BodyOptions } from '../../hook/read-body.js'
import { errorOf } from '../../negotiation/refusal.js'
import { compilePolicy, type Policy, settingsOf } from '../../policy/policy.js'
import { passesOver } from './versioned.js'

/** Middleware that a request may meet, and the routes that it runs for. */
export interface Stop<Route> {
  readonly handler: object
  readonly isParser?: boolean
  /** Whether it is among one route's own handlers. */
  readonly isOfRoute?: boolean
  covers(route: Route): boolean
}

/** What a framework of middleware tells of one request's way through the app. */
export interface Way<Route> {
  /** In order, up to the end of the first matching route that has no mount. It is a guess, and may be empty. */
  stops(): Stop<Route>[]
  /** Calls back as the request enters a route. What that throws must keep the route from running. */
  watchRoutes(onEnter: (route: Route) => void): void
  bodyOptions(): BodyOptions
  /** Hands the app the negotiation and the body of the policy that is now in force. */
  publish(): void
  /** The handlers of the route that is running. */
  routeHandlers?(): readonly object[]
  /** Runs between the checks on the headers and the reading of the body. */
  afterHeaders?(): void
}

const policies = new WeakMap<object, Policy>()

export function addMount<Middleware extends object>(middleware: Middleware, policy: Policy): Middleware {
  compilePolicy(policy)
  policies.set(middleware, policy)
  return middleware
}

export const isMount = (handler: object) => policies.has(handler)

/**
 * Whether middleware was added for a path of its own where the route has a part, as "/admin" beside
 * "/:bucket/:key". It is then likelier to answer than to pass the request on to that route.
 */
export function leadsElsewhere(middlewarePath: string, routePath: string): boolean {
  const isFixed = (segment = '') => !/[:*]/.test(segment)
  const route = routePath.split('/')
  return middlewarePath
    .split('/')
    .some((segment, at) => segment !== '' && isFixed(segment) && !isFixed(route[at]))
}

const policyOf = (handler: object) => policies.get(handler) as Policy
const everywhere = () => true

/**
 * The mounts that one request passes. An inner one replaces the outer policy only while it really runs for the
 * route that answers. Where the outer one refuses, the request goes on only if an inner one ahead would take it.
 */
export class Mounts<Route> {
  readonly #exchange: Exchange
  readonly #way: Way<Route>
  /** The inner mounts whose policies are entered. Undefined until the outer mount has run. */
  #entered: Stop<Route>[] | undefined
  #guess: Stop<Route> | undefined
  /** What lies ahead and may yet lift a refusal. */
  #awaited: Stop<Route>[] = []
  #isWatching = false

  constructor(exchange: Exchange, way: Way<Route>) {
    this.#exchange = exchange
    this.#way = way
  }

  /** Whether the mount that has just run is to refuse the request. */
  get mustRefuse(): boolean {
    return this.#exchange.refusal !== undefined && this.#awaited.length === 0
  }

  /** Takes the request through one mount. Returns a promise only if there is something to wait for. */
  admit(mount: object): Promise<void> | undefined {
    if (!this.#entered) this.#entered = []
    else if (!this.#enter(mount)) return this.#conclude(mount)
    const checking = this.#exchange.checkHeaders()
    return checking ? checking.then(() => this.#read(mount)) : this.#read(mount)
  }

  /** Says that the route has passed the request on, so that its own mount no longer holds. */
  leaveRoute(): void {
    this.#leaveWhile(({ isOfRoute = false }) => isOfRoute)
  }

  #leaveWhile(isOver: (stop: Stop<Route>) => boolean): void {
    const before = this.#entered?.length
    for (let last = this.#entered?.at(-1); last && isOver(last); last = this.#entered?.at(-1)) this.#leave()
    if (this.#entered?.length === before) return
    this.#way.publish()
  }

  /** Returns false if the mount's policy is in force already. */
  #enter(mount: object): boolean {
    const exchange = this.#exchange
    if (this.#guess?.handler === mount) {
      exchange.confirm()
      this.#guess = undefined
      return false
    }
    if (this.#guess) this.#leave()
    if (exchange.policy === policyOf(mount)) return false
    this.#way.publish()
    const stops = this.#way.stops().filter(({ handler }) => handler === mount)
    const covers = stops.length > 0 ? (route: Route) => stops.some((stop) => stop.covers(route)) : everywhere
    this.#push({ handler: mount, covers, isOfRoute: stops[0]?.isOfRoute }, false)
    return true
  }

  #push(stop: Stop<Route>, isGuess: boolean): void {
    this.#exchange.enter(policyOf(stop.handler), isGuess)
    this.#entered?.push(stop)
    this.#guess = isGuess ? stop : undefined
    this.#watch()
  }

  #leave(): void {
    this.#exchange.leave()
    this.#entered?.pop()
    this.#guess = undefined
  }

  #ahead(mount: object): Stop<Route>[] {
    const stops = this.#way.stops()
    return stops.slice(stops.findIndex(({ handler }) => handler === mount) + 1)
  }

  #read(mount: object): Promise<void> | undefined {
    const exchange = this.#exchange
    this.#way.afterHeaders?.()
    // A stream that is meant for an inner mount's handler may never end.
    const isStream = exchange.decodes && exchange.request.hasBody() === undefined
    const raw =
      isStream &&
      this.#ahead(mount).find(
        ({ handler }) => isMount(handler) && settingsOf(policyOf(handler)).options.decode === false,
      )
    if (raw) return this.#tryAhead([raw])
    const reading = exchange.readBody(this.#way.bodyOptions())
    return reading ? reading.then(() => this.#conclude(mount)) : this.#conclude(mount)
  }

  #conclude(mount: object): Promise<void> | undefined {
    const exchange = this.#exchange
    if (this.#awaited.length > 0) this.#awaited = []
    if (!exchange.refusal) return void this.#way.publish()
    // A route that this major lacks has no say over a request that the next route will get.
    const isPassedOver =
      this.#entered?.at(-1)?.isOfRoute &&
      exchange.refusal.code !== 'route_removed' &&
      passesOver(
        this.#way.routeHandlers?.() ?? [],
        exchange.negotiation.version,
        settingsOf(exchange.policy).rules,
      )
    if (isPassedOver) return void this.leaveRoute()
    const ahead = this.#ahead(mount)
    const inner = ahead.filter(({ handler }) => isMount(handler) && policyOf(handler) !== exchange.policy)
    if (inner.length > 0) return this.#tryAhead(inner)
    this.#awaitParsers(ahead)
    return void this.#way.publish()
  }

  #awaitParsers(ahead: Stop<Route>[]): void {
    if (this.#exchange.yieldsToParser) this.#awaited = ahead.filter(({ isParser }) => isParser)
    if (this.#awaited.length > 0) this.#watch()
  }

  async #tryAhead(inner: Stop<Route>[]): Promise<void> {
    const exchange = this.#exchange
    const isRefused = exchange.refusal !== undefined
    for (const stop of inner) {
      this.#push(stop, true)
      await exchange.admit(this.#way.bodyOptions())
      if (!exchange.refusal || exchange.yieldsToParser) break
      this.#leave()
    }
    if (this.#guess) this.#awaited = inner
    else if (!isRefused) await exchange.readBody(this.#way.bodyOptions())
    else {
      // No policy takes it, and the likeliest route's has the most useful reason.
      this.#push(inner[0] as Stop<Route>, false)
      await exchange.admit(this.#way.bodyOptions())
    }
    this.#way.publish()
  }

  #watch(): void {
    if (this.#isWatching) return
    this.#isWatching = true
    this.#way.watchRoutes((route) => {
      const awaited = this.#awaited.filter((stop) => stop.covers(route))
      this.#leaveWhile((stop) => !stop.covers(route))
      const { refusal } = this.#exchange
      if (refusal && awaited.length === 0) throw errorOf(refusal)
    })
  }
}
