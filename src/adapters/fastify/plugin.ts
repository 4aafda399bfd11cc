import type { FastifyInstance, FastifyReply, FastifyRequest, RouteOptions } from 'fastify'
import { headerOf } from '../../hook/request/hook-request.js'
import { readMediaType } from '../../media-type/parse.js'
import { compilePolicy, type Policy } from '../../policy/policy.js'
import { addHeadersOnWrite } from '../shared/node-response.js'
import { versionsOf } from '../shared/versioned.js'
import { joinParsers } from './body.js'
import { contextOf, type RouteContext } from './internals.js'
import { moveBeforeRouting, takeFromBeforeRouting } from './moves.js'
import { type MountedApp, POLICY, policyOf } from './policy.js'
import { type Extra, FastifyHookRequest, type Route, refuse, routerRulesOf } from './request.js'
import { showCurrentSchemas } from './schemas.js'
import { prepareAnswer } from './send.js'
import { applyVariant } from './variants.js'

const routes = new WeakMap<RouteContext, Route>()

function routeOf(request: FastifyRequest): Route {
  const context = contextOf(request)
  const known = routes.get(context)
  if (known) return known
  const { routeOptions: options, server } = request
  const route = {
    policy: options.config?.compatibleWith ?? (policyOf(server) as Policy),
    context,
    options,
    versions: versionsOf<Extra>(options.handler),
    variants: new Map(),
    ...routerRulesOf(server, options.url !== undefined && !/[:*][^/]*$/.test(options.url)),
  }
  joinParsers(context.contentTypeParser)
  routes.set(context, route)
  return route
}

/** Fastify refuses a malformed Content-Type also where there is no body for it to describe. */
function hideIdleType(hook: FastifyHookRequest): void {
  const type = headerOf(hook, 'content-type')
  if (type !== undefined && 'reason' in readMediaType(type)) hook.showHeader('content-type', undefined)
}

function proceed(
  hook: FastifyHookRequest,
  request: FastifyRequest,
  reply: FastifyReply,
  done: (error?: Error) => void,
): void {
  const { exchange, route } = hook
  request.negotiation = exchange.negotiation
  // Chosen now, so that its migration is ahead of every parser, hook and schema.
  if (route.versions && !exchange.refusal) hook.choose(route.versions)
  const converting = exchange.body?.converting
  if (converting) converting.then(() => passOn(hook, request, reply, done)).catch(done)
  else passOn(hook, request, reply, done)
}

function passOn(
  hook: FastifyHookRequest,
  request: FastifyRequest,
  reply: FastifyReply,
  done: () => void,
): void {
  const { exchange } = hook
  if (exchange.refusal) return void refuse(exchange, reply)
  if (!exchange.hasBody && !exchange.isExcluded && hook.method !== 'GET') hideIdleType(hook)
  prepareAnswer(hook, reply)
  applyVariant(hook, request)
  done()
}

function onRequest(request: FastifyRequest, reply: FastifyReply, done: (error?: Error) => void): void {
  // A scope that registered the plugin before its parent did has the hook twice.
  if (request.negotiation) return void done()
  const route = routeOf(request)
  const hook =
    takeFromBeforeRouting(request.raw, route.policy) ??
    new FastifyHookRequest(route.policy, request.raw, request.server, route)
  hook.arriveAt(route, request, reply)
  addHeadersOnWrite(hook.exchange, request.raw, reply.raw)
  const checking = hook.check(route.policy)
  if (checking) checking.then(() => proceed(hook, request, reply, done)).catch(done)
  else proceed(hook, request, reply, done)
}

function onRoute(this: FastifyInstance, route: RouteOptions): void {
  if (route.config?.compatibleWith) compilePolicy(route.config.compatibleWith)
  const versions = versionsOf<Extra>(route.handler)
  if (versions) showCurrentSchemas(route, versions)
}

export async function register(app: MountedApp, { policy }: { policy: Policy }): Promise<void> {
  const { settings, whole } = compilePolicy(policy)
  if (whole || settings.chain.hasMoves) moveBeforeRouting(app, policy)
  const isMounted = policyOf(app) !== undefined
  // A scope inherits from the one above it, so this replaces the policy for its own routes only.
  app[POLICY] = policy
  if (isMounted) return
  app.decorateRequest('negotiation')
  app.addHook('onRoute', onRoute)
  app.addHook('onRequest', onRequest)
}
