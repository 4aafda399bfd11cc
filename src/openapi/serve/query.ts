import { parseQuery } from '../../query/check.js'
import type { StyledParameter } from '../../query/declaration.js'
import { readParameter } from '../../query/value.js'
import type { Conversion } from '../../versioning/conversion.js'
import type { Edits } from '../../versioning/declare/edits.js'
import { parametersOf } from '../changes/parameters.js'
import type { Shapes } from '../changes/shape.js'
import type { Operation, Parameter } from '../document/model.js'
import { partsOf } from '../schema/parts.js'
import { readingOf } from './styles.js'

export interface QueryContext {
  readonly shapes: Shapes
  readonly apiKeys: readonly string[]
  /** The previous major. */
  readonly until: number
}

/** The rule that takes whatever one of the parameters takes. */
function ruleOf(
  name: string,
  alike: readonly Parameter[],
  names: readonly string[],
  shapes: Shapes,
): StyledParameter {
  const all = alike.map(({ schema }) => shapes.of(schema ? [schema] : []))
  return readingOf(
    { ...(alike.at(-1) as Parameter), name },
    all,
    (key) => key !== name && names.includes(key),
  )
}

/** Generators call a parameter with a default required, because the handler always gets a value. */
const isNeeded = ({ required, schema }: Parameter) =>
  required && partsOf(schema ?? []).every((part) => part.default === undefined)

const newNameOf = (name: string, edits: Edits | undefined) =>
  edits?.renamed.find(({ from }) => from[0] === name)?.to[0] ?? name

/**
 * The rules for a query string that has been converted. `old` are the previous major's operations on the route,
 * whose parameters count as far as `edits` leave them as they were.
 */
export function queryOf(
  current: readonly Operation[],
  old: readonly Operation[],
  edits: Edits | undefined,
  context: QueryContext,
): Record<string, StyledParameter> | undefined {
  const operations = [...current, ...old]
  // Such a parameter is the whole query string, in a format of its own.
  if (operations.some(({ parameters }) => parameters.some((parameter) => parameter.in === 'querystring')))
    return undefined
  const now = current.flatMap((operation) => parametersOf(operation, 'query'))
  const before = old
    .flatMap((operation) => parametersOf(operation, 'query'))
    .filter(({ name }) => !edits?.removed.some((removed) => removed.name === name))
    .map((parameter) => ({ ...parameter, name: newNameOf(parameter.name, edits) }))
  const names = [...new Set([...context.apiKeys, ...[...now, ...before].map(({ name }) => name)])]

  const rules = names.map((name): [string, StyledParameter] => {
    const [kept, former] = [now, before].map((parameters) =>
      parameters.filter((parameter) => parameter.name === name),
    ) as [Parameter[], Parameter[]]
    const all = [...kept, ...former]
    if (all.length === 0) return [name, {}]
    const isConverted = kept.length > 0 && edits?.inner.has(name)
    const rule = {
      ...ruleOf(name, isConverted ? kept : all, names, context.shapes),
      required: all.length >= operations.length && all.every(isNeeded),
      // What the current major deprecates is news to a client of the previous one too.
      deprecated: (kept.length > 0 ? kept : former).every(
        ({ deprecated, sunset }) => deprecated || sunset !== undefined,
      ),
      until: kept.length === 0 && current.length > 0 ? context.until : undefined,
    }
    return [name, rule]
  })
  return Object.fromEntries(rules)
}

/** Refuses a wrong value of a parameter that is about to change, under the name and by the rules that its client knows. */
export function checkingFirst(
  conversion: Conversion,
  old: readonly Operation[],
  edits: Edits,
  shapes: Shapes,
): Conversion {
  const { query } = conversion
  const parameters = old.flatMap((operation) => parametersOf(operation, 'query'))
  const names = parameters.map(({ name }) => name)
  const rules = [...new Set(names)]
    .filter((name) => newNameOf(name, edits) !== name || edits.inner.get(name)?.converted)
    .map(
      (name) =>
        [
          name,
          ruleOf(
            name,
            parameters.filter((parameter) => parameter.name === name),
            names,
            shapes,
          ),
        ] as const,
    )
  if (!query || rules.length === 0) return conversion
  return {
    ...conversion,
    query(search, context) {
      const sent = parseQuery(search)
      if (sent) for (const [name, rule] of rules) readParameter(name, rule, sent)
      return query(search, context)
    },
  }
}
