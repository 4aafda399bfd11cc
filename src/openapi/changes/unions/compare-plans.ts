import type { Plan } from '../../../versioning/run/plan.js'
import type { JsonType } from '../../schema/model.js'

type Maybe = Plan | undefined
/** The pairs that have been met. The first difference ends a comparison, so none of them has shown one. */
type Assumed = [Maybe, Maybe][]

const sameItems = <Item>(
  a: readonly Item[] = [],
  b: readonly Item[] = [],
  same = (x: Item, y: Item) => x === y,
) => a.length === b.length && a.every((item, index) => same(item, b[index] as Item))

const changesOf = (plan: Maybe) => [...(plan?.values?.values() ?? [])].map(({ change }) => change)

const takesOver = (plan: Maybe) =>
  plan?.union ?? plan?.converter?.convert ?? plan?.retype?.change ?? plan?.text

/** Whether an object can come out differently whatever fields it has. */
const differAlways = (a: Maybe, b: Maybe) =>
  takesOver(a) !== takesOver(b) ||
  a?.entry !== b?.entry ||
  !sameItems(a?.fillings, b?.fillings, (one, other) => one.change === other.change)

const namesOf = (plan: Maybe) => [
  ...(plan?.fields.keys() ?? []),
  ...(plan?.moves.map(({ from }) => from[0] as string) ?? []),
]

function sameField(name: string, a: Maybe, b: Maybe, assumed: Assumed): boolean {
  const movesOf = (plan: Maybe) => plan?.moves.flatMap(({ from, change }) => (from[0] === name ? change : []))
  const [one = { name }, other = { name }] = [a?.fields.get(name), b?.fields.get(name)]
  return (
    one.name === other.name && sameItems(movesOf(a), movesOf(b)) && samePlan(one.plan, other.plan, assumed)
  )
}

/** The fields of an object that two plans treat differently. Undefined if any object can come out differently. */
export function differingFields(a: Maybe, b: Maybe): string[] | undefined {
  return differAlways(a, b)
    ? undefined
    : [...namesOf(a), ...namesOf(b)].filter((name) => !sameField(name, a, b, []))
}

/** Whether two plans do the same to every value of a type. */
export function agreeOn(type: JsonType, a: Maybe, b: Maybe, assumed: Assumed = []): boolean {
  if (a === b) return true
  if (a?.union) return a.union.branches.every((branch) => agreeOn(type, branch, b, assumed))
  if (b?.union) return agreeOn(type, b, a, assumed)
  if (type === 'object') {
    return (
      !differAlways(a, b) && [...namesOf(a), ...namesOf(b)].every((name) => sameField(name, a, b, assumed))
    )
  }
  if (type !== 'null' && takesOver(a) !== takesOver(b)) return false
  if (type !== 'array') return sameItems(changesOf(a), changesOf(b))
  const same = (one: Maybe, other: Maybe) => samePlan(one, other, assumed)
  return same(a?.items, b?.items) && sameItems(a?.tuple, b?.tuple, same)
}

function samePlan(a: Maybe, b: Maybe, assumed: Assumed): boolean {
  if (a === b || assumed.some(([one, other]) => one === a && other === b)) return true
  assumed.push([a, b])
  return (['string', 'array', 'object'] as const).every((type) => agreeOn(type, a, b, assumed))
}
