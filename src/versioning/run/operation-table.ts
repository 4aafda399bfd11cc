import { optionError } from '../../options/checks.js'
import type { Pattern } from '../../routes/pattern.js'
import type { PathSpelling } from '../../routes/spelling.js'
import { RouteTable } from '../../routes/table.js'
import type { Target } from '../context.js'
import type { OperationEdits } from '../declare/read-operation.js'
import { hasStrayWildcard, identityOf, REST, type Route } from '../declare/route.js'
import type { DocumentedOperation, Layout } from '../layout.js'
import { readParts, writePath } from './path.js'
import type { Rerouting } from './request/move.js'

/** A route of a declared operation: its current one, or with `rerouting` an old one. */
export interface Entry {
  readonly id: number
  readonly route: Route
  readonly pattern: Pattern
  readonly operation: OperationEdits
  readonly documented: DocumentedOperation | undefined
  readonly rerouting?: Rerouting
}

/** All that applies to one request. */
export interface Match {
  /** The `was` that it came by. */
  readonly old: Entry | undefined
  /** The declared operations at its current route, the most specific first. */
  readonly entries: readonly Entry[]
  readonly documented: DocumentedOperation | undefined
}

const isGeneral = ({ method, pattern }: Route) => method === undefined || pattern.isPrefix

const takes = ({ method }: Route, sent: string) =>
  method === undefined || method === sent || (method === 'GET' && sent === 'HEAD')

/** Fixed text goes before a part, and the earlier step decides. */
function isNarrower(a: Pattern, b: Pattern): boolean {
  const rank = ({ steps, isPrefix }: Pattern, at: number) => {
    const step = steps[at]
    if (!step) return isPrefix ? -1 : 0
    return step.length === 1 ? Infinity : step.join('').length
  }
  for (let at = 0; at <= Math.max(a.steps.length, b.steps.length); at++) {
    if (rank(a, at) !== rank(b, at)) return rank(a, at) > rank(b, at)
  }
  return false
}

const narrowest = (entries: readonly Entry[]) =>
  entries.reduce<Entry | undefined>(
    (best, entry) => (best && !isNarrower(entry.pattern, best.pattern) ? best : entry),
    undefined,
  )

function hasNarrowerRoute({ entries, documented }: Match, pattern: Pattern): boolean {
  const routes = [narrowest(entries)?.route, documented?.routes[0]]
  return routes.some((route) => route && isNarrower(route.pattern, pattern))
}

/** Throws unless each part of the current path, and each value that moves, has somewhere to come from. */
function checkRerouting({ moved, option }: OperationEdits, from: Route, to: Route): void {
  const supplied = moved.flatMap((move) => (move.to.in === 'path' ? move.to.path : []))
  const leaving = moved.flatMap((move) => (move.from.in === 'path' ? move.from.path : []))
  const missing = to.parts.find(
    (name) => !supplied.includes(name) && (!from.parts.includes(name) || leaving.includes(name)),
  )
  if (missing === REST || from.pattern.isPrefix !== to.pattern.isPrefix)
    throw optionError(`${option}.was`, 'must end in /* if its operation does, and only then')
  if (missing === undefined) return
  const mend = `Give the part that name, or declare moved: { 'query.${missing}': 'path.${missing}' }`
  throw optionError(
    `${option}.was`,
    `has no part [${missing}] in [${from.key}], and [${to.key}] needs one. ${mend}`,
  )
}

function checkMoved({ moved, was, option }: OperationEdits, route: Route): void {
  for (const { from, to, change } of moved) {
    const where = `${option}.${change.id}`
    const [fromName = '', toName = ''] = [from.path[0], to.path[0]]
    if (was.length === 0 && (from.in === 'path' || to.in === 'path'))
      throw optionError(where, 'changes the path. Give the old one as [was]')
    if (from.in === 'path' && !was.some(({ parts }) => parts.includes(fromName)))
      throw optionError(where, `names a part that [was] lacks. Write it there as {${fromName}}`)
    if (to.in === 'path' && !route.parts.includes(toName))
      throw optionError(where, `names a part that [${route.key}] lacks. Write it there as {${toName}}`)
    if (to.in === 'body' && (route.method === 'GET' || route.method === 'HEAD'))
      throw optionError(where, `leads into the body, and [${route.key}] has none. Move it to the query`)
  }
}

function reroutingOf(from: Route, to: Route): Rerouting {
  const subject = `[${from.key}]`
  const warning = (newer: number | string) =>
    `${subject} has moved in version ${newer}. Use [${to.key}] instead.`
  return { from, to, change: { id: 'was', rank: -1, subject, newSubject: `[${to.key}]`, warning } }
}

const sharedStart = (a: Route, b: Route) =>
  a.path.split('/').findIndex((step, at) => step !== b.path.split('/')[at])

/** Finds the declared operations that a request is for, by its old route or by its current one. */
export class OperationTable {
  /** The entries of the current routes, and those of the old ones. */
  readonly current: Entry[] = []
  readonly old: Entry[] = []
  /** The operations whose key only a document can resolve. */
  readonly #unresolved: OperationEdits[] = []
  readonly #layout: Layout | undefined
  readonly #currentRoutes = new RouteTable<Entry>()
  readonly #oldRoutes = new RouteTable<Entry>()
  readonly #byDocumented = new Map<DocumentedOperation, Entry>()
  readonly #byIdentity = new Map<string, Entry>()

  constructor(operations: readonly OperationEdits[], layout: Layout | undefined) {
    this.#layout = layout
    for (const operation of operations) this.#addOperation(operation)
  }

  /** What is wrong with the keys, unless a document has them. */
  faults(): TypeError[] {
    const noRoute = 'is no method and path, such as "GET /books/{id}". An operationId needs withOpenApi()'
    const wildcard = 'has a wildcard that is not read. End the path in /*, or write a part as {name}'
    const stray = [...this.current, ...this.old].filter(
      ({ route, documented }) => !documented && hasStrayWildcard(route),
    )
    return [
      ...this.#unresolved.map(({ option }) => optionError(option, noRoute)),
      ...stray.map(({ operation }) => optionError(operation.option, wildcard)),
    ]
  }

  #addOperation(operation: OperationEdits): void {
    const { key, option, route } = operation
    const documented = route && isGeneral(route) ? undefined : this.#layout?.operationNamed(key, option)
    const routes = documented?.routes ?? (route ? [route] : [])
    if (routes.length === 0) this.#unresolved.push(operation)
    for (const each of routes) {
      checkMoved(operation, each)
      const entry = this.#add(this.current, this.#currentRoutes, { route: each, operation, documented })
      if (documented && !this.#byDocumented.has(documented)) this.#byDocumented.set(documented, entry)
    }
    for (const from of routes.length > 0
      ? operation.was.flatMap((was) => documented?.oldRoutes?.(was) ?? was)
      : []) {
      // Where the app has several base paths, a request stays under its own.
      const to = routes.toSorted((a, b) => sharedStart(b, from) - sharedStart(a, from))[0] as Route
      checkRerouting(operation, from, to)
      this.#add(this.old, this.#oldRoutes, {
        route: from,
        operation,
        documented,
        rerouting: reroutingOf(from, to),
      })
    }
  }

  #add(list: Entry[], table: RouteTable<Entry>, given: Omit<Entry, 'id' | 'pattern'>): Entry {
    const { route, operation, rerouting } = given
    const identity = `${rerouting ? 'was' : 'now'} ${identityOf(route)}`
    const rival = this.#byIdentity.get(identity)?.operation
    if (rival && rival !== operation) {
      if (!rerouting) throw optionError(operation.option, `names [${route.key}] a second time. Merge the two`)
      throw optionError(
        `${operation.option}.was`,
        `names [${route.key}], as [${rival.key}] does. An old route can lead to only one`,
      )
    }
    const entry = { ...given, id: this.current.length + this.old.length, pattern: route.pattern }
    this.#byIdentity.set(identity, entry)
    list.push(entry)
    table.add(entry)
    return entry
  }

  /** The most specific first. An operation for another, wider path is none of them. */
  #entriesAt(
    table: RouteTable<Entry>,
    { method, path }: Target,
    spellings: readonly PathSpelling[],
  ): Entry[] {
    let general: Entry[] = []
    for (const spelling of spellings) {
      const { paths, prefixes } = table.find(path, spelling)
      const fitting = (entries: Entry[]) => entries.filter(({ route }) => takes(route, method))
      const rank = ({ route }: Entry) => (route.method === method ? 0 : route.method ? 1 : 2)
      const exact = paths.map(fitting).find((entries) => entries.length > 0)
      if (general.length === 0) general = fitting(prefixes).reverse()
      if (exact) return [...exact.sort((a, b) => rank(a) - rank(b)), ...general]
    }
    return general
  }

  /** For a request, or a link, of the newer version. */
  atCurrent(target: Target, spellings: readonly PathSpelling[]): Match {
    const documented = this.#layout?.operationAt(target, spellings)
    const entries = this.current.length > 0 ? this.#entriesAt(this.#currentRoutes, target, spellings) : []
    return {
      old: undefined,
      documented,
      entries: documented ? this.#withDocumented(documented, entries) : entries,
    }
  }

  #withDocumented(documented: DocumentedOperation, entries: readonly Entry[]): Entry[] {
    const own = this.#byDocumented.get(documented)
    return [...(own ? [own] : []), ...entries.filter(({ route }) => isGeneral(route))]
  }

  ofDocumented(documented: DocumentedOperation): Match {
    const [route] = documented.routes
    const entries = route?.method
      ? this.#entriesAt(this.#currentRoutes, { method: route.method, path: route.path }, [{}])
      : []
    return { old: undefined, documented, entries: this.#withDocumented(documented, entries) }
  }

  /** For a request of the older version. The most specific path wins, and an old one wins a tie. */
  find(target: Target, spellings: readonly PathSpelling[]): Match {
    const here = this.atCurrent(target, spellings)
    const old =
      this.old.length > 0 ? narrowest(this.#entriesAt(this.#oldRoutes, target, spellings)) : undefined
    if (!old?.rerouting) return here
    if (hasNarrowerRoute(here, old.pattern)) return here

    const { from, to } = old.rerouting
    const method = (from.method === to.method ? undefined : to.method) ?? target.method
    const there = this.atCurrent({ method, path: writePath(to, readParts(from, target.path)) }, spellings)
    // A part can spell a fixed route, as `/user/me` leads to `/users/me`, and then that route's changes apply.
    if (isGeneral(to) || hasNarrowerRoute(there, to.pattern)) return { ...there, old }
    const own = this.#byIdentity.get(`now ${identityOf(to)}`) as Entry
    return {
      old,
      documented: old.documented,
      entries: [own, ...there.entries.filter(({ route }) => isGeneral(route))],
    }
  }

  /** The requests of the older version that `find` leads to this one. A part that was dropped is a placeholder. */
  olderTargets(target: Target, spellings: readonly PathSpelling[]): Target[] {
    const { entries } = this.atCurrent(target, spellings)
    const moved = this.old.flatMap(({ operation, rerouting }) => {
      if (!rerouting || !entries.some((entry) => entry.operation === operation)) return []
      const { from, to } = rerouting
      const method = (from.method === to.method ? undefined : from.method) ?? target.method
      return { method, path: writePath(from, readParts(to, target.path)) }
    })
    return this.find(target, spellings).old ? moved : [...moved, target]
  }

  /** The old routes from which a GET of this match can have come, the most specific first. */
  oldRoutesOf({ entries }: Match): Entry[] {
    const isGet = ({ rerouting }: Entry) =>
      rerouting && takes(rerouting.from, 'GET') && takes(rerouting.to, 'GET')
    return entries.flatMap(({ operation, route }) => {
      const olds = this.old.filter((old) => old.operation === operation && isGet(old))
      return olds.toSorted((a, b) => Number(b.rerouting?.to === route) - Number(a.rerouting?.to === route))
    })
  }
}
