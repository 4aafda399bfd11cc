import type { HeaderRules } from '../../negotiation/header-rules.js'
import { type Policy, settingsOf } from '../../policy/policy.js'
import { copyMetadata, type Handler } from './methods.js'
import type { Platform } from './platforms.js'
import type { Registration } from './registrations.js'
import { routePolicy } from './route-policy.js'

/** The methods of one route, by the majors that they are for. */
type Route = Partial<Record<'current' | 'previous' | 'any', Registration>>

const PARAMETER = /(?<=[:*])\w+/g

function placesOf({ method: { name, versions } }: Registration, rules: HeaderRules): (keyof Route)[] {
  if (versions.length === 0) return ['any']
  return versions.map((version) => {
    if (rules.history.find(version)) return version === `${rules.current}` ? 'current' : 'previous'
    throw new TypeError(
      `compatible-with: ${name} is for version [${version}], but this server serves ${rules.history.describeServed()}. Delete it, or correct its version`,
    )
  })
}

/** Methods that want the same place stay routes of their own, as they are without us. */
function group(registrations: readonly Registration[], rules: HeaderRules): Map<Registration, Route> {
  const byShape = new Map<string, Route[]>()
  const routes = new Map<Registration, Route>()
  for (const registration of registrations) {
    const { verb, path, method } = registration
    const shape = `${verb} ${method.host} ${path.replace(PARAMETER, '')}`
    const places = placesOf(registration, rules)
    const alike = byShape.get(shape) ?? []
    const route = alike.find((known) => places.every((place) => !known[place])) ?? {}
    for (const place of places) route[place] = registration
    byShape.set(shape, alike.includes(route) ? alike : [...alike, route])
    routes.set(registration, route)
  }
  return routes
}

/** The handler of `/books/:name`, for a route that is registered as `/books/:id`. */
function underPath({ path, handler }: Registration, registered: string): Handler {
  if (path === registered) return handler
  const own = path.match(PARAMETER) ?? []
  const names = new Map(registered.match(PARAMETER)?.map((name, at) => [name, own[at]]))
  return copyMetadata(handler, function (this: unknown, ...args: unknown[]) {
    const request = args[0] as { params: object }
    const entries = Object.entries(request.params)
    request.params = Object.fromEntries(entries.map(([name, value]) => [names.get(name) ?? name, value]))
    return handler.apply(this, args)
  })
}

/** Registers each route once, in the place and under the path of its current method. */
export function addRoutes(registrations: readonly Registration[], policy: Policy, platform: Platform): void {
  const { rules } = settingsOf(policy)
  for (const [registration, route] of group(registrations, rules)) {
    const current = route.current ?? route.any
    const previous = route.previous ?? route.any ?? registration
    if (registration !== (current ?? previous)) continue
    const ownPolicy = routePolicy(policy, current?.method, previous.method)
    if (previous === current) platform.add(current, ownPolicy)
    else {
      const old = { handler: underPath(previous, registration.path), warning: previous.method.warning }
      const versions = { ...(current && { current: { handler: current.handler } }), [rules.current - 1]: old }
      platform.add(
        { ...registration, handler: platform.versioned(versions, registration.handler) },
        ownPolicy,
      )
    }
  }
}
