import { isToken } from '../../media-type/grammar.js'
import { RefusalError } from '../../negotiation/refusal.js'
import { check, checkKeys } from '../../options/checks.js'
import type { Conversion, HeaderChanges, HeaderReader } from '../conversion.js'
import type { Edits } from '../declare/edits.js'
import type { FieldChanges } from '../declare/field-changes.js'
import type { Fields } from '../declare/field-path.js'
import { KINDS, type Place, readEdits } from '../declare/read-edits.js'
import { convertValue } from './convert.js'
import { type Plan, planOfEdits } from './plan.js'
import { fill, type Run, runRequest } from './run.js'

const QUERY: Place = {
  noun: 'Query parameter',
  container: 'query string',
  path(name, option) {
    check(typeof name === 'string' && name !== '', option, 'a name', name)
    return [name]
  },
}

// These say how a message is framed and read, which is settled before any migration.
const SETTLED = /^(accept|content-(type|length|encoding)|transfer-encoding)$/i

const HEADERS: Place = {
  noun: 'Header',
  container: 'request',
  path(name, option) {
    const valid = typeof name === 'string' && isToken(name) && !SETTLED.test(name)
    check(valid, option, "the name of one of the API's own headers", name)
    return [name.toLowerCase()]
  },
}

/** Values are text here, and each item of a comma-separated list is a value. */
function convertText(text: string, plan: Plan | undefined, run: Run): unknown {
  if (!plan?.values) return convertValue(text, plan, run)
  const keys = [...plan.values.keys()]
  const keyOf = (item: string) => keys.find((key) => String(key) === item)
  if (plan.converter || keyOf(text) !== undefined) return convertValue(keyOf(text) ?? text, plan, run)
  return text.replace(/[^,\s](?:[^,]*[^,\s])?/g, (item) =>
    String(convertValue(keyOf(item) ?? item, plan, run)),
  )
}

const pairsOf = (name: string, value: unknown) =>
  [value ?? []]
    .flat()
    .map((item) => new URLSearchParams([[name, String(item)]]).toString().replaceAll('+', '%20'))

/** A pair that does not change keeps its spelling and its place. */
function convertQuery(search: string, plan: Plan, run: Run): string {
  const sent: Fields = Object.create(null)
  /** For each name of the result, the name that it came with. */
  const origins: Record<string, string> = Object.create(null)
  const pairs = (search ? search.split('&') : []).flatMap((pair) => {
    const [[key, text] = ['', '']] = new URLSearchParams(`?${pair}`)
    sent[key] ??= text
    // `filter[year]` and `ids[]` belong to `filter` and `ids`.
    const old = plan.fields.has(key) ? key : (key.split('[')[0] as string)
    const field = plan.fields.get(old)
    if (!field) return pair
    if (field.change) run.used?.add(field.change)
    if (field.name === undefined) return []
    const rival = origins[field.name] ?? old
    if (rival !== old)
      throw new RefusalError('field_conflict', (field.conflict ?? plan.fields.get(rival)?.conflict) as string)
    origins[field.name] = old
    const value = convertText(text, field.plan, run)
    if (value !== text) return pairsOf(field.name + key.slice(old.length), value)
    // The value stays as it was spelled, since `,` and `%2C` can differ.
    const name = encodeURIComponent(field.name + key.slice(old.length))
    return field.name === old ? pair : pair.replace(/^[^=]*/, () => name)
  })
  const filled: Fields = { ...origins }
  fill(filled, { ...sent }, plan, run)
  const added = Object.entries(filled).flatMap(([name, value]) =>
    name in origins ? [] : pairsOf(name, value),
  )
  return [...pairs, ...added].join('&')
}

function convertHeaders(header: HeaderReader, plan: Plan, run: Run): HeaderChanges {
  const sent: Fields = {}
  const result: Fields = {}
  for (const [old, field] of plan.fields) {
    const text = header(old)
    if (text === undefined) continue
    sent[old] = text
    if (field.change) run.used?.add(field.change)
    if (field.name === undefined) continue
    if (Object.hasOwn(result, field.name)) {
      const conflict = [...plan.fields.values()].find(
        ({ name, conflict }) => conflict && name === field.name,
      )?.conflict
      if (run.used) throw new RefusalError('field_conflict', conflict as string)
      if (!field.change) continue
    }
    result[field.name] = convertText(text, field.plan, run)
  }
  fill(result, sent, plan, run)
  const changed = Object.keys({ ...sent, ...result }).filter((name) => sent[name] !== result[name])
  return Object.fromEntries(changed.map((name) => [name, (result[name] ?? undefined)?.toString()]))
}

export interface ParameterEdits {
  readonly query: Edits
  readonly headers: Edits
}

/** `option` is what comes before `query` and `headers` in an error. */
export function readParameterEdits(
  changes: Pick<FieldChanges, 'query' | 'headers'>,
  option: string,
): ParameterEdits {
  function editsOf(key: 'query' | 'headers', place: Place) {
    const given = changes[key] ?? {}
    checkKeys(given, option + key, KINDS)
    return readEdits(given, { place, option: `${option}${key}.`, id: `${key}.` })
  }
  return { query: editsOf('query', QUERY), headers: editsOf('headers', HEADERS) }
}

export function parameterSteps(
  edits: ParameterEdits,
): Pick<Conversion, 'query' | 'headers' | 'responseHeaders'> {
  const query = planOfEdits(edits.query, 'request')
  const up = planOfEdits(edits.headers, 'request')
  const down = planOfEdits(edits.headers, 'response')
  return {
    query: query && ((search, context) => runRequest(context, (run) => convertQuery(search, query, run))),
    headers: up && ((header, context) => runRequest(context, (run) => convertHeaders(header, up, run))),
    responseHeaders: down && ((header, _status, context) => convertHeaders(header, down, { context })),
  }
}
