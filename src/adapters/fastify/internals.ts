import type { Readable } from 'node:stream'
import type { FastifyReply, FastifyRequest } from 'fastify'

// Fastify has no public way to stand in for its own JSON parser alone, or to give a request other schemas than
// its route's. This is all that is taken from its insides, and CI holds it to the oldest release that is claimed.

export type Handle = (request: FastifyRequest, reply: FastifyReply) => void
export type Hook = (request: FastifyRequest, reply: FastifyReply, ...rest: never[]) => void

export interface Parser {
  readonly fn: { readonly name: string }
  readonly asString: boolean
  readonly asBuffer: boolean
}

export interface Parsers {
  getParser(contentType: string): Parser | undefined
  run(contentType: string, handle: Handle, request: FastifyRequest, reply: FastifyReply): void
}

/** What Fastify keeps for a route, and reads through each of its requests. */
export interface RouteContext {
  readonly contentTypeParser: Parsers
  preValidation: Hook[] | null
  preHandler: Hook[] | null
  preSerialization: Hook[] | null
  onSend: Hook[] | null
  [slot: symbol]: unknown
}

function symbolOf(owner: object, description: string): symbol | undefined {
  return Object.getOwnPropertySymbols(owner).find((symbol) => symbol.description === description)
}

// Each copy of Fastify has symbols of its own, and an app may hold several.
const contextKeys: symbol[] = []

function contextKeyOf(request: FastifyRequest): symbol {
  for (const key of contextKeys) if (key in request) return key
  const key = symbolOf(request, 'fastify.context')
  if (!key) throw new TypeError('compatible-with: this release of Fastify is not supported')
  contextKeys.push(key)
  return key
}

export const contextOf = (request: FastifyRequest): RouteContext =>
  Reflect.get(request, contextKeyOf(request))

export function setContext(request: FastifyRequest, context: RouteContext): void {
  Reflect.set(request, contextKeyOf(request), context)
}

/** Where a context keeps the compiled schema of one part, if the route has one. */
export const slotOf = (context: RouteContext, part: string) => symbolOf(context, `${part}-schema`)

export function isBuiltIn(parsers: Parsers, { fn }: Parser): boolean {
  const json = symbolOf(parsers, 'fastify.defaultJSONParse')
  return (json !== undefined && fn === Reflect.get(parsers, json)) || fn.name === 'defaultPlainTextParser'
}

let payloadKey: symbol | undefined

function payloadKeyOf(request: FastifyRequest): symbol | undefined {
  if (!payloadKey || !(payloadKey in request)) payloadKey = symbolOf(request, 'fastify.RequestPayloadStream')
  return payloadKey
}

/** The body's stream after every preParsing hook. */
export function payloadOf(request: FastifyRequest): Readable {
  const key = payloadKeyOf(request)
  return (key && Reflect.get(request, key)) || request.raw
}

export function setPayload(request: FastifyRequest, payload: Readable): void {
  Reflect.set(request, payloadKeyOf(request) as symbol, payload)
}
