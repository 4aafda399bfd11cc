import { RefusalError } from '../negotiation/refusal.js'
import { checkKeys, checkStrings } from '../options/checks.js'
import type { RequestInfo } from '../policy/options.js'
import { type Policy, settingsOf } from '../policy/policy.js'
import { list, quote } from '../text/quote.js'
import { checkLoaded, paramsOf, type Spec } from './model.js'
import { type Endpoint, routeOptionsOf, routeTypesOf } from './route-options.js'
import { RouteTable } from './route-table.js'

export interface SpecOptions {
  /** The previous major's spec. What only it has is served only to requests that ask for that major. */
  readonly previous?: Spec
  /** Types to serve wherever the spec lists `application/json`, such as YAML and CBOR. */
  readonly jsonAlternatives?: readonly string[]
}

function endpointsOf(spec: Spec, isPrevious: boolean): Endpoint[] {
  checkLoaded(spec, isPrevious ? 'previous' : 'spec')
  return [...spec.apis.values()].flatMap((api) => {
    const params = paramsOf(spec, api)
    return api.paths.map((path) => ({ api, path, params, isPrevious }))
  })
}

function compileRouter(policy: Policy, spec: Spec, { previous, jsonAlternatives = [] }: SpecOptions) {
  const { options, terms } = settingsOf(policy)
  // Routes with the same types derive from one policy, and so share its cache.
  const byTypes = new Map<string, Policy>()
  function policyFor(endpoints: Endpoint[]): Policy {
    const types = routeTypesOf(endpoints, options, jsonAlternatives)
    const key = JSON.stringify(types)
    const typed = byTypes.get(key) ?? policy.with(types)
    byTypes.set(key, typed)
    return typed.with(routeOptionsOf(endpoints, terms.current - 1))
  }

  const endpoints = endpointsOf(spec, false)
  const current = new RouteTable(endpoints, policyFor)
  const both = previous && new RouteTable([...endpoints, ...endpointsOf(previous, true)], policyFor)

  return ({ method, path, version }: RequestInfo): Policy | undefined => {
    const table = both && version !== terms.current ? both : current
    const found = table.find(method, path)
    if (found) return found
    const allowed = table.methodsAt(path)
    // A removed route's own policy refuses the current major.
    if (allowed.length === 0) return both?.find(method, path)
    const detail = `Method ${quote(method)} is not allowed on ${quote(path)}. Use one of ${list(allowed)}.`
    throw new RefusalError('method_not_allowed', detail, { allow: allowed.join(', ') })
  }
}

/**
 * A policy that takes each route's rules from a spec. Paths that the spec lacks keep the rules of `policy`.
 *
 * @example
 * app.use(compatibleWith(withSpec(policy, loadSpec('./spec/8'), { previous: loadSpec('./spec/7') })))
 */
export function withSpec(policy: Policy, spec: Spec, options: SpecOptions = {}): Policy {
  checkKeys(options, '', ['previous', 'jsonAlternatives'])
  checkStrings(options.jsonAlternatives ?? [], 'jsonAlternatives')
  const ownRoute = settingsOf(policy).options.route
  // By policy, so that a later `.with({ mode })` reaches every route.
  const routers = new WeakMap<Policy, ReturnType<typeof compileRouter>>()
  function routerOf(base: Policy) {
    const router = routers.get(base) ?? compileRouter(base, spec, options)
    routers.set(base, router)
    return router
  }
  const driven = policy.with({
    route: (request, base) => ownRoute?.(request, base) ?? routerOf(base)(request),
  })
  routerOf(driven)
  return driven
}
