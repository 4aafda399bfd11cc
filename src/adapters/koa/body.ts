import type { ParameterizedContext } from 'koa'
import type { RequestExchange } from '../../hook/exchange.js'
import { isStructured } from '../shared/values.js'

// The same type as Koa's default for an object, in a spelling that Koa never gives to a handler's own.
const DEFAULT_TYPE = 'application/json;charset=UTF-8'

const isValue = (body: unknown) => body !== null && isStructured(body)

/** Koa labels an object JSON as it is assigned. This tells that label from one that the handler chose. */
export function markDefaultType(exchange: RequestExchange, { response }: ParameterizedContext): void {
  const inherited = Object.getPrototypeOf(response)
  Object.defineProperty(response, 'body', {
    configurable: true,
    get: () => Reflect.get(inherited, 'body', response),
    set(body) {
      // Koa itself keeps only a JSON type.
      const keepsType = /\bjson\b/i.test(response.type)
      Reflect.set(inherited, 'body', body, response)
      if (exchange.state === 'agreed' && !keepsType && isValue(body))
        response.set('Content-Type', DEFAULT_TYPE)
    },
  })
}

export function encodeBody(exchange: RequestExchange, ctx: ParameterizedContext): void {
  Reflect.deleteProperty(ctx.response, 'body')
  if (exchange.state !== 'agreed' || ctx.headerSent || !isValue(ctx.body)) return
  const label = ctx.response.get('Content-Type')
  const { body, contentType } = exchange.encode(
    ctx.body,
    ctx.status,
    label === DEFAULT_TYPE ? undefined : label,
  )
  ctx.set('Content-Type', contentType)
  ctx.body = typeof body === 'string' ? body : Buffer.from(body)
}
