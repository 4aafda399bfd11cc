import type { FastifyReply } from 'fastify'
import { JSON_LABEL } from '../../body/encode.js'
import { holdAnswer } from '../shared/node-answer.js'
import { setMethod } from '../shared/properties.js'
import { isError, isStructured } from '../shared/values.js'
import type { FastifyHookRequest } from './request.js'
import { ownSchemas, serializerFor } from './schemas.js'
import { convertBeforeSerializing } from './variants.js'

/** By the time a hook runs, Fastify's default type looks like the handler's own, so this stands in `reply.send`. */
function noteValues(hook: FastifyHookRequest, reply: FastifyReply): void {
  const { exchange } = hook
  const { send } = reply
  let hasOwnSerializer = false
  setMethod(reply, 'send', (payload?: unknown) => {
    const ownType = reply.getHeader('content-type')?.toString()
    const isValue = isStructured(payload) && (ownType === undefined || ownType.includes('json'))
    // Fastify's own error handler writes JSON, whatever type was set.
    if (isValue || isError(payload)) exchange.noteValue(payload, isValue ? ownType : undefined)
    else if (exchange.admission.run && isStructured(payload)) convertBeforeSerializing(reply.request)

    const schemas = ownSchemas(hook)
    const serializer = isValue && schemas ? serializerFor(schemas, reply, ownType) : undefined
    // An error handler may send again, with another status and so another schema.
    if (serializer || hasOwnSerializer) reply.serializer((serializer ?? null) as (payload: unknown) => string)
    if (serializer && !ownType) reply.header('content-type', JSON_LABEL)
    hasOwnSerializer = serializer !== undefined

    // A schema's serializer writes big integers by itself.
    const hasSchema = serializer || (hook.route.options.schema?.response && !hook.isPreviousHandler)
    const value = isValue && !hasSchema && mayHoldExact(hook) ? exchange.markNumbers(payload) : payload
    holdIfNeeded(hook, reply)
    return send.call(reply, value)
  })
}

/** @fastify/compress writes a value as JSON, but sends it without a type. */
function noteCompressed(
  { exchange }: FastifyHookRequest,
  reply: FastifyReply & { compress?(payload: unknown): void },
): void {
  let { compress } = reply
  if (compress === undefined) return
  function noting(payload: unknown) {
    if (isStructured(payload) && !reply.hasHeader('content-type')) {
      reply.header('content-type', JSON_LABEL)
      exchange.noteValue(payload)
    }
    return compress?.call(reply, payload)
  }
  // The plugin sets it in a hook of the route, which runs after ours.
  Object.defineProperty(reply, 'compress', {
    configurable: true,
    get: () => compress && noting,
    set(value) {
      if (value !== noting) compress = value
    },
  })
}

const mayHoldExact = ({ exchange }: FastifyHookRequest) =>
  exchange.options.numbers === 'exact' ||
  (exchange.decodes && exchange.negotiation.requestType !== 'application/json')

function holdIfNeeded(hook: FastifyHookRequest, reply: FastifyReply): void {
  if (!hook.isAnswerHeld && hook.exchange.mayTranslate) holdAnswer(hook.exchange, reply.raw)
}

/** A plain answer is left to Fastify altogether. */
export function prepareAnswer(hook: FastifyHookRequest, reply: FastifyReply): void {
  const { exchange } = hook
  if (exchange.isExcluded) return
  holdIfNeeded(hook, reply)
  if (hook.isNoting) return
  const isPlain = !hook.isAnswerHeld && exchange.negotiation.responseContentType === JSON_LABEL
  hook.isNoting = !isPlain || mayHoldExact(hook) || ownSchemas(hook) !== undefined
  if (hook.isNoting) noteValues(hook, reply)
  if (!isPlain) noteCompressed(hook, reply)
}
