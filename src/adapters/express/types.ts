import type { NextFunction, Request, RequestHandler } from 'express'
import type { Versions } from '../../versioning/history/versions.js'
import type { Loosely, RouteVersions, Signatures } from '../shared/route-types.js'

type AnyBody = Request['body']

/** The previous major has the route's parameters, query and locals, and bodies of its own. */
type Previous<Handler> =
  Handler extends RequestHandler<infer Params, infer _Sent, infer _Received, infer Query, infer Locals>
    ? RequestHandler<
        unknown extends Params ? Request['params'] : Params,
        AnyBody,
        AnyBody,
        unknown extends Query ? Request['query'] : Query,
        Locals
      >
    : RequestHandler

type Served<Handler> = Handler extends (req: infer Req, res: infer Res, next: NextFunction) => unknown
  ? (req: Req, res: Res, next: NextFunction) => unknown
  : Extract<Handler, RequestHandler>

type FromRoute = <Handler extends Loosely<RequestHandler>>(
  versions: RouteVersions<Handler, Previous<Handler>>,
) => Served<Handler>

type Explicit = <Params = Request['params'], Sent = AnyBody, Received = AnyBody, Query = Request['query']>(
  versions: Versions<RequestHandler<Params, Sent, Received, Query>>,
) => RequestHandler<Params, Sent, Received, Query>

export type Versioned = Signatures<FromRoute, Explicit>
