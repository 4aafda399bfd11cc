import type { FastifyInstance } from 'fastify'
import { andThen, type MaybePromise } from '../../body/maybe-promise.js'
import type { Policy } from '../../policy/policy.js'
import type { Target } from '../../versioning/conversion.js'
import type { NodeRequest } from '../shared/node-request.js'
import { FastifyHookRequest, routerRulesOf } from './request.js'

// Fastify routes a request before any hook runs. But its router first asks each constraint about the request, and
// waits for the answer. So a constraint that no route has is where a request gets its current method and path.

const BEFORE_ROUTING = Symbol('compatible-with request')

type MarkedRequest = NodeRequest & {
  [BEFORE_ROUTING]?: { hook: FastifyHookRequest; failure?: { error: unknown } }
}

/** The request as it was seen before routing, if it was. What failed there is thrown here, where Fastify logs it. */
export function takeFromBeforeRouting(raw: MarkedRequest, policy: Policy): FastifyHookRequest | undefined {
  const { hook, failure } = raw[BEFORE_ROUTING] ?? {}
  if (failure) throw failure.error
  return hook?.isChecked || hook?.exchange.policy === policy ? hook : undefined
}

export function moveBeforeRouting(app: FastifyInstance, policy: Policy): void {
  const rules = routerRulesOf(app, true)

  function deriveConstraint(raw: MarkedRequest, _context: unknown, done: (error: null) => void): void {
    const hook = new FastifyHookRequest(policy, raw, app, rules)
    // Each scope with a policy of its own has a constraint, and the first that moves the request keeps it.
    function move(target: Target | undefined): MaybePromise<void> {
      if (raw[BEFORE_ROUTING]?.hook.isChecked) return undefined
      raw[BEFORE_ROUTING] = { hook }
      if (!target?.path.startsWith(app.prefix)) return undefined
      return andThen(hook.check(policy), () => hook.exchange.admission.moveRefused())
    }
    function fail(error: unknown): void {
      raw[BEFORE_ROUTING] = { hook, failure: { error } }
      done(null)
    }
    let moving: MaybePromise<void>
    try {
      moving = andThen(hook.exchange.findMove(), move)
    } catch (error) {
      return void fail(error)
    }
    if (moving) moving.then(() => done(null), fail)
    else done(null)
  }

  // The router writes the name into code, so it must be an identifier.
  let name = 'compatibleWith'
  while (app.hasConstraintStrategy(name)) name += '_'
  const storage = () => new Map()
  const strategy = { name, storage, deriveConstraint, validate() {}, mustMatchWhenDerived: true }
  app.addConstraintStrategy(strategy as unknown as Parameters<FastifyInstance['addConstraintStrategy']>[0])
}
