import type { FastifyReply, FastifyRequest } from 'fastify'
import { JSON_LABEL } from '../../body/encode.js'
import { isStructured } from '../shared/values.js'
import { type Passage, passageOf } from './passage.js'
import { serializerFor } from './schemas.js'

/** Stands in for `reply.send`. By the time a hook runs, Fastify's default type looks like the handler's own. */
export function send(this: FastifyReply, payload?: unknown): FastifyReply {
  const passage = passageOf(this.request) as Passage
  const ownType = this.getHeader('content-type')?.toString()
  const isValue = isStructured(payload) && (ownType === undefined || ownType.includes('json'))
  passage.sending = isValue ? { ownType } : undefined

  const schemas = passage.chosen?.schema
  const serializer = isValue && schemas ? serializerFor(schemas, this, ownType) : undefined
  // An error handler may send again, with another status and so another schema.
  if (serializer || passage.hasOwnSerializer)
    this.serializer((serializer ?? null) as (payload: unknown) => string)
  if (serializer && !ownType) this.header('content-type', JSON_LABEL)
  passage.hasOwnSerializer = serializer !== undefined
  return Object.getPrototypeOf(this).send.call(this, payload)
}

/** Fastify has written the value as JSON, so its response schema has had its say in every format. */
export function onSend(
  request: FastifyRequest,
  reply: FastifyReply,
  payload: unknown,
  done: (error: null, payload: unknown) => void,
): void {
  const passage = passageOf(request)
  if (!passage?.sending || typeof payload !== 'string') {
    done(null, payload)
    return
  }
  const { exchange, sending } = passage
  passage.sending = undefined
  const label = reply.getHeader('content-type')?.toString()
  // Any other label comes from a serializer or hook of the app's, and so may the payload.
  if (exchange.state !== 'agreed' || exchange.refusal || (!sending.ownType && label !== JSON_LABEL)) {
    done(null, payload)
    return
  }
  const { body, contentType } = exchange.encodeJson(payload, reply.statusCode, sending.ownType && label)
  reply.header('content-type', contentType)
  done(null, typeof body === 'string' ? body : Buffer.from(body))
}
