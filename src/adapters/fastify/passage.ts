import type { IncomingHttpHeaders } from 'node:http'
import type { FastifyInstance, FastifyReply, FastifyRequest, FastifySchema } from 'fastify'
import { RequestExchange } from '../../hook/exchange.js'
import type { Policy } from '../../policy/policy.js'
import { NodeHookRequest } from '../shared/node-request.js'

export const POLICY = Symbol('compatible-with policy')
export const PASSAGE = Symbol('compatible-with passage')

export type MountedApp = FastifyInstance & { [POLICY]?: Policy }
export type MountedRequest = FastifyRequest & { [PASSAGE]?: Passage }

/** The policy that was registered in this scope, or in the nearest one above it. */
export const policyOf = (app: MountedApp): Policy | undefined => app[POLICY]

export const passageOf = (request: MountedRequest): Passage | undefined => request[PASSAGE] ?? undefined

/** One request on its way through Fastify's hooks. */
export class Passage extends NodeHookRequest {
  readonly exchange: RequestExchange
  readonly route: FastifyRequest['routeOptions']
  readonly logger: FastifyRequest['log']
  /** The headers that were changed to steer Fastify, as the client sent them. */
  sentHeaders: IncomingHttpHeaders | undefined
  /** What `versioned` chose for this request. */
  chosen: { readonly handler: unknown; readonly schema?: FastifySchema } | undefined
  /** Set while a value, not text or a stream, is being sent. */
  sending: { readonly ownType: string | undefined } | undefined
  hasOwnSerializer = false

  constructor(request: FastifyRequest, reply: FastifyReply) {
    super(request.raw, reply.raw)
    this.route = request.routeOptions
    this.logger = request.log
    this.exchange = new RequestExchange(
      this.route.config?.compatibleWith ?? (policyOf(request.server) as Policy),
      this,
    )
  }

  pattern(): string | undefined {
    return this.route.url
  }
}

export function refuse({ exchange }: Passage, reply: FastifyReply): void {
  const error = exchange.forwardedRefusal()
  if (error) return void reply.send(error)
  const { status, headers, body } = exchange.renderRefusal()
  // Given a string, Fastify would rewrite the label.
  reply.code(status).headers(headers).send(Buffer.from(body))
}
