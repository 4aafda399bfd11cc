import type { Context, Env, Handler, Input, MiddlewareHandler, Next } from 'hono'
import { RequestExchange } from '../../hook/exchange.js'
import type { Negotiation } from '../../hook/negotiation.js'
import type { Policy } from '../../policy/policy.js'
import { type Versions, VersionTable } from '../../versioning/versions.js'
import { Mounts } from '../shared/mounts.js'
import { WebHookRequest } from '../shared/web-request.js'
import { finishResponse, refusalResponse, setExchangeHeaders } from '../shared/web-response.js'
import { exposeBody, negotiateJson, routesOf, withBody } from './context.js'

declare module 'hono' {
  interface ContextVariableMap {
    negotiation: Negotiation
  }
}

const mounts = new Mounts()

function refused(exchange: RequestExchange, c: Context): Response {
  const response = refusalResponse(exchange)
  const error = exchange.forwardedRefusal()
  // Hono's default error handler sends what getResponse gives.
  if (error) throw Object.assign(error, { getResponse: () => response })
  return c.newResponse(response.body, response)
}

async function admit(exchange: RequestExchange, c: Context, next: Next): Promise<Response | undefined> {
  await exchange.admit()
  c.set('negotiation', exchange.negotiation)
  if (exchange.refusal) return refused(exchange, c)
  c.req.raw = (exchange.request as WebHookRequest).unread()
  if (exchange.isDecoded) exposeBody(c)
  await next()
  return undefined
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
    const chosen = mounts.innermost(mount, () => routesOf(c).map(({ handler }) => handler))
    const outer = RequestExchange.behind(c.get('negotiation'))
    if (outer?.policy === chosen) return next()
    outer?.remount(chosen)
    if (outer) return admit(outer, c, next)

    const exchange = new RequestExchange(
      chosen,
      new WebHookRequest(await withBody(c), () => routesOf(c).at(-1)?.path),
    )
    negotiateJson(exchange, c)
    try {
      const response = await finishResponse(exchange, (await admit(exchange, c, next)) ?? c.res)
      // The setter would copy the old headers over the new ones.
      c.res = undefined
      c.res = response
    } catch (error) {
      setExchangeHeaders(exchange, c.res.headers)
      throw error
    }
  }
  return mounts.add(mount, policy)
}

/**
 * A handler that serves each major by its own code.
 *
 * @example
 * app.post('/books', versioned({ current: createBook, 7: createBookV7 }))
 */
export function versioned<E extends Env = Env, Path extends string = string, I extends Input = Input>(
  versions: Versions<Handler<E, Path, I, Response | Promise<Response>>>,
): Handler<E, Path, I, Promise<Response>> {
  const table = new VersionTable(versions)
  return async (c, next) => {
    const exchange = RequestExchange.of(c.get('negotiation'))
    const { negotiation } = exchange
    // With decoding off, a migration still needs the JSON that the handler is about to read.
    if (
      !exchange.isDecoded &&
      table.choose(negotiation.version)?.previous?.request &&
      negotiation.requestType
    ) {
      negotiation.body = await c.req.json().catch(() => undefined)
    }
    const entry = exchange.select(table)
    if (!entry) return exchange.refusal ? refused(exchange, c) : c.notFound()
    if (negotiation.body !== undefined) exposeBody(c)
    return entry.handler(c, next)
  }
}
