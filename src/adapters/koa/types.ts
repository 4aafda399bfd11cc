import type { Next, ParameterizedContext } from 'koa'
import type { Versions } from '../../versioning/history/versions.js'
import type { Loosely, RouteVersions, Signatures } from '../shared/route-types.js'

type Middleware<Context = ParameterizedContext> = (ctx: Context, next: Next) => unknown

type Served<Handler> =
  Handler extends Middleware<infer Context> ? Middleware<Context> : Extract<Handler, Middleware>

type Previous<Handler> =
  Handler extends Middleware<infer Context>
    ? Middleware<unknown extends Context ? ParameterizedContext : Context>
    : never

type FromRoute = <Handler extends Loosely<Middleware>>(
  versions: RouteVersions<Handler, Previous<Handler>>,
) => Served<Handler>

type Explicit = <Context extends ParameterizedContext = ParameterizedContext>(
  versions: Versions<Middleware<Context>>,
) => Middleware<Context>

export type Versioned = Signatures<FromRoute, Explicit>
