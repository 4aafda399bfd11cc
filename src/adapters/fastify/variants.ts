import type { FastifyReply, FastifyRequest, FastifySchema } from 'fastify'
import { isRecord } from '../../options/checks.js'
import { contextOf, type Hook, type RouteContext, setContext, slotOf } from './internals.js'
import { type FastifyHookRequest, hookOf, refuse } from './request.js'
import { contentKeyOf, ownSchemas, validateVersion } from './schemas.js'

// Few requests need more than onRequest. Those get their route with more hooks or other schemas, so that the
// rest pay for none.

type Done = (error?: Error | null, payload?: unknown) => void

const hookFor = (request: FastifyRequest) => hookOf(request) as FastifyHookRequest

function goOnWithBody(
  working: Promise<void> | undefined,
  request: FastifyRequest,
  reply: FastifyReply,
  done: Done,
): void {
  const { exchange } = hookFor(request)
  const proceed = () => {
    if (exchange.refusal) return refuse(exchange, reply)
    request.body = exchange.negotiation.body
    done()
  }
  Promise.resolve(working).then(proceed, done)
}

/** Fastify parses no body of a GET. */
function readUnparsed(request: FastifyRequest, reply: FastifyReply, done: Done): void {
  const hook = hookFor(request)
  goOnWithBody(hook.exchange.readBody(hook.bodyOptions()), request, reply, done)
}

/** @fastify/multipart makes the body in a preValidation hook. */
function takeLateBody(request: FastifyRequest, reply: FastifyReply, done: Done): void {
  const { exchange } = hookFor(request)
  const isLate = exchange.negotiation.body === undefined && request.body !== undefined
  if (isLate) goOnWithBody(exchange.takeBody(request.body), request, reply, done)
  else done()
}

/** It comes after the app's own hooks, which know only the current names. */
function convertForSerializer(
  request: FastifyRequest,
  reply: FastifyReply,
  payload: unknown,
  done: Done,
): void {
  const { answer, admission } = hookFor(request).exchange
  const label = String(reply.getHeader('content-type'))
  const convert = async () => answer.convertAhead(admission, payload, reply.statusCode, label)
  convert().then((converted) => done(null, converted), done)
}

/** For a value that a serializer of the app's writes in a format of its own, which we could not read back. */
export function convertBeforeSerializing(request: FastifyRequest): void {
  const context = contextOf(request)
  if (context.preSerialization?.includes(convertForSerializer)) return
  const variant: RouteContext = Object.create(context)
  variant.preSerialization = [...(context.preSerialization ?? []), convertForSerializer]
  setContext(request, variant)
}

const notFound = (_request: FastifyRequest, reply: FastifyReply) => void reply.callNotFound()

function validateChosen(request: FastifyRequest, _reply: FastifyReply, done: Done): void {
  const hook = hookFor(request)
  validateVersion(ownSchemas(hook) as FastifySchema, hook, request).then(() => done(), done)
}

function keepBodyOfHead(request: FastifyRequest, _reply: FastifyReply, payload: unknown, done: Done): void {
  hookFor(request).bodyOfHead = () => payload
  done(null, payload)
}

interface Needs {
  readonly readsBody: boolean
  readonly takesLateBody: boolean
  readonly isRemoved: boolean
  readonly hasOwnSchemas: boolean
  /** The route's schemas are those of the current version. Its path, and so `params`, is the same in both. */
  readonly dropsSchemas: boolean
  readonly keepsBody: boolean
  /** Which of the route's schemas by content type is meant, if not that of the request's own type. */
  readonly contentKey: string | undefined
}

function variantOf(context: RouteContext, needs: Needs): RouteContext {
  const variant: RouteContext = Object.create(context)
  const ahead = (hook: Hook, others: Hook[] | null) => [hook, ...(others ?? [])]
  if (needs.isRemoved) variant.preValidation = ahead(notFound, variant.preValidation)
  if (needs.readsBody) variant.preValidation = ahead(readUnparsed, variant.preValidation)
  if (needs.takesLateBody) variant.preValidation = [...(variant.preValidation ?? []), takeLateBody]
  if (needs.hasOwnSchemas) variant.preHandler = ahead(validateChosen, variant.preHandler)
  // The last one, which is Fastify's own, drops the body.
  if (needs.keepsBody && variant.onSend) variant.onSend = variant.onSend.toSpliced(-1, 0, keepBodyOfHead)
  const body = slotOf(context, 'body')
  if (body && needs.contentKey) variant[body] = (context[body] as Record<string, unknown>)[needs.contentKey]
  for (const part of needs.dropsSchemas ? ['body', 'querystring', 'headers', 'response'] : []) {
    const slot = slotOf(context, part)
    if (slot) variant[slot] = undefined
  }
  return variant
}

/** Gives the request the hooks and schemas that it needs beside its route's. */
export function applyVariant(hook: FastifyHookRequest, request: FastifyRequest): void {
  const { exchange, route, chosen } = hook
  const { method } = request
  const body = route.options.schema?.body
  const content = isRecord(body) && isRecord(body.content) ? body.content : undefined
  const readsBody = exchange.decodes && (method === 'GET' || method === 'HEAD')
  const takesLateBody = exchange.negotiation.compatible && exchange.hasBody && !exchange.decodes
  const hasOtherSchemas = chosen ? chosen.schema || hook.isPreviousHandler : route.versions
  if (!readsBody && !takesLateBody && !hasOtherSchemas && !content && method !== 'HEAD') return
  const needs: Needs = {
    readsBody,
    takesLateBody,
    isRemoved: route.versions !== undefined && !chosen,
    hasOwnSchemas: ownSchemas(hook) !== undefined,
    dropsSchemas: hook.isPreviousHandler && route.options.schema !== undefined,
    keepsBody: method === 'HEAD' && hook.isAnswerHeld,
    contentKey: content && contentKeyOf(hook, content),
  }
  const values = Object.values(needs)
  if (!values.some(Boolean)) return
  const key = values.join()
  const variant = route.variants.get(key) ?? variantOf(route.context, needs)
  route.variants.set(key, variant)
  setContext(request, variant)
}
