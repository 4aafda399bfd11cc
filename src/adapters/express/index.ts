import type { NextFunction, Request, RequestHandler, Response } from 'express'
import { RequestExchange } from '../../hook/exchange.js'
import type { Negotiation } from '../../hook/negotiation.js'
import type { Policy } from '../../policy/policy.js'
import { type Versions, VersionTable } from '../../versioning/versions.js'
import { Mounts } from '../shared/mounts.js'
import { NodeHookRequest } from '../shared/node-request.js'
import { addHeadersOnWrite, sendRefusal } from '../shared/node-response.js'
import { negotiateJson } from './json.js'
import { handlersAhead, patternOf } from './routes.js'

declare global {
  namespace Express {
    interface Request {
      negotiation: Negotiation
    }
  }
}

type MarkedRequest = Request & { _body?: boolean }

const mounts = new Mounts()

function refuse(exchange: RequestExchange, res: Response, next: NextFunction): void {
  const error = exchange.forwardedRefusal()
  if (error) next(error)
  else sendRefusal(exchange, res)
}

function start(policy: Policy, req: Request, res: Response): RequestExchange {
  const request = Object.assign(new NodeHookRequest(req, res, req.originalUrl), {
    pattern: () => patternOf(req),
  })
  const exchange = new RequestExchange(policy, request)
  addHeadersOnWrite(exchange, req, res)
  negotiateJson(exchange, res)
  return exchange
}

function proceed(exchange: RequestExchange, req: MarkedRequest, res: Response, next: NextFunction): void {
  const { negotiation, refusal } = exchange
  // A later express.json() skips a request that has ended (Express 5) or is marked (Express 4).
  const mustEnd = !refusal && exchange.replacesParser && !req.readableEnded
  if (mustEnd) req.on('end', next).resume()
  // Set together and last: each new property makes V8 look up every other one of an Express request afresh.
  req.negotiation = negotiation
  if (!refusal && exchange.isDecoded) req.body = negotiation.body
  if (mustEnd) req._body = true
  else if (refusal) refuse(exchange, res, next)
  else next()
}

/**
 * Middleware that applies `policy`. Mounted again on a router or route, the inner policy replaces the outer one.
 *
 * @example
 * app.use(compatibleWith(policy))
 * app.post('/books', (req, res) => res.json({ version: req.negotiation.version, book: req.body }))
 */
export function compatibleWith(policy: Policy): <Req, Res>(req: Req, res: Res, next: NextFunction) => void {
  const mount = (req: Request, res: Response, next: NextFunction) => {
    const chosen = mounts.innermost(mount, () => handlersAhead(req))
    const outer = RequestExchange.behind(req.negotiation)
    if (outer?.policy === chosen) return next()
    outer?.remount(chosen)
    const exchange = outer ?? start(chosen, req, res)
    const reading = exchange.admit({ parsed: req.body })
    if (reading) reading.then(() => proceed(exchange, req, res, next)).catch(next)
    else proceed(exchange, req, res, next)
  }
  // Typed for any request, so that it does not widen the `req.params` that Express infers from a route's path.
  return mounts.add(mount, policy) as ReturnType<typeof compatibleWith>
}

/**
 * A handler that serves each major by its own code.
 *
 * @example
 * app.post('/books', versioned({ current: createBook, 7: createBookV7 }))
 */
export function versioned<Params = Request['params']>(
  versions: Versions<RequestHandler<Params>>,
): RequestHandler<Params> {
  const table = new VersionTable(versions)
  return (req, res, next) => {
    const exchange = RequestExchange.of(req.negotiation)
    const entry = exchange.selectFor(table, req)
    if (!entry) return exchange.refusal ? refuse(exchange, res, next) : next('route')
    const result = entry.handler(req, res, next)
    // Express 4 does not catch a rejection.
    if (result instanceof Promise) result.catch((error) => next(error ?? new Error('Rejected promise')))
  }
}
