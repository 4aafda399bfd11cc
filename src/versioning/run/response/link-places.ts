import type { Outline } from '../../conversion.js'
import { Edits, EVERY_ENTRY } from '../../declare/edits.js'
import type { Path } from '../../declare/field-path.js'
import { remember } from '../../remember.js'
import { type Plan, planAt } from '../plan.js'
import { EditsPlanner } from '../plan-edits.js'

// A field that one step declares as a link is a link in every version. So the places of links are carried through
// the other steps' renames and envelopes, to newer versions as to older ones.

/** A plan that does nothing but visit the links in a whole answer of one version. */
export type LinkPlaces = Plan | undefined

type Side = 'newer' | 'older'

/** A field that a step changes: its path in each version, and the plan within it. */
interface Counterparts extends Record<Side, Path | undefined> {
  readonly within?: Plan | undefined
  /** The source of a copy also stays where it is. */
  readonly isCopy?: boolean
}

function counterpartsIn(plan: Plan): Counterparts[] {
  const fields = [...plan.fields].filter(([, field]) => field.change ?? field.plan)
  return [
    ...fields.map(([key, { name, plan: within }]) => ({
      newer: [key],
      older: name === undefined ? undefined : [name],
      within,
    })),
    ...plan.moves.map(({ from, to }) => ({ newer: from, older: to, within: planAt(plan, from) })),
    ...plan.fillings.flatMap(({ name, from, replacesNull }) =>
      replacesNull ? [] : { newer: from, older: [name], isCopy: true },
    ),
  ]
}

/** The plans that a document has for the items of a list, or for the branches of a union. */
function alternativesOf(plan: Plan | undefined): (Plan | undefined)[] {
  if (!plan) return []
  const items = plan.items && plan.items !== plan ? [plan.items] : []
  return [...items, ...(plan.tuple ?? []), ...(plan.union?.branches ?? [])]
}

// A list stands for each of its items, so an index is no step of the way.
const namesOf = (path: Path) => path.filter((step) => !/^\d+$/.test(step))

const fieldOf = (plan: Plan | undefined, name: string) => plan?.inner.get(name) ?? plan?.entry?.(name)
const placesAt = (places: LinkPlaces, path: Path) => namesOf(path).reduce(fieldOf, places)

function include(holder: Edits, path: Path, edits: Edits): Edits {
  const { holds } = holder.at(namesOf(path))
  holds.set(String(holds.size), edits)
  return holder
}

type Visit = (links: Plan | undefined, other: Plan | undefined) => Edits

/** Walks the places of links beside another plan. Both may have circles, so each pair is described once. */
function walk(describe: (result: Edits, links: Plan, other: Plan | undefined, visit: Visit) => void): Visit {
  const known = new Map<Plan, Map<Plan | undefined, Edits>>()
  return function visit(links, other) {
    if (!links) return new Edits()
    const byOther = remember(known, links, () => new Map())
    const seen = byOther.get(other)
    if (seen) return seen
    const result = new Edits()
    byOther.set(other, result)
    describe(result, links, other, visit)
    return result
  }
}

/** The fields of a plan, and its entries. */
function fieldsOf(plan: Plan): [string, Plan | undefined][] {
  return plan.entry ? [...plan.inner, [EVERY_ENTRY, plan.entry(EVERY_ENTRY)]] : [...plan.inner]
}

const planned = (edits: readonly Edits[]): LinkPlaces => new EditsPlanner('response').planOf(edits)

/** The links of the first plan that the second does not have. */
const linksExcept = () =>
  walk((result, links, excepted, visit) => {
    if (links.text?.kind === 'links' && !excepted?.text) result.link = links.text
    for (const [name, within] of fieldsOf(links))
      include(result, [name], visit(within, fieldOf(excepted, name)))
    for (const alternative of alternativesOf(links)) include(result, [], visit(alternative, excepted))
  })

export const allOf = (...all: LinkPlaces[]) => planned(all.map((places) => linksExcept()(places, undefined)))

export const without = (places: LinkPlaces, excepted: LinkPlaces) =>
  planned([linksExcept()(places, excepted)])

/** The links that a step declares itself, in an answer of its newer version. */
export function declaredIn(outline: Outline | undefined): LinkPlaces {
  return planned([
    include(new Edits(), outline?.wrapped?.path ?? [], linksExcept()(outline?.plan, undefined)),
  ])
}

/** Where some links of one of a step's two versions are in the other. A function is taken to leave them in place. */
export function carry(places: LinkPlaces, outline: Outline | undefined, to: Side): LinkPlaces {
  if (!places || !outline) return places
  const from = to === 'newer' ? 'older' : 'newer'
  const carried = walk((result, links, plan, visit) => {
    if (links.text?.kind === 'links') result.link = links.text
    const alternatives = alternativesOf(plan)
    for (const alternative of alternatives) include(result, [], visit(links, alternative))
    const changed = plan ? counterpartsIn(plan) : []
    if (alternatives.length > 0 && changed.length === 0) return

    for (const { [from]: source, [to]: target, within } of changed)
      if (source && target) include(result, target, visit(placesAt(links, source), within))
    const changedNames = changed.flatMap(({ newer, older, isCopy }) => [
      older?.join(),
      isCopy || newer?.join(),
    ])
    for (const [name, within] of fieldsOf(links))
      if (!changedNames.includes(name)) include(result, [name], visit(within, plan?.entry?.(name)))
  })
  const envelopes = { newer: outline.wrapped?.path ?? [], older: outline.unwrapped?.path ?? [] }
  return planned([
    include(new Edits(), envelopes[to], carried(placesAt(places, envelopes[from]), outline.plan)),
  ])
}
