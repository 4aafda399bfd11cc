import type { NestInterceptor } from '@nestjs/common'
import { INTERCEPTORS_METADATA } from '@nestjs/common/constants.js'
import { exchangeBehind } from '../../hook/create-exchange.js'
import type { Negotiation } from '../../hook/negotiation.js'
import { RefusalError } from '../../negotiation/refusal.js'

const migrateFormFields: NestInterceptor = {
  intercept(context, next) {
    const request = context.switchToHttp().getRequest<{ negotiation?: Negotiation; body?: unknown }>()
    const exchange = exchangeBehind(request.negotiation)
    if (!exchange?.negotiation.compatible || request.body === undefined) return next.handle()
    if (!exchange.negotiation.requestType?.startsWith('multipart/')) return next.handle()
    exchange.takeBody(request.body)
    const { refusal } = exchange
    if (refusal) throw new RefusalError(refusal.code, refusal.detail, refusal.headers)
    request.body = exchange.negotiation.body
    return next.handle()
  },
}

/** Nest parses an upload in an interceptor, so its fields can be migrated only by one that comes after. */
export function migrateAfterInterceptors(controller: object, handler: object): void {
  const interceptorsOn = (target: object): unknown[] =>
    Reflect.getMetadata(INTERCEPTORS_METADATA, target) ?? []
  const own = interceptorsOn(handler)
  if (own.includes(migrateFormFields) || own.length + interceptorsOn(controller).length === 0) return
  Reflect.defineMetadata(INTERCEPTORS_METADATA, [...own, migrateFormFields], handler)
}
