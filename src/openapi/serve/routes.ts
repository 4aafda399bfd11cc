import { compileSchedule } from '../../deprecation/lifecycle.js'
import type { PolicyOptions } from '../../policy/options.js'
import { routeKeyOf } from '../changes/operations.js'
import type { OpenApiDocument, Operation } from '../document/model.js'
import { OpenApiError } from '../document/place.js'
import { baseOf } from '../document/servers.js'

/** The operations of each major that share a method and a path. */
export interface SharedRoute {
  readonly method: string
  /** One for each base path. */
  readonly paths: Set<string>
  readonly current: Operation[]
  readonly old: Operation[]
}

export function routesOf(
  document: OpenApiDocument,
  previous: OpenApiDocument | undefined,
  basePath: string | undefined,
): SharedRoute[] {
  const routes = new Map<string, SharedRoute>()
  for (const [major, operations] of [
    ['current', document.operations],
    ['old', previous?.operations ?? []],
  ] as const) {
    for (const operation of operations) {
      // Hono writes some parts as its router has them. Some documents tell two operations on one path apart by a fragment or a query.
      const path = operation.path
        .replace(/(?<=\/):(\w+)(?:\{(?!\.[+*]\}$)[^/]*\})?(?=\/|$)/g, '{$1}')
        .replace(/\{[?#&][^}]*\}|[?#].*/g, '')
      const { method } = operation
      // The previous major is served by the current server, at its own base path or the new one.
      const isInherited = major === 'old' && String(operation.servers) === String(previous?.servers)
      const basesOf = ({ servers }: Pick<Operation, 'servers'>) =>
        servers.length > 0 ? servers.map(baseOf) : ['']
      const bases =
        basePath === undefined
          ? [operation, ...(isInherited ? [document] : [])].flatMap(basesOf)
          : [baseOf(basePath)]
      const key = routeKeyOf({ method, path })
      const route = routes.get(key) ?? { method, paths: new Set(), current: [], old: [] }
      routes.set(key, route)
      for (const base of bases) route.paths.add(base && path === '/' ? base : base + path)
      route[major].push(operation)
    }
  }
  return [...routes.values()]
}

function sunsetOf({ raw, place }: Operation): Date | string | undefined {
  const given = raw['x-sunset'] ?? undefined
  const sunset =
    typeof given === 'string' && given.endsWith(' GMT')
      ? new Date(given)
      : (given as Date | string | undefined)
  try {
    compileSchedule({ sunset }, 'x-sunset')
    return sunset
  } catch {
    throw new OpenApiError(place, 'x-sunset must be a date such as 2027-06-30, or a time with its zone')
  }
}

/** Empty unless every operation is deprecated, so that the policy's own option stays. */
export function deprecationOf(operations: readonly Operation[]): Pick<PolicyOptions, 'deprecated'> {
  const sunsets = operations.map(sunsetOf)
  if (!operations.every(({ deprecated }, index) => deprecated || sunsets[index])) return {}
  return { deprecated: sunsets[0] === undefined ? true : { sunset: sunsets[0] } }
}

export function bodyRuleOf(operations: readonly Operation[]): PolicyOptions['body'] {
  if (operations.every(({ body }) => body?.required)) return 'required'
  return operations.some(({ body }) => body) ? 'optional' : 'forbidden'
}
