import type { Context } from 'hono'
import type { RequestExchange } from '../../hook/exchange.js'
import { responseOf } from '../shared/web-response.js'

interface Route {
  readonly method: string
  readonly path: string
  readonly handler: object
}

/** The matched middleware and handlers, up to the end of the first route among them. */
export function routesOf(c: Context): Route[] {
  const routes: Route[] = []
  for (const { method, path, handler: given } of c.req.matchedRoutes) {
    const last = routes.at(-1)
    if (last && last.method !== 'ALL' && (last.method !== method || last.path !== path)) break
    // app.route() wraps the handlers of an app that has its own onError.
    const handler: typeof given = Reflect.get(given, '__COMPOSED_HANDLER') ?? given
    routes.push({ method, path, handler })
    // What takes no `next` ends the request.
    if (handler.length < 2) break
  }
  return routes
}

/** The request, with the body from Hono's cache if an earlier middleware has read it. */
export async function withBody({ req }: Context): Promise<Request> {
  if (Object.keys(req.bodyCache).length === 0) return req.raw
  const { method, headers, signal } = req.raw
  return new Request(req.url, { method, headers, signal, body: await req.arrayBuffer() })
}

/** Makes `c.req.json()`, and so Hono's validators, give the decoded and migrated body. */
export function exposeBody(c: Context): void {
  c.req.json = async <Body>() => c.get('negotiation').body as Body
}

/** Makes `c.json()` answer in the negotiated format. */
export function negotiateJson(exchange: RequestExchange, c: Context): void {
  const json = c.json as (value: unknown, ...init: unknown[]) => Response
  const newResponse = c.newResponse as (body: null, ...init: unknown[]) => Response
  const negotiated: typeof json = (value, ...init) => {
    if (exchange.state !== 'agreed' || exchange.refusal) return json(value, ...init)
    // Hono knows how to merge the status and headers from all the places where they can be given.
    const head = newResponse(null, ...init)
    return responseOf(
      exchange.encode(value, head.status, head.headers.get('content-type') ?? undefined),
      head,
    )
  }
  c.json = negotiated as Context['json']
}
