import { checkSpan } from '../negotiation/header-rules.js'
import { check, checkKeys, isRecord, optionError } from '../options/checks.js'
import { chooseRoutes, type Route, type RouteRequest } from '../routes/choose.js'
import type { documentedRoute } from '../routes/documented.js'
import { readPattern } from '../routes/pattern.js'
import type { PathSpelling } from '../routes/spelling.js'
import { RouteTable } from '../routes/table.js'
import { messageOf } from '../text/quote.js'
import { remember } from '../versioning/remember.js'
import { mergeOptions, POLICY_OPTIONS, type PolicyOptions } from './options.js'
import { compileSettings, type Settings } from './settings.js'

/** A route as a spec or an OpenAPI document gives it. */
export interface RouteEntry {
  readonly method: string
  /** Such as `/books/{id}` or `/files/{name}.json`. */
  readonly path: string
  readonly options: Partial<PolicyOptions>
  /** The options for older versions, if they differ. */
  readonly previous?: Partial<PolicyOptions> | undefined
  /** The options for single versions, by number, in place of `previous`. */
  readonly byVersion?: ReadonlyMap<number, Partial<PolicyOptions>> | undefined
}

type Entry = Route & Omit<RouteEntry, 'method'>
type Row = Entry & { readonly id: number }

/** They bring their own way to choose a route, so that an app without documents does not bundle it. */
export interface Documents {
  entries(base: Settings): readonly Entry[]
  readonly choose: typeof documentedRoute
}

const ROUTE_OPTIONS = POLICY_OPTIONS.filter(
  (name) => !['routes', 'route', 'exclude', 'changes'].includes(name),
)
// A client can make up methods without end, so only these are remembered.
const USUAL_METHODS = new Set(['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'])
const newMap = () => new Map()
const KEY = /^(?:([a-z-]+)\s+)?((?:\/(?:\{[^{}/]+\}|[^\s/{}()*?#])*)*?(?:\/\*)?)$/i

/** The settings of each route of a policy, from its option `routes` and from its documents. */
export class Routes {
  readonly #base: Settings
  readonly #documents: Documents | undefined
  readonly #table = new RouteTable<Row>()
  readonly #byRows = new Map<string, Settings>()
  readonly #byTypes = new Map<string, Settings>()
  /** By a path's place in the table, the method and the version. */
  readonly #found = new Map<object, Map<string, Map<number, Settings | undefined>>>()
  #count = 0

  constructor(base: Settings, documents?: Documents) {
    this.#base = base
    this.#documents = documents
    const { routes = {} } = base.options
    check(isRecord(routes), 'routes', 'an object of options by route', routes)
    for (const entry of documents?.entries(base) ?? []) this.#add(entry)
    for (const [key, options] of Object.entries(routes)) {
      const [, method, path] = KEY.exec(key.trim()) ?? []
      if (!path) throw optionError(`routes.${key}`, 'must look like "/books/{id}" or "GET /files/*"')
      checkKeys(options, `routes.${key}`, ROUTE_OPTIONS)
      try {
        checkSpan(options, base.rules)
        this.#add({ method: method?.toUpperCase(), path, options, pattern: readPattern(path) })
      } catch (error) {
        throw new TypeError(messageOf(error).replace('option [', `option [routes.${key}.`))
      }
    }
  }

  #add(entry: Entry): void {
    // With the spread first, Node 20 would give each row a shape of its own, which is slow to read.
    const row = { id: this.#count++, ...entry }
    this.#table.add(row)
    // A wrong option must throw at start-up, so each set of them is compiled once.
    const { current, history } = this.#base.rules
    const versions = [current, history.all[0]?.number ?? current, ...(row.byVersion?.keys() ?? [])]
    for (const version of versions) this.#settingsOf([row], version)
  }

  #optionsOf(row: Row, version: number): Partial<PolicyOptions> {
    if (version === this.#base.rules.current) return row.options
    return row.byVersion?.get(version) ?? row.previous ?? row.options
  }

  #compile(rows: readonly Row[], version: number): Settings {
    let options = this.#base.options
    let routeMigrate: PolicyOptions['migrate']
    for (const row of rows) {
      const named = row.pattern.isPrefix ? undefined : { pattern: row.path }
      const own = this.#optionsOf(row, version)
      options = mergeOptions(options, { ...named, ...own })
      if (own.migrate) routeMigrate = { ...routeMigrate, ...own.migrate }
    }
    // Routes with the same types share one cache, so memory does not grow with the number of routes.
    const types = JSON.stringify([options.consumes, options.produces], (_, value) =>
      value instanceof RegExp ? String(value) : value,
    )
    const alike = this.#byTypes.get(types)
    const { consumes, produces } = alike?.options ?? options
    const prefix = rows.findLast(({ pattern }) => pattern.isPrefix)?.path
    const settings = compileSettings(
      { ...options, consumes, produces },
      { parent: alike ?? this.#base, prefix, routeMigrate },
    )
    if (!alike) this.#byTypes.set(types, settings)
    return settings
  }

  #settingsOf(rows: readonly Row[], version: number): Settings {
    // Only a document's route differs by version, and that comes first.
    const first = rows[0] as Row
    const own = this.#optionsOf(first, version)
    let key = own === first.options ? '' : own === first.previous ? 'previous' : String(version)
    for (const { id } of rows) key += ` ${id}`
    const known = this.#byRows.get(key)
    if (known) return known
    const settings = this.#compile(rows, version)
    this.#byRows.set(key, settings)
    return settings
  }

  /** Throws a RefusalError for a method that a document lacks. */
  find(request: RouteRequest, spellings: readonly PathSpelling[]): Settings | undefined {
    const { path, method, version } = request
    const place = USUAL_METHODS.has(method) && this.#table.placeOf(path)
    if (!place) return this.#search(request, spellings)
    const byVersion = remember(remember(this.#found, place, newMap), method, newMap)
    if (!byVersion.has(version)) byVersion.set(version, this.#search(request, spellings))
    return byVersion.get(version)
  }

  /** Tries each spelling until one finds a path. */
  #search(request: RouteRequest, spellings: readonly PathSpelling[]): Settings | undefined {
    let rows: Row[] = []
    for (const spelling of spellings) {
      const matches = this.#table.find(request.path, spelling)
      const found = chooseRoutes(matches, request, this.#documents?.choose(matches.paths, request))
      if (found.length > rows.length || matches.paths.length > 0) rows = found
      if (matches.paths.length > 0) break
    }
    return rows.length > 0 ? this.#settingsOf(rows, request.version) : undefined
  }
}
