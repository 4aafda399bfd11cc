import type { FastifyInstance, FastifyReply, FastifyRequest, RouteHandlerMethod } from 'fastify'
import { andThen, isPromise, type MaybePromise } from '../../body/maybe-promise.js'
import { exchangeOf } from '../../hook/create-exchange.js'
import { settingsOf } from '../../policy/policy.js'
import { tableOf, type Versions } from '../../versioning/history/versions.js'
import { addVersioned, afterChoosing } from '../shared/versioned.js'
import { policyOf } from './policy.js'
import { type Extra, type FastifyHookRequest, refuse } from './request.js'
import { ownSchemas, validateVersion } from './schemas.js'
import { prepareAnswer } from './send.js'
import type { Versioned } from './types.js'
import { applyVariant } from './variants.js'

/** For a handler that something has wrapped, so that the plugin could not see it. False if the request is answered. */
function chooseLate(
  hook: FastifyHookRequest,
  versions: Versions<unknown, Extra>,
  request: FastifyRequest,
  reply: FastifyReply,
): MaybePromise<boolean> {
  const { exchange } = hook
  if (exchange.hasBody) exchange.negotiation.body = request.body
  hook.choose(versions)
  return afterChoosing(exchange, () => {
    if (exchange.refusal) refuse(exchange, reply)
    else if (!hook.chosen) reply.callNotFound()
    if (exchange.refusal || !hook.chosen) return false
    if (exchange.hasBody) request.body = exchange.negotiation.body
    prepareAnswer(hook, reply)
    applyVariant(hook, request)
    return true
  })
}

/**
 * A handler that serves each version by its own code. `{ handler, schema }` gives a version its own schemas.
 *
 * @example
 * app.post('/books', versioned({ current: { handler: createBook, schema }, 7: createBookV7 }))
 */
export const versioned = ((versions: Versions<RouteHandlerMethod, Extra>) => {
  const table = tableOf(versions, ['schema'])

  function dispatch(this: FastifyInstance, request: FastifyRequest, reply: FastifyReply): unknown {
    const hook = exchangeOf(request.negotiation).request as FastifyHookRequest
    const run = () => (hook.chosen as { handler: RouteHandlerMethod }).handler.call(this, request, reply)
    if (hook.route.versions === versions) return run()
    const choosing = chooseLate(hook, versions, request, reply)
    return andThen(choosing, (isChosen) => {
      if (!isChosen) return reply
      const schemas = ownSchemas(hook)
      if (schemas) return validateVersion(schemas, hook, request).then(() => run() ?? reply)
      return isPromise(choosing) ? (run() ?? reply) : run()
    })
  }

  // Fastify binds a handler as its route is declared. Unlike onRoute, that also happens for the routes
  // that are declared before the plugin has loaded.
  function bind(app: FastifyInstance): object {
    app.addHook?.('onReady', async () => {
      const policy = policyOf(app)
      if (policy) table.checkWindow(settingsOf(policy).rules)
    })
    return addVersioned(Function.prototype.bind.call(dispatch, app), versions)
  }
  return addVersioned(Object.assign(dispatch, { bind }), versions)
}) as unknown as Versioned
