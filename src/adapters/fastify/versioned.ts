import type {
  FastifyInstance,
  FastifyReply,
  FastifyRequest,
  FastifySchema,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerBase,
  RawServerDefault,
  RouteGenericInterface,
  RouteHandlerMethod,
} from 'fastify'
import { RequestExchange } from '../../hook/exchange.js'
import { settingsOf } from '../../policy/policy.js'
import { type Versions, VersionTable } from '../../versioning/versions.js'
import { type Passage, passageOf, policyOf, refuse } from './passage.js'
import { validateVersion } from './schemas.js'

type Handler<Route extends RouteGenericInterface, Server extends RawServerBase> = RouteHandlerMethod<
  Server,
  RawRequestDefaultExpression<Server>,
  RawReplyDefaultExpression<Server>,
  Route
>

type Extra = { readonly schema?: FastifySchema }

const tables = new WeakMap<object, VersionTable<unknown, Extra>>()

/** Chooses the version's code and migrates the body. Returns false if the request has been answered. */
export function choose(
  passage: Passage,
  request: FastifyRequest,
  reply: FastifyReply,
  handler: object,
): boolean {
  const table = tables.get(handler)
  if (!table || passage.chosen) return true
  passage.chosen = passage.exchange.selectFor(table, request)
  if (passage.chosen) return true
  if (passage.exchange.refusal) refuse(passage, reply)
  else reply.callNotFound()
  return false
}

/**
 * A handler that serves each major by its own code. `{ handler, schema }` gives a version its own schemas.
 *
 * @example
 * app.post('/books', versioned({ current: { handler: createBook, schema }, 7: createBookV7 }))
 */
export function versioned<
  Route extends RouteGenericInterface = RouteGenericInterface,
  Server extends RawServerBase = RawServerDefault,
>(versions: Versions<Handler<Route, Server>, Extra>): Handler<Route, Server> {
  const table = new VersionTable(versions, ['schema'])

  function dispatch(this: FastifyInstance, request: FastifyRequest, reply: FastifyReply): unknown {
    RequestExchange.of(request.negotiation)
    const passage = passageOf(request) as Passage
    const run = () => (passage.chosen as { handler: RouteHandlerMethod }).handler.call(this, request, reply)
    if (passage.chosen) return run()
    // Something has wrapped this handler, so the hooks could not see it.
    if (!choose(passage, request, reply, dispatch)) return reply
    const { schema } = passage.chosen ?? ({} as Extra)
    return schema ? validateVersion(schema, passage, request).then(() => run() ?? reply) : run()
  }

  // Fastify binds a handler as its route is declared. Unlike onRoute, that also happens for the routes
  // that are declared before the plugin has loaded.
  function bind(app: FastifyInstance): object {
    app.addHook?.('onReady', async () => {
      const policy = policyOf(app)
      if (policy) table.checkWindow(settingsOf(policy).terms)
    })
    const bound = Function.prototype.bind.call(dispatch, app)
    tables.set(bound, table)
    return bound
  }
  tables.set(dispatch, table)
  return Object.assign(dispatch, { bind }) as unknown as Handler<Route, Server>
}
