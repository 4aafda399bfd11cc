import type { Presence } from '../../versioning/declare/edits.js'
import { admits } from '../schema/admits.js'
import { typesOf } from '../schema/parts.js'
import type { Comparison } from './comparison.js'
import { declare, fieldSite, show, spell } from './difference.js'
import type { Field, FieldSets } from './field.js'
import { type Guess, guessRenames, placeholderFor } from './guesses.js'
import { applyRenames } from './renames.js'

const declared = ({ edits }: Comparison, kind: 'removed' | 'added', name: string) =>
  edits.flatMap((edit) => edit[kind]).find((presence) => presence.name === name)

/** Why a declaration does not give the reader a field as it needs it. Undefined if it does. */
function shortfall({ filling }: Presence, field: Field, sets: FieldSets): string | undefined {
  if (filling === undefined) return field.required ? ', and its declaration does not fill it in' : undefined
  const spellings =
    sets.noun === 'property' ? [filling] : [filling, spell(filling), [filling], Number(filling)]
  const fits = typeof filling === 'function' || spellings.some((value) => admits(field.schemas, value))
  return fits ? undefined : `, and its declaration fills in ${show(filling)}, which does not fit`
}

function noteGone(
  comparison: Comparison,
  sets: FieldSets,
  field: Field,
  presence?: Presence,
  guess?: Guess,
): void {
  const site = fieldSite(sets.siteOf(field, undefined), field.name)
  const problem = presence && !comparison.isRequest ? shortfall(presence, field, sets) : undefined
  const filled = field.required && !comparison.isRequest ? { response: placeholderFor(field.schemas) } : {}
  comparison.note({
    rule: `${sets.noun}-removed`,
    effect: presence && !problem ? 'covered' : 'breaking',
    site,
    place: field.place,
    says: `was removed${problem ?? guess?.says ?? ''}`,
    advice: guess ? undefined : 'Stop using it.',
    declaration: guess?.declaration ?? declare(site, 'removed', filled),
  })
}

function noteCome(
  comparison: Comparison,
  sets: FieldSets,
  field: Field,
  presence?: Presence,
  guess?: Guess,
): void {
  const { isRequest } = comparison
  const site = fieldSite(sets.siteOf(undefined, field), field.name)
  const unnamed = sets.unnamed?.(field.name) ?? []
  const isUnwelcome = !isRequest && typesOf(unnamed).size === 0
  const isMissed = isRequest && field.required
  const problem = presence && isRequest ? shortfall(presence, field, sets) : undefined
  const why = isUnwelcome ? ' to an object that allowed no others' : field.required ? ', and is required' : ''
  comparison.note({
    rule: `${sets.noun}-added`,
    effect: presence ? (problem ? 'breaking' : 'covered') : isMissed || isUnwelcome ? 'breaking' : 'allowed',
    site,
    place: field.place,
    says: `was added${problem ?? why}${guess?.says ?? ''}`,
    advice: isMissed ? 'Send it.' : undefined,
    declaration:
      guess?.declaration ??
      declare(site, 'added', isMissed ? { request: placeholderFor(field.schemas) } : {}),
  })
  if (!presence && !guess && unnamed.length > 0 && typesOf(unnamed).size > 0)
    comparison.compareWithin({ old: unnamed, now: field.schemas, site })
}

function compareKept(comparison: Comparison, sets: FieldSets, key: string, old: Field, now: Field): void {
  const edits = comparison.edits.flatMap(({ inner }) => inner.get(key) ?? [])
  if (
    old.required === now.required &&
    comparison.context.isSame({ old: old.schemas, now: now.schemas, edits })
  )
    return
  const site = fieldSite(sets.siteOf(old, now), now.name)
  if (old.required !== now.required) {
    const presence = comparison.isRequest && now.required ? declared(comparison, 'added', key) : undefined
    if (presence) comparison.used.add(presence.change)
    const problem = presence && shortfall(presence, now, sets)
    comparison.note({
      rule: `${sets.noun}-${now.required ? 'required' : 'optional'}`,
      effect: presence && !problem ? 'covered' : now.required ? 'narrows' : 'widens',
      site,
      place: now.place,
      says: now.required ? `is now required${problem ?? ''}` : 'is no longer required',
      advice: now.required && comparison.isRequest ? 'Send it.' : undefined,
      declaration: now.required
        ? declare(site, 'added', { request: placeholderFor(now.schemas) })
        : undefined,
    })
  }
  comparison.compareWithin({
    ...(sets.valuesOf?.(old, now) ?? { old: old.schemas, now: now.schemas }),
    site: { ...site, label: now.sharedLabel ?? site.label },
    place: now.place,
    edits,
    isText: sets.noun !== 'property' || comparison.input.isText,
  })
}

/** Notes what the declarations drop and fill in, and takes those fields out of the sets. */
function applyPresences(comparison: Comparison, sets: FieldSets): void {
  const { old, now } = sets
  const isReplaced = (name: string) =>
    declared(comparison, 'added', name) ??
    comparison.edits.some(({ renamed }) => renamed.some(({ to }) => to[0] === name))
  for (const presence of comparison.edits.flatMap(({ removed }) => removed)) {
    const field = old.get(presence.name)
    if (!field || (now.has(presence.name) && !isReplaced(presence.name))) continue
    old.delete(presence.name)
    comparison.used.add(presence.change)
    noteGone(comparison, sets, field, presence)
  }
}

/** Compares properties, parameters or headers as a client meets them: after the declared changes. */
export function compareFields(comparison: Comparison, sets: FieldSets): void {
  const { old, now } = sets
  applyPresences(comparison, sets)
  for (const field of applyRenames(comparison, sets)) noteGone(comparison, sets, field)
  const come: Field[] = []
  for (const [key, field] of now) {
    const before = old.get(key)
    const presence = declared(comparison, 'added', key)
    if (before && presence && !comparison.isRequest) {
      const site = fieldSite(sets.siteOf(before, field), field.name)
      const says = 'is declared as added, and so is left out of responses that had it'
      comparison.note({ rule: `${sets.noun}-removed`, effect: 'breaking', site, place: field.place, says })
    } else if (before) compareKept(comparison, sets, key, before, field)
    else if (presence) {
      comparison.used.add(presence.change)
      noteCome(comparison, sets, field, presence)
    } else come.push(field)
  }
  const gone = [...old].flatMap(([key, field]) => (now.has(key) ? [] : [field]))
  const isDescribed = ({ schemas }: Field) => schemas.length > 0 || sets.noun !== 'property'
  const guesses = guessRenames(sets, gone.filter(isDescribed), come.filter(isDescribed))
  for (const field of gone) {
    if (isDescribed(field)) noteGone(comparison, sets, field, undefined, guesses.get(field))
    else compareKept(comparison, sets, field.name, field, { ...field, required: false })
  }
  for (const field of come) noteCome(comparison, sets, field, undefined, guesses.get(field))
}
