import { type HeaderRules, readSpan, type Span } from '../negotiation/header-rules.js'
import { check, checkChoice, checkKeys, checkStrings, checkType, isRecord } from '../options/checks.js'
import type { VersionList } from '../versioning/history/version-list.js'
import { QUERY_TYPES, type QueryType } from './types.js'

/** One declared query parameter. */
export interface QueryParameter<Name = number | string> {
  /** Default: `'string'`. Of several types, the first that fits is taken. */
  readonly type?: QueryType | readonly QueryType[]
  /** The values that it, or each item of its list, may have. */
  readonly options?: readonly string[]
  readonly required?: boolean
  /** Warns whoever sends it. A string is added to the warning. */
  readonly deprecated?: boolean | string
  /** The first version that has it. */
  readonly since?: Name
  /** The last version that has it. */
  readonly until?: Name
}

/** The values of each name in a query string, and the text that they came from. */
export type SentQuery = ReadonlyMap<string, readonly string[]> & { readonly search: string }

export const STYLE = Symbol('style')

/** A parameter that is spelled in one of OpenAPI's styles, and so reads itself. */
export interface StyledParameter extends QueryParameter {
  readonly [STYLE]?: {
    /** Whether a name in the query string is a part of it, as `filter[year]` is of `filter`. */
    owns(name: string): boolean
    /** Undefined if it was not sent. Throws a RefusalError. */
    read(sent: SentQuery): unknown
  }
}

/** Notes each name that is read. Whatever was sent but not read is refused. */
export interface QueryTracker {
  /** The version being served, as `negotiation.version` has it. */
  readonly version: number
  /** The value, or undefined if it was not sent. */
  get(name: string): string | undefined
  /** Every value of a parameter that may be repeated. */
  getAll(name: string): string[]
  warn(text: string): void
}

export type QueryValues = Readonly<Record<string, unknown>>
export type QueryReader = (query: QueryTracker) => QueryValues | undefined

/** A route's query parameters: their names, their rules (a list of rules differs by version), or a reader. */
export type QueryOption<Name = number | string> =
  | readonly string[]
  | Readonly<Record<string, QueryParameter<Name> | readonly QueryParameter<Name>[]>>
  | QueryReader

interface SpannedRule extends Span {
  readonly name: string
  readonly rule: StyledParameter
}

/** A route's rules. Those of one version are picked on its first request, so a long history costs a route nothing. */
export class DeclaredQuery {
  readonly #history: VersionList
  readonly #rules: readonly SpannedRule[]
  readonly #byVersion = new Map<number, ReadonlyMap<string, StyledParameter>>()

  constructor(rules: readonly SpannedRule[], history: VersionList) {
    this.#history = history
    this.#rules = rules
  }

  /** The rules of one version, by name. */
  get(version: number): ReadonlyMap<string, StyledParameter> {
    let byName = this.#byVersion.get(version)
    if (!byName) {
      const own = this.#rules.filter(({ since, until }) => version >= since && version <= until)
      byName = new Map(own.map(({ name, rule }) => [name, rule]))
      this.#byVersion.set(version, byName)
    }
    return byName
  }

  /** The name of the version that removed a parameter, unless the current one has it. */
  removedIn(name: string): string | undefined {
    if (this.get(this.#history.current.number).has(name)) return undefined
    const last = Math.max(...this.#rules.filter((rule) => rule.name === name).map(({ until }) => until))
    return this.#history.all.find(({ number }) => number > last)?.name ?? this.#history.current.name
  }
}

function checkParameter(rule: QueryParameter, name: string): void {
  checkKeys(rule, name, ['type', 'options', 'required', 'deprecated', 'since', 'until'])
  for (const type of [rule.type].flat()) checkChoice(type, `${name}.type`, Object.keys(QUERY_TYPES))
  if (rule.options !== undefined) checkStrings(rule.options, `${name}.options`)
  checkType(rule.required, `${name}.required`, 'boolean')
  if (typeof rule.deprecated !== 'string') checkType(rule.deprecated, `${name}.deprecated`, 'boolean')
}

export function compileQuery(option: QueryOption, rules: HeaderRules): DeclaredQuery | QueryReader {
  if (typeof option === 'function') return option
  if (Array.isArray(option)) checkStrings(option, 'query')
  else check(isRecord(option), 'query', 'a list of names, an object of rules or a function', option)

  const entries = Array.isArray(option) ? option.map((name) => [name, {}] as const) : Object.entries(option)
  const spanned = entries.flatMap(([name, given]) =>
    ([given].flat() as QueryParameter[]).map((rule) => {
      checkParameter(rule, `query.${name}`)
      return { name, rule, ...readSpan(rule, `query.${name}.`, rules) }
    }),
  )
  return new DeclaredQuery(spanned, rules.history)
}
