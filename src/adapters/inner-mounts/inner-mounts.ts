import type { RequestExchange } from '../../hook/create-exchange.js'
import type { BodyOptions } from '../../hook/request/hook-request.js'
import { errorOf } from '../../negotiation/refusal.js'
import { settingsOf } from '../../policy/policy.js'
import { isMount, policyOfMount } from '../shared/mounts.js'
import { passesOver } from '../shared/versioned.js'

// In Express, Koa and Hono an app may mount again, on a router or a route. Only then does a request come here.

/** One request in such an app. */
export interface MountedRequest {
  readonly exchange: RequestExchange
  /** Whether a refusal waits for something ahead that may lift it: an inner mount, or the app's parser. */
  isRefusalPutOff: boolean
  bodyOptions(): BodyOptions
  /** Hands the app the negotiation and the body of the policy that is now in force. */
  publish(): void
}

/** Middleware that a request may meet. A route is whatever stands for one in the framework. */
export interface Middleware<Route = unknown> {
  readonly handler: object
  /** Whether it is among one route's own handlers. */
  readonly isOfRoute?: boolean | undefined
  runsFor(route: Route): boolean
}

/** What a framework's router tells of one request. */
export interface RouterView<Route> {
  /** In order, up to the end of the first matching route that has no mount. It is a guess, and may be empty. */
  middleware(): Middleware<Route>[]
  /** Calls back as the request enters a route. What that throws must keep the route from running. */
  watchRoutes(onEnter: (route: Route) => void): void
  /** The handlers of the route that is running. */
  routeHandlers?(): readonly object[]
}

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

/**
 * The inner mounts of one request. An inner policy replaces the outer one only while its mount really runs for the
 * route that answers. Where the outer one refuses, the request goes on only if an inner one ahead would take it.
 */
export class InnerMounts {
  readonly #request: MountedRequest
  readonly #router: RouterView<unknown>
  /** The mounts whose policies are in force, the innermost last. */
  readonly #entered: Middleware[] = []
  /** The last of those, if it has only been found ahead and has yet to run. */
  #guess: Middleware | undefined
  /** The mounts ahead that may yet lift a refusal. */
  #awaited: Middleware[] = []
  #isWatching = false

  constructor(request: MountedRequest, router: RouterView<unknown>) {
    this.#request = request
    this.#router = router
  }

  /** An inner mount is running. Returns false if its policy is in force already. */
  enter(mount: object): boolean {
    const { exchange } = this.#request
    this.#awaited = []
    if (this.#guess?.handler === mount) {
      exchange.confirm()
      this.#guess = undefined
      return false
    }
    if (this.#guess) this.#leave()
    if (exchange.policy === policyOfMount(mount)) return false
    this.#request.publish()
    const places = this.#router.middleware().filter(({ handler }) => handler === mount)
    const runsFor = (route: unknown) => places.length === 0 || places.some((place) => place.runsFor(route))
    this.#push({ handler: mount, runsFor, isOfRoute: places[0]?.isOfRoute }, false)
    return true
  }

  /** A stream that is meant for an inner mount with `decode: false` may never end, so the outer one must not read it. */
  tryRawMount(mount: object): Promise<void> | undefined {
    const isRaw = ({ handler }: Middleware) => settingsOf(policyOfMount(handler)).options.decode === false
    const raw = this.#mountsAfter(mount).find(isRaw)
    return raw && this.#tryAhead([raw])
  }

  /** Looks for a policy that takes what `mount` has refused. Returns a promise if there is one to try. */
  reconsider(mount: object): Promise<void> | undefined {
    const { exchange } = this.#request
    const { version } = exchange.negotiation
    // A route that this version lacks has no say over a request that the next route will get.
    const isPassedOver =
      this.#entered.at(-1)?.isOfRoute &&
      exchange.refusal?.code !== 'route_removed' &&
      passesOver(this.#router.routeHandlers?.() ?? [], version, settingsOf(exchange.policy).rules)
    if (isPassedOver) return void this.leaveRoute()
    exchange.admission.moveRefused()
    const inner = this.#mountsAfter(mount).filter(({ handler }) => policyOfMount(handler) !== exchange.policy)
    return inner.length > 0 ? this.#tryAhead(inner) : undefined
  }

  /** The route has passed the request on, so its own mount no longer holds. */
  leaveRoute(): void {
    this.#leaveWhile(({ isOfRoute = false }) => isOfRoute)
  }

  #mountsAfter(mount: object): Middleware[] {
    const all = this.#router.middleware()
    return all
      .slice(all.findIndex(({ handler }) => handler === mount) + 1)
      .filter(({ handler }) => isMount(handler))
  }

  async #tryAhead(inner: Middleware[]): Promise<void> {
    const request = this.#request
    const { exchange } = request
    const isRefused = exchange.refusal !== undefined
    for (const mount of inner) {
      this.#push(mount, true)
      await exchange.admit(request.bodyOptions())
      if (!exchange.refusal || exchange.yieldsToParser) break
      this.#leave()
    }
    request.isRefusalPutOff = this.#guess !== undefined
    if (this.#guess) this.#awaited = inner
    else if (!isRefused) await exchange.readBody(request.bodyOptions())
    else {
      // No policy takes it, and the likeliest route's has the most useful reason.
      this.#push(inner[0] as Middleware, false)
      await exchange.admit(request.bodyOptions())
    }
    request.publish()
  }

  #push(mount: Middleware, isGuess: boolean): void {
    this.#request.exchange.enter(policyOfMount(mount.handler), isGuess)
    this.#entered.push(mount)
    this.#guess = isGuess ? mount : undefined
    if (!this.#isWatching) this.#router.watchRoutes((route) => this.#enterRoute(route))
    this.#isWatching = true
  }

  #leave(): void {
    this.#request.exchange.leave()
    this.#entered.pop()
    this.#guess = undefined
  }

  #leaveWhile(isOver: (mount: Middleware) => boolean): void {
    const before = this.#entered.length
    for (let last = this.#entered.at(-1); last && isOver(last); last = this.#entered.at(-1)) this.#leave()
    if (this.#entered.length < before) this.#request.publish()
  }

  /** Stops a refused request at a route that none of the awaited mounts runs for. */
  #enterRoute(route: unknown): void {
    const request = this.#request
    const waitsForParser = request.isRefusalPutOff && this.#awaited.length === 0
    const waitsForMount = this.#awaited.some((mount) => mount.runsFor(route))
    this.#leaveWhile((mount) => !mount.runsFor(route))
    const { refusal } = request.exchange
    if (refusal && !waitsForMount && !waitsForParser) throw errorOf(refusal)
  }
}
