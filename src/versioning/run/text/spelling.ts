import { stringifyJson } from '../../../body/json-codecs.js'
import { remember } from '../../remember.js'
import type { FieldPlan, Plan } from '../plan.js'
import { type Replacements, replacementsFor } from './flat-list.js'
import { isSearchable, MAX_SEARCHED_NAMES } from './key-finder.js'

export interface SpelledField extends FieldPlan {
  /** Its name afterwards, in quotes, if that is another. */
  readonly newKey: string | undefined
}

/** What a plan does to an object, as it is spelled in JSON. */
export interface Spelling {
  readonly fields: readonly SpelledField[]
  readonly byName: ReadonlyMap<string, SpelledField>
  /** What `KeyFinder` finds the fields by. Undefined where every key has to be read. */
  readonly endings: readonly string[] | undefined
  /** The members that are added to every object. Undefined where an object has to be parsed. */
  readonly fillings: string | undefined
  readonly replacements: Replacements | undefined
}

const spellings = new WeakMap<Plan, Spelling>()

function spellFillings({ fields, moves, fillings }: Plan): string | undefined {
  const taken = new Set([...fields.values()].map((field) => field.conflict && field.name))
  const members: string[] = []
  for (const { name, filling, replacesNull } of fillings) {
    if (typeof filling === 'function' || replacesNull || taken.has(name)) return undefined
    taken.add(name)
    members.push(`${JSON.stringify(name)}:${stringifyJson(filling)}`)
  }
  return moves.length === 0 ? members.join(',') : undefined
}

function spell(plan: Plan): Spelling {
  const byName = new Map<string, SpelledField>()
  for (const [old, { name, plan: within, isContested }] of plan.fields) {
    byName.set(old, {
      name,
      plan: within,
      isContested,
      newKey: name === old ? undefined : JSON.stringify(name),
    })
  }
  const names = [...byName.keys()]
  const canSearch = !plan.entry && names.length <= MAX_SEARCHED_NAMES && names.every(isSearchable)
  const fillings = spellFillings(plan)
  return {
    fields: [...byName.values()],
    byName,
    endings: canSearch ? names.map((name) => `${name}"`) : undefined,
    fillings,
    replacements: canSearch && fillings === '' ? replacementsFor(plan) : undefined,
  }
}

export const spellingOf = (plan: Plan): Spelling => remember(spellings, plan, () => spell(plan))
