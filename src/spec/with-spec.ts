import { checkKeys, checkStrings } from '../options/checks.js'
import { type Policy, type RouteSource, whenLoaded, withRoutes } from '../policy/policy.js'
import { withBulkAsJson } from './bulk.js'
import { paramsOf, type Spec, shapeOf } from './model.js'
import { overrideParams, type ParameterOverrides } from './override.js'
import { type Endpoint, routeOptionsOf, routeTypesOf } from './route-options.js'

export interface SpecOptions {
  /** The previous major's spec. What only it has is served only to requests that ask for that major. */
  readonly previous?: Spec
  /** Types to serve wherever the spec lists `application/json`, such as YAML and CBOR. */
  readonly jsonAlternatives?: readonly string[]
  /** Changes query parameters in both specs, where they are narrower than the server. */
  readonly params?: ParameterOverrides
}

function endpointsOf(spec: Spec, isPrevious: boolean): Endpoint[] {
  return [...spec.apis.values()].flatMap((api) => {
    const params = paramsOf(spec, api)
    return api.paths.map((path) => ({ api, path, params, isPrevious }))
  })
}

/** The endpoints that share each method and path, whatever they call its parts. */
function byRoute(endpoints: readonly Endpoint[]): { method: string; sharing: Endpoint[] }[] {
  const routes = new Map<string, { method: string; sharing: Endpoint[] }>()
  for (const endpoint of endpoints) {
    for (const method of endpoint.path.methods) {
      const key = `${method} ${shapeOf(endpoint.path.path)}`
      routes.set(key, { method, sharing: [...(routes.get(key)?.sharing ?? []), endpoint] })
    }
  }
  return [...routes.values()]
}

/**
 * A policy that takes each route's rules from a spec. Paths that the spec lacks keep the rules of `policy`.
 *
 * @example
 * app.use(compatibleWith(withSpec(policy, loadSpec('./spec/8'), { previous: loadSpec('./spec/7') })))
 */
export function withSpec(policy: Policy, spec: Spec, options: SpecOptions = {}): Policy {
  checkKeys(options, '', ['previous', 'jsonAlternatives', 'params'])
  const { previous, jsonAlternatives = [], params = {} } = options
  checkStrings(jsonAlternatives, 'jsonAlternatives')
  const specs = overrideParams(previous ? { spec, previous } : { spec }, params)
  const routes = byRoute(specs.flatMap((each, index) => endpointsOf(each, index > 0)))

  const routesUnder: RouteSource = (base, rules) => {
    const { areMajors, all } = rules.history
    const previousName = (areMajors ? all.at(-2)?.number : all.at(-2)?.name) ?? rules.current - 1
    const optionsOf = (endpoints: readonly Endpoint[]) => ({
      ...withBulkAsJson(routeTypesOf(endpoints, base, jsonAlternatives), endpoints, base),
      ...routeOptionsOf(endpoints, previousName),
    })
    return routes.map(({ method, sharing }) => {
      const current = sharing.filter(({ isPrevious }) => !isPrevious)
      const differs = current.length > 0 && current.length < sharing.length
      return {
        method,
        path: (sharing[0] as Endpoint).path.path,
        options: optionsOf(differs ? current : sharing),
        previous: differs ? optionsOf(sharing) : undefined,
      }
    })
  }
  return whenLoaded(policy, (loaded) => withRoutes(loaded, routesUnder))
}
