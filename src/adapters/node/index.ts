import type { IncomingMessage, ServerResponse } from 'node:http'
import { createExchange, exchangeBehind, exchangeOf } from '../../hook/create-exchange.js'
import type { Exchange } from '../../hook/exchange.js'
import type { Negotiation } from '../../hook/negotiation.js'
import type { HookRequest } from '../../hook/request.js'
import { isThenable } from '../../options/checks.js'
import type { Policy } from '../../policy/policy.js'
import type { Versions } from '../../versioning/history/versions.js'
import { NodeHookRequest, type NodeRequest, type NodeResponse } from '../shared/node-request.js'
import { addHeadersOnWrite, sendRefusal } from '../shared/node-response.js'
import { NodeTranslation } from '../shared/node-translation.js'
import { checkMount, dispatcher } from '../shared/returned.js'
import { sendFailure, sendReturned } from './send.js'

/** It returns a value to be sent in the negotiated format, or answers through `res` itself. */
export type Handler<Req extends NodeRequest = IncomingMessage, Res extends NodeResponse = ServerResponse> = (
  req: Req,
  res: Res,
  negotiation: Negotiation,
) => unknown

/**
 * A request listener for node:http or node:http2 that calls `handler` for the requests that `policy` admits.
 *
 * @example
 * createServer(compatibleWith(policy, (req, res, { version, body }) => ({ version, body })))
 */
export function compatibleWith<
  Req extends NodeRequest = IncomingMessage,
  Res extends NodeResponse = ServerResponse,
>(policy: Policy, handler: Handler<Req, Res>): (req: Req, res: Res, outer?: Negotiation) => void {
  checkMount(policy, handler)

  function handle(exchange: Exchange, req: Req, res: Res, isInner: boolean): Promise<void> | undefined {
    if (exchange.refusal) return void sendRefusal(exchange, res)
    // Only what the handler writes by itself has to be caught on its way out.
    if (exchange.negotiation.compatible && !isInner) new NodeTranslation(exchange, res)
    const result = handler(req, res, exchange.negotiation)
    if (!isThenable(result)) return void sendReturned(exchange, req, res, result)
    return Promise.resolve(result).then((value) => sendReturned(exchange, req, res, value))
  }

  return (req, res, outer) => {
    const known = exchangeBehind(outer)
    const exchange = known ?? createExchange(policy, new NodeHookRequest(req, res))
    try {
      if (known) exchange.enter(policy)
      else addHeadersOnWrite(exchange, req, res)
      const run = () => handle(exchange, req, res, known !== undefined)
      const reading = exchange.admit({ parsed: outer?.body })
      const handling = reading ? reading.then(run) : run()
      handling?.catch((error) => sendFailure(exchange, res, error))
    } catch (error) {
      sendFailure(exchange, res, error)
    }
  }
}

/**
 * A handler that serves each major by its own code.
 *
 * @example
 * createServer(compatibleWith(policy, versioned({ current: listBooks, 7: listBooksV7 })))
 */
export function versioned<
  Req extends NodeRequest = IncomingMessage,
  Res extends NodeResponse = ServerResponse,
>(versions: Versions<Handler<Req, Res>>): Handler<Req, Res> {
  return dispatcher(versions, (choose) => (req, res, negotiation) => {
    const handler = choose(negotiation)
    return handler ? handler(req, res, negotiation) : sendRefusal(exchangeOf(negotiation), res)
  })
}

/**
 * Describes a request to `createExchange`, for an adapter to a framework that is built on node:http or node:http2.
 *
 * @example
 * const exchange = createExchange(policy, toHookRequest(req, res))
 */
export function toHookRequest(req: NodeRequest, res: NodeResponse): HookRequest {
  return new NodeHookRequest(req, res)
}
