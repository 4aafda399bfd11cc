import type { HeaderRules } from '../../negotiation/header-rules.js'
import { type Policy, settingsOf } from '../../policy/policy.js'
import type { Version } from '../../versioning/history/version-list.js'
import { copyMetadata, type Handler } from './methods.js'
import type { Platform } from './platforms.js'
import type { Registration } from './registrations.js'
import { routePolicy } from './route-policy.js'

/** The number of a version, or `any` for a method without `@Version`. */
type Place = number | 'any'

/** The methods of one route, by the versions that they are for. */
type Route = Map<Place, Registration>

const PARAMETER = /(?<=[:*])\w+/g

function placesOf({ method: { name, versions } }: Registration, { history }: HeaderRules): Place[] {
  if (versions.length === 0) return ['any']
  return versions.map((given) => {
    const version = history.find(given)
    if (version) return version.number
    throw new TypeError(
      `compatible-with: ${name} is for version [${given}], but this server serves ${history.describeServed()}. Delete it, or correct its version`,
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
    const route = alike.find((known) => places.every((place) => !known.has(place))) ?? new Map()
    for (const place of places) route.set(place, registration)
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

/**
 * Each version at which a route's method changes, the newest first. A method also serves the older versions that
 * have none. One without `@Version` takes the newest version that no other has.
 */
function methodsByVersion(route: Route, { history }: HeaderRules): [Version, Registration][] {
  const changes: [Version, Registration][] = []
  let unversioned = route.get('any')
  for (const version of history.all.toReversed()) {
    const own = route.get(version.number) ?? unversioned
    if (own === unversioned) unversioned = undefined
    if (own && own !== changes.at(-1)?.[1]) changes.push([version, own])
  }
  return changes
}

/** Registers each route once, in the place and under the path of its newest method. */
export function addRoutes(registrations: readonly Registration[], policy: Policy, platform: Platform): void {
  const { rules } = settingsOf(policy)
  const { current } = rules.history
  for (const [registration, route] of group(registrations, rules)) {
    const methods = methodsByVersion(route, rules)
    if (registration !== methods[0]?.[1]) continue
    const ownPolicy = routePolicy(
      policy,
      methods.map(([{ number }, { method }]) => ({ version: number, method })),
    )
    if (methods.every(([version]) => version === current)) {
      platform.add(registration, ownPolicy)
      continue
    }
    const entries = methods.map(([version, own]) =>
      version === current
        ? ['current', { handler: own.handler }]
        : [version.name, { handler: underPath(own, registration.path), warning: own.method.warning }],
    )
    const handler = platform.versioned(Object.fromEntries(entries), registration.handler)
    platform.add({ ...registration, handler }, ownPolicy)
  }
}
