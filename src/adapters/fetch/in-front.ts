import { RequestExchange } from '../../hook/create-exchange.js'
import type { Policy } from '../../policy/policy.js'
import { handToApp } from '../shared/in-front.js'
import { checkMount } from '../shared/returned.js'
import { WebHookRequest } from '../shared/web-request.js'
import { finishResponse } from '../shared/web-response.js'
import { failed, isResponse, refused } from './serve.js'

class FrontRequest extends WebHookRequest {
  readonly isInFront = true
}

/**
 * Puts `policy` in front of any Fetch API handler, and keeps its signature. The handler gets a request of the
 * current version, however it reads that, and its response is converted back. What it throws is thrown on.
 *
 * @example
 * export const PATCH = inFrontOf(policy, async (request: Request) => Response.json(await request.json()))
 */
export function inFrontOf<Req extends Request, Rest extends unknown[], Result>(
  policy: Policy,
  handler: (request: Req, ...rest: Rest) => Result,
): (request: Req, ...rest: Rest) => Promise<Response | Exclude<Awaited<Result>, Response>> {
  checkMount(policy, handler)

  return async function (this: unknown, request, ...rest) {
    const hook = new FrontRequest(request, rest[0])
    const exchange = new RequestExchange(policy, hook)
    try {
      const admitting = exchange.admit()
      if (admitting) await admitting
      if (exchange.refusal) return await finishResponse(exchange, refused(exchange))
    } catch (error) {
      return failed(exchange, error)
    }
    // Next.js redirects by throwing, and Bun's handler returns nothing for a WebSocket.
    const result = await handler.call(this, handToApp(exchange, hook.forApp() as Req), ...rest)
    return isResponse(result)
      ? finishResponse(exchange, result)
      : (result as Exclude<Awaited<Result>, Response>)
  }
}
