import { checkUntil, type HeaderRules } from '../negotiation/header-rules.js'
import { check, checkChoice, checkKeys, checkStrings, checkType, isRecord } from '../options/checks.js'
import { QUERY_TYPES, type QueryType } from './types.js'

/** One declared query parameter. */
export interface QueryParameter {
  /** Default: `'string'`. Of several types, the first that fits is taken. */
  readonly type?: QueryType | readonly QueryType[]
  /** The values that it, or each item of its list, may have. */
  readonly options?: readonly string[]
  readonly required?: boolean
  /** Warns whoever sends it. A string is added to the warning. */
  readonly deprecated?: boolean | string
  /** The first major that has it. */
  readonly since?: number
  /** The last major that has it. */
  readonly until?: number
}

/** The values of each name in a query string. */
export type SentQuery = ReadonlyMap<string, readonly string[]>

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
  /** The major version being served. */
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
export type QueryOption =
  readonly string[] | Readonly<Record<string, QueryParameter | readonly QueryParameter[]>> | QueryReader

/** The rules by name, for each served major. */
export type DeclaredQuery = ReadonlyMap<number, ReadonlyMap<string, StyledParameter>>

function checkParameter(rule: QueryParameter, name: string, rules: HeaderRules): void {
  checkKeys(rule, name, ['type', 'options', 'required', 'deprecated', 'since', 'until'])
  for (const type of [rule.type].flat()) checkChoice(type, `${name}.type`, Object.keys(QUERY_TYPES))
  if (rule.options !== undefined) checkStrings(rule.options, `${name}.options`)
  checkType(rule.required, `${name}.required`, 'boolean')
  if (typeof rule.deprecated !== 'string') checkType(rule.deprecated, `${name}.deprecated`, 'boolean')
  check(rule.since === undefined || Number.isInteger(rule.since), `${name}.since`, 'a major', rule.since)
  checkUntil(rule.until, `${name}.until`, rules)
}

export function compileQuery(option: QueryOption, rules: HeaderRules): DeclaredQuery | QueryReader {
  if (typeof option === 'function') return option
  if (Array.isArray(option)) checkStrings(option, 'query')
  else check(isRecord(option), 'query', 'a list of names, an object of rules or a function', option)

  const entries = Array.isArray(option) ? option.map((name) => [name, {}] as const) : Object.entries(option)
  const declared = new Map(rules.versions.map((version) => [version, new Map<string, QueryParameter>()]))
  for (const [name, given] of entries) {
    for (const rule of [given].flat() as QueryParameter[]) {
      checkParameter(rule, `query.${name}`, rules)
      for (const [version, byName] of declared) {
        if (version >= (rule.since ?? version) && version <= (rule.until ?? version)) byName.set(name, rule)
      }
    }
  }
  return declared
}
