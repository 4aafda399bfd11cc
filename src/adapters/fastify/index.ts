import type { FastifyPluginAsync } from 'fastify'
import type { Negotiation } from '../../hook/negotiation.js'
import type { Policy } from '../../policy/policy.js'
import { register } from './plugin.js'

export { versioned } from './versioned.js'

declare module 'fastify' {
  interface FastifyRequest {
    negotiation: Negotiation
  }
  interface FastifyContextConfig {
    /** This route's policy, in place of the registered one. */
    compatibleWith?: Policy
  }
}

/**
 * A plugin that applies `policy` to the scope that registers it. A route replaces the policy through
 * `config: { compatibleWith }`, and a scope by registering the plugin again.
 *
 * @example
 * app.register(compatibleWith, { policy })
 * app.post('/books', async (request) => ({ version: request.negotiation.version, book: request.body }))
 */
export const compatibleWith: FastifyPluginAsync<{ policy: Policy }> = Object.assign(register, {
  // What fastify-plugin would set: the hooks belong to the registering scope, not to one of their own.
  [Symbol.for('skip-override')]: true,
  [Symbol.for('plugin-meta')]: { name: 'compatible-with', fastify: '5.x' },
})
