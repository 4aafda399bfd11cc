import type { Context, Handler, MiddlewareHandler } from 'hono'
import { isPromise } from '../../body/maybe-promise.js'
import { exchangeBehind, exchangeOf } from '../../hook/create-exchange.js'
import type { Exchange } from '../../hook/exchange.js'
import type { Negotiation } from '../../hook/negotiation.js'
import { RefusalError } from '../../negotiation/refusal.js'
import { compilePolicy, type Policy } from '../../policy/policy.js'
import type { Versions } from '../../versioning/history/versions.js'
import { admit, mustRefuse } from '../shared/middleware.js'
import { addMount } from '../shared/mounts.js'
import { addVersioned, afterChoosing } from '../shared/versioned.js'
import { finishResponse, refusalResponse, setExchangeHeaders } from '../shared/web-response.js'
import { withResponse } from './body.js'
import { findRouterOf } from './moves.js'
import { HonoRequest } from './request.js'
import type { Versioned } from './types.js'

declare module 'hono' {
  interface ContextVariableMap {
    negotiation: Negotiation
  }
}

function refused(exchange: Exchange, c: Context): Response {
  const error = exchange.forwardRefusal()
  if (error) throw withResponse(error, exchange)
  const response = refusalResponse(exchange)
  return c.newResponse(response.body, response)
}

function replaceResponse(c: Context, response: Response): void {
  if (c.finalized && response === c.res) return
  // The setter would copy the old headers over the new ones.
  c.res = undefined
  c.res = response
}

/**
 * Middleware that applies `policy`. Mounted again on a route, the inner policy replaces the outer one.
 *
 * @example
 * app.use(compatibleWith(policy))
 * app.post('/books', (c) => c.json(c.get('negotiation').body))
 */
export function compatibleWith(policy: Policy): MiddlewareHandler {
  const mount: MiddlewareHandler = async (c, next) => {
    const outer = exchangeBehind(c.get('negotiation'))?.request as HonoRequest | undefined
    const request = outer ?? new HonoRequest(policy, c)
    const { exchange } = request
    if (outer) {
      await admit(request, mount, true)
      return mustRefuse(request) ? refused(exchange, c) : next()
    }
    try {
      const admitting = admit(request, mount, false)
      if (admitting) await admitting
      let response = mustRefuse(request) ? refused(exchange, c) : undefined
      try {
        if (!response) await next()
      } catch (error) {
        // That is how a route is stopped for a refusal that was put off.
        if (!(error instanceof RefusalError && exchange.refusal)) throw error
        response = refused(exchange, c)
      }
      // Without a response, Hono has an error of its own to give.
      if (!response && !c.finalized) return
      const finishing = finishResponse(exchange, response ?? c.res)
      replaceResponse(c, isPromise(finishing) ? await finishing : finishing)
    } catch (error) {
      setExchangeHeaders(exchange, c.res.headers, 500)
      throw error
    }
  }
  const { settings, whole } = compilePolicy(policy)
  if (whole || settings.chain.hasMoves) findRouterOf(mount)
  return addMount(mount, policy)
}

/**
 * A handler that serves each version by its own code.
 *
 * @example
 * app.post('/books', versioned({ current: createBook, 7: createBookV7 }))
 */
export const versioned = ((versions: Versions<Handler>): Handler => {
  const dispatch: Handler = async (c, next) => {
    const exchange = exchangeOf(c.get('negotiation'))
    const entry = exchange.choose(versions)
    return afterChoosing(exchange, () => {
      if (exchange.refusal) return refused(exchange, c)
      if (!entry) return c.notFound()
      ;(exchange.request as HonoRequest).publish()
      return entry.handler(c, next)
    })
  }
  return addVersioned(dispatch, versions)
}) as Versioned
