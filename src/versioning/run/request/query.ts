import { RefusalError } from '../../../negotiation/refusal.js'
import type { Fields } from '../../declare/field-path.js'
import type { Plan } from '../plan.js'
import type { Run } from '../run.js'
import { convertValue } from '../value/convert.js'
import { renamePath } from '../value/field-names.js'
import { fill } from '../value/fill.js'
import { isListType } from '../value/retype.js'

/** One `name=value` of a query string. */
export interface Pair {
  readonly name: string
  /** Text, unless a change gave it another type. */
  readonly value: unknown
  /** The whole pair, as it is written. */
  readonly spelled: string
}

const encode = (text: unknown) =>
  new URLSearchParams([['', String(text)]]).toString().slice(1).replaceAll('+', '%20')
const decode = (spelled: string) => new URLSearchParams(`v=${spelled}`).get('v') as string

export function parseQuery(search: string): Pair[] {
  return (search ? search.split('&') : []).map((spelled) => {
    const [[name, value] = ['', '']] = new URLSearchParams(`?${spelled}`)
    return { name, value, spelled }
  })
}

export const formatQuery = (pairs: readonly Pair[]) => pairs.map(({ spelled }) => spelled).join('&')

/** A list repeats the name, and null gives no pair. */
export const pairsOf = (name: string, given: unknown): Pair[] =>
  [given ?? []].flat().map((value) => ({ name, value, spelled: `${encode(name)}=${encode(value)}` }))

/** Leaves unescaped the signs that `like` has unescaped, as the colon of `title:asc`. */
const encodeLike = (value: unknown, like: string) =>
  encode(value).replace(/%(21|24|27|28|29|2F|3A|40|5B|5D|7C|7E)/g, (escaped) =>
    like.includes(decode(escaped)) ? decode(escaped) : escaped,
  )

const spelledValue = ({ spelled }: Pair) => spelled.replace(/^[^=]*=?/, '')

/** `a%2Cb,c` has two items. Many clients escape every comma, so `a%2Cb` has two as well. */
function itemsOf(pair: Pair): string[] {
  const spelled = spelledValue(pair)
  if (spelled === '') return []
  return spelled.includes(',') ? spelled.split(',').map(decode) : String(pair.value).split(',')
}

/** The values of parameters and headers are text, and each item of a comma-separated list is a value. */
export function convertText(text: string, plan: Plan | undefined, run: Run): unknown {
  if (!plan?.values) return convertValue(text, plan, run)
  const keys = [...plan.values.keys()]
  const keyOf = (item: string) => keys.find((key) => String(key) === item)
  const isWhole = plan.converter || plan.retype || keyOf(text) !== undefined
  if (isWhole) return convertValue(keyOf(text) ?? text, plan, run)
  return text.replace(/[^,\s](?:[^,]*[^,\s])?/g, (item) =>
    String(convertValue(keyOf(item) ?? item, plan, run)),
  )
}

/** The value stays as it was spelled where it does not change, since `,` and `%2C` can differ. */
function convertPair(pair: Pair, name: string, plan: Plan | undefined, run: Run): Pair[] {
  const text = String(pair.value)
  const spelled = spelledValue(pair)
  const isWhole = !plan || plan.converter || plan.retype || plan.values?.has(text)
  // A step keeps the commas between items as they are. migrateFields, which has no scope, escapes a changed list whole.
  if (!isWhole && run.scope) {
    const items = spelled.split(',').map((item) => {
      const value = convertText(decode(item), plan, run)
      return value === decode(item) ? item : encodeLike(value, item)
    })
    return parseQuery(`${encode(name)}=${items.join(',')}`)
  }
  const value = convertText(text, plan, run)
  if (value !== text) return pairsOf(name, value)
  if (name === pair.name) return [pair]
  return [{ name, value, spelled: pair.spelled.replace(/^[^=]*/, () => encodeURIComponent(name)) }]
}

/** A parameter that becomes a list, or ceases to be one, is converted from all of its pairs at once. */
function convertList(pairs: readonly Pair[], name: string, plan: Plan, run: Run): Pair[] {
  const items = plan.retype?.from === 'commas' ? pairs.flatMap(itemsOf) : pairs.map(({ value }) => value)
  const value = convertValue(items, plan, run)
  if (plan.retype?.to !== 'commas') return pairsOf(name, value)
  return parseQuery(`${encode(name)}=${String(value).split(',').map(encode).join(',')}`)
}

/** In `filter[writer][nick]=x`, it is the brackets that name fields, and not the value. */
function renameBrackets(brackets: string, { text }: Plan, run: Run): string | undefined {
  if (text?.kind !== 'fieldNames' || !/^(\[[^[\]]*\])+$/.test(brackets) || /^\[\d*\]$/.test(brackets))
    return undefined
  // In JSON:API's `fields[books]=name`, the brackets name the schema.
  if (/^\[(.*?)(?:e?s)?\]$/.exec(brackets.toLowerCase())?.[1] === text.schema.toLowerCase()) return undefined
  const fields = run.scope?.planOf?.(text.schema, 'request')
  const steps = brackets.slice(1, -1).split('][')
  const isDotted = steps[0]?.includes('.')
  const renamed = isDotted
    ? [renamePath(steps[0]?.split('.') ?? [], fields, run.direction).join('.'), ...steps.slice(1)]
    : renamePath(steps, fields, run.direction)
  const result = `[${renamed.join('][')}]`
  if (result !== brackets) run.used?.add(text.change)
  return result
}

/** A pair that does not change keeps its spelling and its place. */
export function convertPairs(pairs: readonly Pair[], plan: Plan, run: Run): Pair[] {
  // `filter[year]` and `ids[]` belong to `filter` and `ids`.
  const ownerOf = ({ name }: Pair) => (plan.fields.has(name) ? name : (name.split('[')[0] as string))
  /** For each name of the result, the name that it came with. */
  const origins = new Map<string, string>()
  const converted = pairs.flatMap((pair) => {
    const old = ownerOf(pair)
    const field = plan.fields.get(old)
    if (!field) return pair
    if (field.change) run.used?.add(field.change)
    const { name, plan: within } = field
    if (name === undefined) return []
    const rival = origins.get(name)
    if (rival !== undefined && rival !== old) {
      if (run.direction === 'response') return []
      throw new RefusalError('field_conflict', (field.conflict ?? plan.fields.get(rival)?.conflict) as string)
    }
    origins.set(name, old)
    if (within?.retype && (isListType(within.retype.from) || isListType(within.retype.to))) {
      const all = rival === undefined ? pairs.filter((other) => ownerOf(other) === old) : undefined
      return all ? convertList(all, name, within, run) : []
    }
    const brackets = pair.name.slice(old.length)
    const renamed = within && renameBrackets(brackets, within, run)
    return convertPair(pair, name + (renamed ?? brackets), renamed ? undefined : within, run)
  })
  if (plan.fillings.length === 0) return converted

  const sent: Fields = Object.fromEntries(pairs.toReversed().map(({ name, value }) => [name, value]))
  const filled: Fields = Object.fromEntries(origins)
  fill(filled, sent, plan, run)
  const added = Object.entries(filled).flatMap(([name, value]) =>
    origins.has(name) ? [] : pairsOf(name, value),
  )
  return [...converted, ...added]
}
