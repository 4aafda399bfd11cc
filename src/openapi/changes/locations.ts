import { forMethod } from '../../routes/choose.js'
import { type Pattern, readDocumentedPattern } from '../../routes/pattern.js'
import type { PathSpelling } from '../../routes/spelling.js'
import { RouteTable } from '../../routes/table.js'
import type { Target } from '../../versioning/context.js'
import type { VersionPath } from '../../versioning/history/version-path.js'
import type { OpenApiDocument, Operation } from '../document/model.js'
import { baseOf } from '../document/servers.js'
import { basesOf, joinPath, routeKeyOf, templateOf } from '../document/urls.js'

/** What decides where the app sees a document's paths. */
export interface Mounting {
  /** Takes the place of every server's path. */
  readonly basePath?: string | undefined
  readonly versionPath?: VersionPath | undefined
  /** The name of the current version. */
  readonly current?: string | undefined
  /** The base paths of the other versions' documents. One server answers at all of them. */
  readonly otherBases?: readonly string[] | undefined
}

/** One path at which the app sees an operation. */
export interface Location {
  readonly operation: Operation
  readonly method: string
  readonly base: string
  readonly path: string
  readonly pattern: Pattern
  /** Whether its base has a variable that takes any value, so that the path may also be another API's. */
  readonly isVariable: boolean
}

/** A path as the app sees it. A document may write the version in it as a part. */
export function appPathOf(path: string, { versionPath, current = '' }: Mounting): string {
  if (!versionPath) return path
  const filled = path.replace(/\{[^}]*version[^}]*\}/i, current)
  return versionPath.toApp(versionPath.read(filled) === undefined ? path : filled)
}

/** Finds a document's operations by the keys that a declaration uses, and by the requests that the app gets. */
export class Locations {
  readonly #byOperation = new Map<Operation, Location[]>()
  readonly #byName = new Map<string, Operation>()
  readonly #byRoute = new Map<string, Operation>()
  readonly #taken = new Map<string, Operation>()
  /** Made at the first request, which for an old version may never come. */
  #table: RouteTable<Location> | undefined
  readonly #mounting: Mounting

  constructor({ operations, servers }: OpenApiDocument, mounting: Mounting) {
    this.#mounting = mounting
    const { basePath, otherBases = [] } = mounting
    for (const operation of operations) {
      this.#byOperation.set(operation, [])
      for (const name of [operation.key, operation.operationId])
        if (name !== undefined && !this.#byName.has(name)) this.#byName.set(name, operation)
      const key = routeKeyOf({ method: operation.method, path: templateOf(operation.path) })
      if (!this.#byRoute.has(key)) this.#byRoute.set(key, operation)
      for (const base of basePath === undefined ? basesOf(operation) : [baseOf(basePath)])
        this.#add(operation, base, 'own')
    }
    for (const operation of basePath === undefined ? operations : []) {
      const isInherited = String(operation.servers) === String(servers)
      for (const base of isInherited ? otherBases : []) this.#add(operation, base, 'other')
      for (const base of operation.variableBases) this.#add(operation, base, 'variable')
    }
  }

  #add(operation: Operation, base: string, kind: 'own' | 'other' | 'variable'): void {
    const path = appPathOf(joinPath(base, templateOf(operation.path)), this.#mounting)
    const key = routeKeyOf({ method: operation.method, path })
    const holder = this.#taken.get(key)
    if (holder === operation || (holder && kind !== 'own')) return
    this.#taken.set(key, holder ?? operation)
    const appBase = appPathOf(base, this.#mounting).replace(/\/$/, '')
    const location = {
      operation,
      method: operation.method,
      base: appBase,
      path,
      pattern: readDocumentedPattern(path),
      isVariable: kind === 'variable',
    }
    this.#byOperation.get(operation)?.push(location)
  }

  get patterns(): Pattern[] {
    return [...this.#byOperation.values()].flat().map(({ pattern }) => pattern)
  }

  of(operation: Operation): readonly Location[] {
    return this.#byOperation.get(operation) ?? []
  }

  /** The first operation that has the same method and path as this one. Most often it is the only one. */
  firstTwinOf(operation: Operation): Operation {
    const [location] = this.of(operation)
    return (
      (location && this.#taken.get(routeKeyOf({ method: operation.method, path: location.path }))) ??
      operation
    )
  }

  /** The operation that a key names: by its `operationId`, or by its path with or without the base. */
  named(name: string): Operation | undefined {
    const [method = '', path = ''] = name.trim().split(/\s+/)
    const key = routeKeyOf({ method, path: templateOf(path) })
    return this.#byName.get(name) ?? this.#taken.get(key) ?? this.#byRoute.get(key)
  }

  /** The operations that may serve a request: one, or several twins. Frameworks answer HEAD through the GET handler. */
  at({ method, path }: Target, spellings: readonly PathSpelling[]): Location[] {
    if (!this.#table) {
      this.#table = new RouteTable()
      for (const locations of this.#byOperation.values())
        for (const location of locations) this.#table.add(location)
    }
    for (const spelling of spellings) {
      for (const locations of this.#table.find(path, spelling).paths) {
        const found = forMethod(locations, method)
        if (found.length > 0) return found
      }
    }
    return []
  }
}
