import type { Middleware, ParameterizedContext } from 'koa'
import { exchangeBehind, exchangeOf } from '../../hook/create-exchange.js'
import type { Exchange } from '../../hook/exchange.js'
import type { Negotiation } from '../../hook/negotiation.js'
import { RefusalError } from '../../negotiation/refusal.js'
import type { Policy } from '../../policy/policy.js'
import type { Versions } from '../../versioning/history/versions.js'
import { isStandIn, UNKNOWN_PARSER_AHEAD } from '../shared/app-parsers.js'
import { admit, mustRefuse } from '../shared/middleware.js'
import { addMount } from '../shared/mounts.js'
import { addVersioned } from '../shared/versioned.js'
import { KoaRequest } from './request.js'
import type { Versioned } from './types.js'

declare module 'koa' {
  interface DefaultState {
    negotiation: Negotiation
  }
}

function refuse(exchange: Exchange, ctx: ParameterizedContext): void {
  const error = exchange.forwardRefusal()
  if (error) throw error
  const { status, headers, body } = exchange.renderRefusal()
  ctx.status = status
  ctx.set(headers)
  ctx.body = Buffer.from(body)
}

/**
 * Middleware that applies `policy`. Mounted again on a route, the inner policy replaces the outer one.
 *
 * @example
 * app.use(compatibleWith(policy))
 * app.use((ctx) => { ctx.body = { book: ctx.state.negotiation.body } })
 */
export function compatibleWith(policy: Policy): Middleware {
  const mount: Middleware = async (ctx, next) => {
    const outer = exchangeBehind(ctx.state.negotiation)?.request as KoaRequest | undefined
    const request = outer ?? new KoaRequest(policy, ctx)
    // Under instrumentation, the search for a parser ahead of the mount can come as far as the mount itself.
    if (outer && isStandIn(ctx.req)) throw new TypeError(UNKNOWN_PARSER_AHEAD)
    const { exchange } = request
    const admitting = admit(request, mount, outer !== undefined)
    if (admitting) await admitting
    if (mustRefuse(request)) return refuse(exchange, ctx)
    if (outer) return next()
    const checking = request.runParsersOnStandIn()
    if (checking) await checking
    try {
      await next()
    } catch (error) {
      // That is how a route or a parser is stopped for a refusal that was put off.
      if (!(error instanceof RefusalError && exchange.refusal)) throw error
      return refuse(exchange, ctx)
    }
    request.finish()
  }
  return addMount(mount, policy)
}

/**
 * Middleware that serves each version by its own code.
 *
 * @example
 * router.post('/books', versioned({ current: createBook, 7: createBookV7 }))
 */
export const versioned = ((versions: Versions<Middleware>): Middleware => {
  const dispatch: Middleware = (ctx, next) => {
    const request = exchangeOf(ctx.state.negotiation).request as KoaRequest
    return request.body.choose(versions, (entry) => {
      if (entry) return entry.handler(ctx, next)
      if (request.exchange.refusal) return refuse(request.exchange, ctx)
      request.leaveRoute()
      return next()
    })
  }
  return addVersioned(dispatch, versions)
}) as Versioned
