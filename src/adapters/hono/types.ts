import type { Context, Env, Handler, Input, Next, ValidationTargets } from 'hono'
import type { Versions } from '../../versioning/history/versions.js'
import type { Loosely, RouteVersions, Signatures } from '../shared/route-types.js'

type Answer = Response | Promise<Response>
type Usual = Handler<Env, string, Input, Answer>

/**
 * TypeScript hides from us what a validator declares if it is called in the route's own arguments. So for a
 * target that we see no validator of, `valid()` is left unchecked, as `json()` is.
 */
interface UnseenInput {
  readonly req: { valid(target: keyof ValidationTargets): Awaited<ReturnType<Response['json']>> }
}

type ContextOf<Given> = (unknown extends Given ? Context<Env, string, Input> : Given) & UnseenInput

type Current<Route> = Route extends (c: infer Given, next: Next) => infer Result
  ? (c: ContextOf<Given>, next: Next) => Result
  : Route

type Previous<Route> = Route extends (c: infer Given, next: Next) => unknown
  ? (c: ContextOf<Given>, next: Next) => Answer
  : never

// A context without its input would make the route forget its validators.
type Served<Route> = Route extends (c: infer Given, next: Next) => infer Result
  ? (c: Given extends UnseenInput ? unknown : Given, next: Next) => Promise<Awaited<Result>>
  : Extract<Route, Usual>

type FromRoute = <Route extends Loosely<Usual>>(
  versions: RouteVersions<Current<Route>, Previous<Route>>,
) => Served<Route>

type Explicit = <E extends Env = Env, Path extends string = string, I extends Input = Input>(
  versions: Versions<Handler<E, Path, I, Answer>>,
) => Handler<E, Path, I, Promise<Response>>

export type Versioned = Signatures<FromRoute, Explicit>
