import { check, optionError } from '../../options/checks.js'
import { suggest } from '../../query/unknown.js'
import { type Pattern, readPattern } from '../../routes/pattern.js'

/** A method and a path with named parts, as a key of `operations` or a `was` gives them. */
export interface Route {
  /** Such as `GET /books/{id}`. */
  readonly key: string
  /** Undefined stands for every method. */
  readonly method: string | undefined
  readonly path: string
  readonly pattern: Pattern
  /** The names of its parts, in order. */
  readonly parts: readonly string[]
}

/** The name of the part that a final `/*` stands for. */
export const REST = '*'

const COMMON_METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']
/** The rest of those that Node's HTTP parser takes. */
const OTHER_METHODS =
  /^(ACL|(RE|UN)?BIND|CHECKOUT|CONNECT|COPY|(UN)?LINK|(UN)?LOCK|(M-)?SEARCH|MERGE|MK[A-Z]+|MOVE|NOTIFY|PROP(FIND|PATCH)|PURGE|QUERY|REPORT|SOURCE|(UN)?SUBSCRIBE|TRACE)$/

const PART = /\{[^}]*\}|(?<![\w}]):[a-z_]\w*/gi
const ROUTE = /^\s*(?:([a-z-]+|\*)\s+)?(\/[^\s?#]*)\s*$/i

export function routeOf(method: string | undefined, path: string): Route {
  const pattern = readPattern(path)
  const parts = (path.match(PART) ?? []).map((part) => part.replace(/^[{:]|\}$/g, ''))
  return {
    key: method ? `${method} ${path}` : path,
    method,
    path,
    pattern,
    parts: pattern.isPrefix ? [...parts, REST] : parts,
  }
}

export function readRoute(text: unknown, option: string): Route {
  const [, method = '*', path] = (typeof text === 'string' && ROUTE.exec(text)) || []
  check(path !== undefined, option, 'a method and a path, such as "GET /books/{id}"', text)
  const name = method.toUpperCase()
  const meant = COMMON_METHODS.find(
    (known) => known !== name && [...known].sort().join() === [...name].sort().join(),
  )
  if (name !== '*' && !COMMON_METHODS.includes(name) && !OTHER_METHODS.test(name)) {
    const hint = meant ? ` (did you mean [${meant}]?)` : suggest(name, COMMON_METHODS)
    throw optionError(option, `has [${method}], which is no method${hint}`)
  }
  return routeOf(name === '*' ? undefined : name, path)
}

/** Whether a key of `operations` is meant as a route. Any other is an `operationId`. */
export const isRouteKey = (key: string) =>
  /^\s*(\/|(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS)\s|\S+\s+\/)/.test(key)

/** The same for two routes that differ only in what they call their parts. */
export const identityOf = ({ method = '*', path }: Route) => `${method} ${path.replace(PART, '{}')}`

/** Each router spells a wildcard in its own way, and all but a final `/*` would be taken for text. */
export const hasStrayWildcard = ({ path }: Route) => path.replace(/\{[^}]*\}|\/\*\/?$/g, '').includes('*')
