import type { IncomingMessage, ServerResponse } from 'node:http'
import { andThen } from '../../body/maybe-promise.js'
import { exchangeBehind, RequestExchange } from '../../hook/create-exchange.js'
import type { Negotiation } from '../../hook/negotiation.js'
import type { HookRequest } from '../../hook/request/hook-request.js'
import { isThenable } from '../../options/checks.js'
import type { Policy } from '../../policy/policy.js'
import type { Versions } from '../../versioning/history/versions.js'
import { holdAnswer } from '../shared/node-answer.js'
import { NodeHookRequest, type NodeRequest, type NodeResponse } from '../shared/node-request.js'
import { addHeadersOnWrite, sendRefusal } from '../shared/node-response.js'
import { setMethod, watchReads } from '../shared/properties.js'
import { admitFor, checkMount, dispatch } from '../shared/returned.js'
import { addVersioned } from '../shared/versioned.js'
import { sendFailure, sendReturned } from './send.js'

export { negotiationOf } from '../shared/in-front.js'
export { inFrontOf } from './in-front.js'

/** It returns a value to be sent in the negotiated format, or answers through `res` itself. */
export type Handler<Req extends NodeRequest = IncomingMessage, Res extends NodeResponse = ServerResponse> = (
  req: Req,
  res: Res,
  negotiation: Negotiation,
) => unknown

function watchBody({ request, negotiation }: RequestExchange, req: NodeRequest): void {
  const wasAsked = watchReads(negotiation, 'body')
  setMethod(request, 'isReadAsBytes', () => req.readableEnded && !wasAsked())
}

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

  function handle(exchange: RequestExchange, req: Req, res: Res): Promise<void> | undefined {
    if (exchange.refusal) return void sendRefusal(exchange, res)
    const { negotiation, admission } = exchange
    if (negotiation.compatible || admission.run?.conversion.response) holdAnswer(exchange, res)
    if (negotiation.compatible && exchange.hasBody) watchBody(exchange, req)
    const result = handler(req, res, negotiation)
    if (!isThenable(result)) return void sendReturned(exchange, req, res, result)
    return Promise.resolve(result).then((value) => sendReturned(exchange, req, res, value))
  }

  return (req, res, outer) => {
    const known = exchangeBehind(outer)
    const exchange = known ?? new RequestExchange(policy, new NodeHookRequest(req, res))
    try {
      if (known) exchange.enter(policy)
      else addHeadersOnWrite(exchange, req, res)
      const handling = andThen(admitFor(exchange, handler, outer?.body), () => handle(exchange, req, res))
      handling?.catch((error) => sendFailure(exchange, res, error))
    } catch (error) {
      sendFailure(exchange, res, error)
    }
  }
}

/**
 * A handler that serves each version by its own code.
 *
 * @example
 * createServer(compatibleWith(policy, versioned({ current: listBooks, 7: listBooksV7 })))
 */
export function versioned<
  Req extends NodeRequest = IncomingMessage,
  Res extends NodeResponse = ServerResponse,
>(versions: Versions<Handler<Req, Res>>): Handler<Req, Res> {
  const serve: Handler<Req, Res> = (req, res, negotiation) =>
    dispatch(versions, negotiation, (handler, exchange) =>
      handler ? handler(req, res, negotiation) : sendRefusal(exchange, res),
    )
  return addVersioned(serve, versions)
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
