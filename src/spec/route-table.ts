import { addRoute, createRouter, findRoute } from 'rou3'
import { shapeOf } from './model.js'
import type { Endpoint } from './route-options.js'

/** Keeps a segment from meaning anything to the router's own syntax. */
const asLiteral = (segment: string) =>
  segment.replace(/[^a-z0-9_-]/g, (char) => `~${char.charCodeAt(0).toString(16)}~`)

function unescaped(segment: string): string {
  try {
    return decodeURIComponent(segment)
  } catch {
    return segment
  }
}

/** Frameworks forgive case, escapes and extra slashes. A spelling that reaches a handler must reach its rules. */
function routerPath(path: string, isPattern = false): string {
  const segments = path.split('/').filter(Boolean)
  const steps = segments.map((segment, index) => {
    if (isPattern && segment.startsWith('{')) return `:part${index}`
    return asLiteral((segment.includes('%') ? unescaped(segment) : segment).toLowerCase())
  })
  return `/${steps.join('/')}`
}

/** Something for each method and path of a spec, found by the request's. */
export class RouteTable<Value> {
  readonly #router = createRouter<Value>()
  readonly #methods = new Set<string>()

  constructor(endpoints: readonly Endpoint[], build: (sharing: Endpoint[]) => Value) {
    const routes = new Map<string, Endpoint[]>()
    for (const endpoint of endpoints) {
      for (const method of endpoint.path.methods) {
        const key = `${method} ${routerPath(shapeOf(endpoint.path.path), true)}`
        routes.set(key, [...(routes.get(key) ?? []), endpoint])
      }
    }
    for (const [key, sharing] of routes) {
      const [method = '', pattern = ''] = key.split(' ')
      this.#methods.add(method)
      if (method === 'GET') this.#methods.add('HEAD')
      addRoute(this.#router, method, pattern, build(sharing))
    }
  }

  #lookUp(method: string, normalised: string): Value | undefined {
    const found = findRoute(this.#router, method, normalised, { params: false })?.data
    // Frameworks answer HEAD through the GET handler.
    return found ?? (method === 'HEAD' ? this.#lookUp('GET', normalised) : undefined)
  }

  find(method: string, path: string): Value | undefined {
    return this.#lookUp(method, routerPath(path))
  }

  methodsAt(path: string): string[] {
    const normalised = routerPath(path)
    return [...this.#methods].filter((method) => this.#lookUp(method, normalised) !== undefined).sort()
  }
}
