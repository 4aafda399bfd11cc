import type { ParameterizedContext } from 'koa'
import { JSON_LABEL } from '../../body/encode.js'
import { markExactNumbers } from '../../body/exact-numbers.js'
import type { Exchange } from '../../hook/exchange.js'
import { isStructured } from '../shared/values.js'

// The same type as Koa's default for an object, in a spelling that Koa never gives to a handler's own.
const DEFAULT_TYPE = 'application/json;charset=UTF-8'

export const isValue = (body: unknown) => body !== null && isStructured(body)

/** Koa labels an object JSON as it is assigned. This tells that label from one that the handler chose. */
export function noteAssignedValues(exchange: Exchange, { response }: ParameterizedContext): void {
  const owner = Object.getOwnPropertyDescriptor(response, 'body')
  const inherited = Object.getPrototypeOf(response)
  Object.defineProperty(response, 'body', {
    configurable: true,
    get: owner?.get ?? (() => Reflect.get(inherited, 'body', response)),
    set(body) {
      // Koa itself keeps only a JSON type.
      const label = response.get('Content-Type')
      const ownType = /\bjson\b/i.test(response.type) && label !== DEFAULT_TYPE ? String(label) : undefined
      if (owner?.set) owner.set.call(response, body)
      else Reflect.set(inherited, 'body', body, response)
      if (!isValue(body)) return
      if (!ownType) response.set('Content-Type', DEFAULT_TYPE)
      exchange.noteValue(body, ownType)
    },
  })
}

/** For a type that was set after the value. */
export function noteOwnType(exchange: Exchange, ctx: ParameterizedContext, isNoting: boolean): void {
  const label = String(ctx.response.get('Content-Type'))
  if (label !== (isNoting ? DEFAULT_TYPE : JSON_LABEL)) exchange.noteValue(ctx.body, label)
}

/** Koa reads `respond` once all middleware is done, and so has had its chance to write big integers its own way. */
export function markNumbersLast(exchange: Exchange, ctx: ParameterizedContext, prepare: () => void): void {
  if (markExactNumbers(ctx.body) === ctx.body) return
  let { respond } = ctx
  Object.defineProperty(ctx, 'respond', {
    configurable: true,
    set: (value) => {
      respond = value
    },
    get() {
      if (!isValue(ctx.body)) return respond
      Reflect.set(ctx.response, '_body', exchange.markNumbers(ctx.body))
      prepare()
      return respond
    },
  })
}
