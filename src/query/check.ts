import type { Category } from '../deprecation/warning-header.js'
import { type Refusal, refusalOf, refuse } from '../negotiation/refusal.js'
import { synchronous } from '../options/checks.js'
import {
  type DeclaredQuery,
  type QueryParameter,
  type QueryReader,
  type QueryValues,
  type SentQuery,
  STYLE,
} from './declaration.js'
import { refuseUnknown } from './unknown.js'
import { readParameter, singleValue } from './value.js'

export const MAX_QUERY_LENGTH = 16_384
export const MAX_QUERY_PARAMETERS = 256

export interface QueryContext {
  readonly version: number
  /** Default: the number itself. */
  readonly versionName?: string
  readonly current: number
  readonly exempt: readonly string[]
  warn(text: string, category: Category): void
}

interface Reading {
  readonly values: QueryValues
  readonly known: ReadonlySet<string> | ReadonlyMap<string, unknown>
  owns(name: string): boolean
}

/** The values of each name, or undefined past the limits. */
export function parseQuery(search: string): SentQuery | undefined {
  if (search.length > MAX_QUERY_LENGTH) return undefined
  const sent = Object.assign(new Map<string, string[]>(), { search })
  if (search === '') return sent
  let count = 0
  // The constructor drops one leading "?", which must not be the client's.
  for (const [name, text] of new URLSearchParams(`?${search}`)) {
    if (++count > MAX_QUERY_PARAMETERS) return undefined
    const texts = sent.get(name)
    if (texts) texts.push(text)
    else sent.set(name, [text])
  }
  return sent
}

function warnOf(
  name: string,
  { deprecated }: QueryParameter,
  removedIn: string | undefined,
  context: QueryContext,
): void {
  const advice = typeof deprecated === 'string' ? ` ${deprecated}` : ''
  if (removedIn) {
    context.warn(`Query parameter [${name}] was removed in version ${removedIn}.${advice}`, 'compatible_api')
  } else if (deprecated) context.warn(`Query parameter [${name}] is deprecated.${advice}`, 'api')
}

function readDeclared(
  declared: DeclaredQuery,
  sent: SentQuery,
  context: QueryContext,
  faults: Refusal[],
): Reading {
  const known = declared.get(context.version)
  const values: Record<string, unknown> = Object.create(null)
  for (const [name, rule] of known) {
    try {
      const value = readParameter(name, rule, sent)
      if (value === undefined) continue
      values[name] = value
      warnOf(name, rule, declared.removedIn(name), context)
    } catch (error) {
      faults.push(refusalOf(error))
    }
  }
  const owns = (name: string) =>
    (known.has(name) && !known.get(name)?.[STYLE]) ||
    [...known.values()].some((rule) => rule[STYLE]?.owns(name))
  return { values, known, owns }
}

function readTracked(
  reader: QueryReader,
  sent: SentQuery,
  { version, current, warn }: QueryContext,
): Reading {
  const known = new Set<string>()
  const getAll = (name: string) => {
    known.add(name)
    return [...(sent.get(name) ?? [])]
  }
  const values = reader({
    version,
    getAll,
    get: (name) => singleValue(name, getAll(name)),
    warn: (text) => warn(text, version === current ? 'api' : 'compatible_api'),
  })
  return { values: synchronous(values, 'query') ?? {}, known, owns: (name) => known.has(name) }
}

/** Reads a query string as the route says, adding to `faults` what is wrong with it. */
export function checkQuery(
  rules: DeclaredQuery | QueryReader,
  search: string,
  context: QueryContext,
  faults: Refusal[],
): QueryValues {
  const sent = parseQuery(search)
  if (!sent) {
    const detail = `The query string is too large. Send at most ${MAX_QUERY_LENGTH} characters and ${MAX_QUERY_PARAMETERS} parameters.`
    faults.push(refuse('query_too_large', detail))
    return {}
  }
  const invalid: Refusal[] = []
  const { values, known, owns } =
    typeof rules === 'function'
      ? readTracked(rules, sent, context)
      : readDeclared(rules, sent, context, invalid)
  const unknown = [...sent.keys()].filter((name) => !owns(name) && !context.exempt.includes(name))
  // A misspelling comes first: it is the likely reason why a required parameter is missing.
  if (unknown.length > 0) {
    const taken = [...new Set([...known.keys(), ...context.exempt])]
    faults.push(refuseUnknown(unknown, taken, context.versionName ?? String(context.version)))
  }
  faults.push(...invalid)
  return values
}
