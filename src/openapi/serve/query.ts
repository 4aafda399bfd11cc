import { parseQuery } from '../../query/check.js'
import type { StyledParameter } from '../../query/declaration.js'
import { readParameter } from '../../query/value.js'
import type { Edits } from '../../versioning/declare/edits.js'
import { parametersOf } from '../changes/parameters.js'
import type { Shapes } from '../changes/shape.js'
import type { Operation, Parameter } from '../document/model.js'
import { hasDefault, propertiesOf, requiredOf } from '../schema/parts.js'
import type { OldOperation } from './lineage.js'
import { readingOf } from './styles.js'

export interface QueryContext {
  readonly shapes: Shapes
  readonly apiKeys: readonly string[]
  /** The version of the old operations. */
  readonly until: number | string
}

/** The rule that takes whatever one of the parameters takes. `names` are those of all the parameters. */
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

/**
 * Generators call a parameter required because the handler always gets a value: its default, or an object that has
 * none of its fields.
 */
function isNeeded({ required, schema: own, explode, style, mediaType }: Parameter): boolean {
  const schema = own ?? []
  if (!required || hasDefault(schema)) return false
  const fields = propertiesOf(schema)
  const isSpread = fields.size > 0 && !mediaType && (explode || style === 'deepObject')
  return !isSpread || [...requiredOf(schema)].some((name) => !hasDefault(fields.get(name) ?? []))
}

/** The rules for a query string that has been converted. An old parameter counts as far as the steps leave it alone. */
export function queryOf(
  current: readonly Operation[],
  olds: readonly OldOperation[],
  context: QueryContext,
): Record<string, StyledParameter> | undefined {
  const operations = [...current, ...olds.map(({ operation }) => operation)]
  // Such a parameter is the whole query string, in a format of its own.
  if (operations.some(({ parameters }) => parameters.some((parameter) => parameter.in === 'querystring')))
    return undefined
  // A removed operation's handler is that of the last version which had it.
  const handled = current.length > 0 ? current : [...new Set(olds.map(({ served }) => served))]
  const now = handled.flatMap((operation) => parametersOf(operation, 'query'))
  const before = olds.flatMap(({ query }) => query)
  const names = [...new Set([...context.apiKeys, ...[...now, ...before].map(({ name }) => name)])]

  const rules = names.map((name): [string, StyledParameter] => {
    const kept = now.filter((parameter) => parameter.name === name)
    const former = before.filter((parameter) => parameter.name === name)
    const all = [...kept, ...former]
    if (all.length === 0) return [name, {}]
    const isConverted = kept.length > 0 && former.some((parameter) => parameter.isConverted)
    const rule = {
      ...ruleOf(name, isConverted ? kept : all, names, context.shapes),
      required: all.length >= handled.length + olds.length && all.every(isNeeded),
      // What the current version deprecates is news to a client of an older one too.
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
export function oldQueryCheck(
  olds: readonly Operation[],
  edits: Edits,
  shapes: Shapes,
): (search: string) => void {
  const parameters = olds.flatMap((operation) => parametersOf(operation, 'query'))
  const names = [...new Set(parameters.map(({ name }) => name))]
  const changes = (name: string) => {
    const { converted, retyped } = edits.inner.get(name) ?? {}
    return edits.renamed.some(({ from }) => from[0] === name) || (converted ?? retyped) !== undefined
  }
  const rules = names.filter(changes).map((name) => {
    const alike = parameters.filter((parameter) => parameter.name === name)
    return [name, ruleOf(name, alike, names, shapes)] as const
  })
  return (search) => {
    const sent = rules.length > 0 ? parseQuery(search) : undefined
    if (sent) for (const [name, rule] of rules) readParameter(name, rule, sent)
  }
}
