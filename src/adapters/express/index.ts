import type { NextFunction, Request, RequestHandler, Response } from 'express'
import { exchangeBehind, exchangeOf } from '../../hook/create-exchange.js'
import type { Negotiation } from '../../hook/negotiation.js'
import type { Policy } from '../../policy/policy.js'
import type { Versions } from '../../versioning/history/versions.js'
import { admit, mustRefuse } from '../shared/middleware.js'
import { addMount } from '../shared/mounts.js'
import { addVersioned } from '../shared/versioned.js'
import { ExpressRequest } from './request.js'
import { MOUNT_NAME } from './stack.js'
import type { Versioned } from './types.js'

declare global {
  namespace Express {
    interface Request {
      negotiation: Negotiation
    }
  }
}

function proceed(request: ExpressRequest, isInner: boolean, next: NextFunction): void {
  if (mustRefuse(request)) return void request.refuse(next)
  const checking = isInner ? undefined : request.runParsersAhead()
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
    const isInner = outer !== undefined
    const waiting = admit(request, mount, isInner)
    if (waiting) waiting.then(() => proceed(request, isInner, next)).catch(next)
    else proceed(request, isInner, next)
  }
  Object.defineProperty(mount, 'name', { value: MOUNT_NAME })
  // Typed for any request, so that it does not widen the `req.params` that Express infers from a route's path.
  return addMount(mount, policy) as ReturnType<typeof compatibleWith>
}

/**
 * A handler that serves each version by its own code.
 *
 * @example
 * app.post('/books', versioned({ current: createBook, 7: createBookV7 }))
 */
export const versioned = ((versions: Versions<RequestHandler>): RequestHandler => {
  const dispatch: RequestHandler = (req, res, next) => {
    const request = exchangeOf(req.negotiation).request as ExpressRequest
    const result = request.body.choose(versions, (entry) => {
      if (entry) return entry.handler(req, res, next)
      if (request.exchange.refusal) return request.refuse(next)
      request.leaveRoute()
      return next('route')
    }) as Partial<Promise<unknown>> | undefined
    // Express 4 does not catch a rejection.
    if (typeof result?.catch === 'function')
      result.catch((error) => next(error ?? new Error('Rejected promise')))
  }
  return addVersioned(dispatch, versions)
}) as Versioned
