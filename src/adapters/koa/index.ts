import type { Middleware, Next, ParameterizedContext } from 'koa'
import { RequestExchange } from '../../hook/exchange.js'
import type { Negotiation } from '../../hook/negotiation.js'
import type { Policy } from '../../policy/policy.js'
import { type Versions, VersionTable } from '../../versioning/versions.js'
import { Mounts } from '../shared/mounts.js'
import { NodeHookRequest } from '../shared/node-request.js'
import { addHeadersOnWrite } from '../shared/node-response.js'
import { encodeBody, markDefaultType } from './body.js'
import { handlersAhead, patternOf } from './routes.js'

declare module 'koa' {
  interface DefaultState {
    negotiation: Negotiation
  }
}

const mounts = new Mounts()

// Where Koa's body parsers put the body, and look to see whether there is still work for them.
const holderOf = (ctx: ParameterizedContext) => ctx.request as { body?: unknown }

function refuse(exchange: RequestExchange, ctx: ParameterizedContext): void {
  const error = exchange.forwardedRefusal()
  if (error) throw error
  const { status, headers, body } = exchange.renderRefusal()
  ctx.status = status
  ctx.set(headers)
  ctx.body = Buffer.from(body)
}

async function admit(exchange: RequestExchange, ctx: ParameterizedContext, next: Next): Promise<void> {
  await exchange.admit({ parsed: holderOf(ctx).body })
  ctx.state.negotiation = exchange.negotiation
  if (exchange.refusal) return refuse(exchange, ctx)
  if (exchange.isDecoded) holderOf(ctx).body = exchange.negotiation.body
  await next()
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
    const chosen = mounts.innermost(mount, () => handlersAhead(ctx))
    const outer = RequestExchange.behind(ctx.state.negotiation)
    if (outer?.policy === chosen) return next()
    outer?.remount(chosen)
    if (outer) return admit(outer, ctx, next)

    const request = new NodeHookRequest(ctx.req, ctx.res, ctx.originalUrl)
    const exchange = new RequestExchange(chosen, Object.assign(request, { pattern: () => patternOf(ctx) }))
    addHeadersOnWrite(exchange, ctx.req, ctx.res)
    markDefaultType(exchange, ctx)
    await admit(exchange, ctx, next)
    encodeBody(exchange, ctx)
  }
  return mounts.add(mount, policy)
}

/**
 * Middleware that serves each major by its own code.
 *
 * @example
 * router.post('/books', versioned({ current: createBook, 7: createBookV7 }))
 */
export function versioned<Context extends ParameterizedContext = ParameterizedContext>(
  versions: Versions<(ctx: Context, next: Next) => unknown>,
): (ctx: Context, next: Next) => unknown {
  const table = new VersionTable(versions)
  return (ctx, next) => {
    const exchange = RequestExchange.of(ctx.state.negotiation)
    const entry = exchange.selectFor(table, holderOf(ctx))
    if (entry) return entry.handler(ctx, next)
    return exchange.refusal ? refuse(exchange, ctx) : next()
  }
}
