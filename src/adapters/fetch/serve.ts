import { SERVER_ERROR } from '../../hook/answer/head.js'
import type { RequestExchange } from '../../hook/create-exchange.js'
import type { Exchange } from '../../hook/exchange.js'
import { noteFailure } from '../shared/returned.js'
import { finishResponse, refusalResponse } from '../shared/web-response.js'

export function refused(exchange: Exchange): Response {
  const error = exchange.forwardRefusal()
  if (error) throw error
  return refusalResponse(exchange)
}

/** The answer for what was thrown, unless the policy says to forward it. */
export function failed(exchange: RequestExchange, error: unknown): Response | Promise<Response> {
  if (exchange.options.refusals === 'forward') throw error
  noteFailure(exchange, error)
  const failure = exchange.refusal ? refusalResponse(exchange) : new Response(SERVER_ERROR.body, SERVER_ERROR)
  return finishResponse(exchange, failure)
}

// Servers swap the global Response for a subclass of their own, so `instanceof` would miss some.
export const isResponse = (value: unknown): value is Response =>
  value instanceof Response || Object.prototype.toString.call(value) === '[object Response]'
