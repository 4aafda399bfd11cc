import type { FastifyInstance } from 'fastify'
import type { Policy } from '../../policy/policy.js'

export const POLICY = Symbol('compatible-with policy')

export type MountedApp = FastifyInstance & { [POLICY]?: Policy }

/** The policy that was registered in this scope, or in the nearest one above it. */
export const policyOf = (app: MountedApp): Policy | undefined => app[POLICY]
