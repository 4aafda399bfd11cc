import type { RequestExchange } from '../../hook/create-exchange.js'
import type { Negotiation } from '../../hook/negotiation.js'
import { PLAIN, representationOf } from '../../hook/representation.js'

const EXCHANGE = Symbol('compatible-with exchange')

type MarkedRequest = { [EXCHANGE]?: RequestExchange }

/** Readies an admitted request for an app that knows nothing of us, and so cannot say which answers are values. */
export function handToApp<Req extends object>(exchange: RequestExchange, request: Req): Req {
  if (representationOf(exchange.admission) !== PLAIN) exchange.answer.takeJsonAsValue()
  ;(request as MarkedRequest)[EXCHANGE] = exchange
  return request
}

/** Whether `inFrontOf` has converted this request, so that a mount further in would do so a second time. */
export function isConvertedInFront(request: object): boolean {
  return (request as MarkedRequest)[EXCHANGE]?.admission.run !== undefined
}

/**
 * What was agreed for a request that `inFrontOf` has given to the app.
 *
 * @example
 * if (negotiationOf(request).isBefore(8)) negotiationOf(request).warn('Version 7 cannot sort by rating.')
 */
export function negotiationOf(request: object): Negotiation {
  const exchange = (request as MarkedRequest | undefined)?.[EXCHANGE]
  if (exchange) return exchange.negotiation
  throw new TypeError(
    'compatible-with: negotiationOf() takes the request that inFrontOf() gave the app, not a copy or a wrapper of it',
  )
}
