import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import type { Http2SecureServer, Http2Server } from 'node:http2'
import { RequestExchange } from '../../hook/create-exchange.js'
import { isThenable } from '../../options/checks.js'
import type { Policy } from '../../policy/policy.js'
import { handToApp } from '../shared/in-front.js'
import { holdAnswer } from '../shared/node-answer.js'
import { NodeHookRequest, type NodeRequest, type NodeResponse } from '../shared/node-request.js'
import { addHeadersOnWrite, sendRefusal } from '../shared/node-response.js'
import { checkMount } from '../shared/returned.js'
import { sendFailure } from './send.js'
import { isServer, type Listener, wrapListeners } from './server.js'

class FrontRequest extends NodeHookRequest {
  readonly isInFront = true
}

function wrap(policy: Policy, listener: Listener): Listener {
  checkMount(policy, listener)

  return function (this: unknown, req, res, ...rest) {
    const exchange = new RequestExchange(policy, new FrontRequest(req, res))
    const fail = (error: unknown) => sendFailure(exchange, res, error)
    const serve = () => {
      if (exchange.refusal) return sendRefusal(exchange, res)
      handToApp(exchange, req)
      if (exchange.mayTranslate) holdAnswer(exchange, res)
      return listener.call(this, req, res, ...rest)
    }
    addHeadersOnWrite(exchange, req, res)
    try {
      const admitting = exchange.admit()
      const result = admitting ? admitting.then(serve) : serve()
      return isThenable(result) ? result.then(undefined, fail) : result
    } catch (error) {
      return fail(error)
    }
  }
}

/**
 * Puts `policy` in front of a server that a framework has made, and returns that server.
 *
 * @example
 * inFrontOf(policy, restifyApp.server)
 */
export function inFrontOf<Given extends Server | Http2Server | Http2SecureServer>(
  policy: Policy,
  server: Given,
): Given
/**
 * Puts `policy` in front of any listener of node:http or node:http2. The listener gets a request of the current
 * version, however it reads that, and what it writes is converted back.
 *
 * @example
 * createServer(inFrontOf(policy, app))
 */
export function inFrontOf<
  Req extends NodeRequest = IncomingMessage,
  Res extends NodeResponse = ServerResponse,
  Rest extends unknown[] = [],
>(
  policy: Policy,
  listener: (req: Req, res: Res, ...rest: Rest) => unknown,
): (req: Req, res: Res, ...rest: Rest) => void
export function inFrontOf(policy: Policy, app: object): object {
  if (!isServer(app)) return wrap(policy, app as Listener)
  wrapListeners(app, (listener) => wrap(policy, listener))
  return app
}
