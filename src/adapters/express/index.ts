import type { NextFunction, Request, RequestHandler, Response } from 'express'
import { exchangeBehind, exchangeOf } from '../../hook/create-exchange.js'
import type { Exchange } from '../../hook/exchange.js'
import type { Negotiation } from '../../hook/negotiation.js'
import type { Policy } from '../../policy/policy.js'
import type { Versions } from '../../versioning/history/versions.js'
import { addMount } from '../shared/mounts.js'
import { sendRefusal } from '../shared/node-response.js'
import { addVersioned } from '../shared/versioned.js'
import { ExpressRequest, MOUNT_NAME } from './request.js'
import type { Versioned } from './types.js'

declare global {
  namespace Express {
    interface Request {
      negotiation: Negotiation
    }
  }
}

function refuse(exchange: Exchange, res: Response, next: NextFunction): void {
  const error = exchange.forwardRefusal()
  if (error) next(error)
  else sendRefusal(exchange, res)
}

function proceed(request: ExpressRequest, isOuter: boolean, res: Response, next: NextFunction): void {
  if (request.mounts.mustRefuse) return void refuse(request.exchange, res, next)
  const checking = isOuter && request.exchange.hasBody ? request.putToEarlierParsers() : undefined
  if (checking) checking.then(() => next(), next)
  else next()
}

/**
 * Middleware that applies `policy`. Mount it first. Mounted again on a router or route, the inner policy replaces
 * the outer one.
 *
 * @example
 * app.use(compatibleWith(policy))
 * app.post('/books', (req, res) => res.json({ version: req.negotiation.version, book: req.body }))
 */
export function compatibleWith(policy: Policy): <Req, Res>(req: Req, res: Res, next: NextFunction) => void {
  const mount = (req: Request, res: Response, next: NextFunction) => {
    const outer = exchangeBehind(req.negotiation)?.request as ExpressRequest | undefined
    const request = outer ?? new ExpressRequest(policy, req, res)
    const waiting = request.mounts.admit(mount)
    if (waiting) waiting.then(() => proceed(request, !outer, res, next)).catch(next)
    else proceed(request, !outer, res, next)
  }
  // A layer keeps this name under instrumentation, and traces show it.
  Object.defineProperty(mount, 'name', { value: MOUNT_NAME })
  // Typed for any request, so that it does not widen the `req.params` that Express infers from a route's path.
  return addMount(mount, policy) as ReturnType<typeof compatibleWith>
}

/**
 * A handler that serves each major by its own code.
 *
 * @example
 * app.post('/books', versioned({ current: createBook, 7: createBookV7 }))
 */
export const versioned = ((versions: Versions<RequestHandler>): RequestHandler => {
  const dispatch: RequestHandler = (req, res, next) => {
    const exchange = exchangeOf(req.negotiation)
    const { body, mounts } = exchange.request as ExpressRequest
    const entry = body.choose(versions)
    if (exchange.refusal) return refuse(exchange, res, next)
    if (!entry) {
      mounts.leaveRoute()
      return next('route')
    }
    const result = entry.handler(req, res, next) as Partial<Promise<unknown>> | undefined
    // Express 4 does not catch a rejection.
    if (typeof result?.catch === 'function')
      result.catch((error) => next(error ?? new Error('Rejected promise')))
  }
  return addVersioned(dispatch, versions)
}) as Versioned
