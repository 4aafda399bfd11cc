import type { Middleware, ParameterizedContext } from 'koa'
import { exchangeBehind, exchangeOf } from '../../hook/create-exchange.js'
import type { Exchange } from '../../hook/exchange.js'
import type { Negotiation } from '../../hook/negotiation.js'
import { RefusalError } from '../../negotiation/refusal.js'
import type { Policy } from '../../policy/policy.js'
import type { Versions } from '../../versioning/history/versions.js'
import { addMount } from '../shared/mounts.js'
import { addVersioned } from '../shared/versioned.js'
import { putToParser } from './parsers.js'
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
    const { exchange, mounts } = request
    const waiting = mounts.admit(mount)
    if (waiting) await waiting
    if (mounts.mustRefuse) return refuse(exchange, ctx)
    if (outer) return next()
    if (exchange.decodes) await putToParser(request, mount, ctx)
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
 * Middleware that serves each major by its own code.
 *
 * @example
 * router.post('/books', versioned({ current: createBook, 7: createBookV7 }))
 */
export const versioned = ((versions: Versions<Middleware>): Middleware => {
  const dispatch: Middleware = (ctx, next) => {
    const exchange = exchangeOf(ctx.state.negotiation)
    const { body, mounts } = exchange.request as KoaRequest
    const entry = body.choose(versions)
    if (entry) return entry.handler(ctx, next)
    if (exchange.refusal) return refuse(exchange, ctx)
    mounts.leaveRoute()
    return next()
  }
  return addVersioned(dispatch, versions)
}) as Versioned
