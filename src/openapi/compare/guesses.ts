import { type Declaration, declare, fieldSite, pathOf, show, spell } from './difference.js'
import { type Field, type FieldSets, fieldsOf } from './field.js'
import { areRelated, isAbbreviated, isRespelled, pairUp, wordsOf } from './likeness.js'
import { Side } from './side.js'

function typeOf({ schemas }: Field): string {
  const side = new Side(schemas)
  return `${[...side.types].filter((type) => type !== 'null')} ${side.all('format')}`
}

/** Which of the fields that went are among those that came. To have the same type is no evidence by itself. */
function likelyRenames(gone: readonly Field[], come: readonly Field[]): [Field, Field][] {
  if (gone.length === 0 || come.length === 0) return []
  const describe = (field: Field) => ({ field, words: wordsOf(field.name), type: typeOf(field) })
  const pairs = pairUp(gone.map(describe), come.map(describe), [
    (old, now) => isRespelled(old.words, now.words),
    (old, now) =>
      old.type === now.type &&
      Boolean(old.field.description) &&
      old.field.description === now.field.description,
    (old, now) => old.type === now.type && areRelated(old.words, now.words),
  ])
  return [...pairs].map(([old, now]) => [old.field, now.field])
}

/** A likely rename, as one of its two findings tells it. */
export interface Guess {
  readonly says: string
  readonly declaration: Declaration | undefined
}

/** Finds the one object among some fields that has a field like a given one. */
function holdersAmong(among: readonly Field[]): (field: Field) => Field | undefined {
  const objects = among
    .map((holder) => ({ holder, fields: fieldsOf(holder.schemas) }))
    .filter(({ fields }) => fields.size > 0)
  return (field) => {
    const holders = objects.filter(({ fields }) => {
      const inner = fields.get(field.name)
      return inner && typeOf(inner) === typeOf(field)
    })
    return holders.length === 1 ? holders[0]?.holder : undefined
  }
}

export function guessRenames(
  sets: FieldSets,
  gone: readonly Field[],
  come: readonly Field[],
): Map<Field, Guess> {
  const guesses = new Map<Field, Guess>()
  const renames = new Map<Field, Record<string, string>>()
  function guess(from: Field, to: Field, oldPath: readonly string[], path: readonly string[]): void {
    const holder = sets.siteOf(undefined, to)
    const [oldSite, site] = [oldPath.reduce(fieldSite, holder), path.reduce(fieldSite, holder)]
    // Several fields may have left one object.
    const renamed = { ...renames.get(from), [pathOf(oldSite)]: pathOf(site) }
    renames.set(from, renamed)
    const declaration = declare({ ...holder, path: [] }, 'renamed', renamed)
    const [oldName, name] = [show(oldPath.join('.')), show(path.join('.'))]
    const what = oldPath.length > 1 ? `its ${show(oldPath.at(-1))}` : 'it'
    guesses.set(from, { says: `; ${what} was likely renamed to ${name}`, declaration })
    const place = oldPath.length + path.length > 2 ? 'place' : 'name'
    guesses.set(to, { says: `; it is likely the new ${place} of ${oldName}`, declaration })
  }
  // A field that keeps its name on its way into or out of an object is a surer guess than any other.
  if (sets.noun === 'property') {
    const [newHolderOf, oldHolderOf] = [holdersAmong(come), holdersAmong(gone)]
    for (const from of gone) {
      const to = newHolderOf(from)
      if (to) guess(from, to, [from.name], [to.name, from.name])
    }
    for (const to of come.filter((field) => !guesses.has(field))) {
      const from = oldHolderOf(to)
      if (from) guess(from, to, [from.name, to.name], [to.name])
    }
  }
  const left = (fields: readonly Field[]) => fields.filter((field) => !guesses.has(field))
  for (const [from, to] of likelyRenames(left(gone), left(come))) guess(from, to, [from.name], [to.name])
  return guesses
}

/** For each listed value that went, the one that came in its place, where its spelling shows that. */
export function guessValues(old: readonly unknown[], now: readonly unknown[]): Map<unknown, unknown> {
  const onlyIn = (these: readonly unknown[], others: ReadonlySet<unknown>) =>
    these
      .filter((value) => typeof value !== 'object' && !others.has(value))
      .map((value) => ({ value, words: typeof value === 'string' ? wordsOf(value) : [spell(value)] }))
  const pairs = pairUp(
    onlyIn(old, new Set(now)),
    onlyIn(now, new Set(old)),
    [isRespelled, areRelated, isAbbreviated].map((test) => (one, other) => test(one.words, other.words)),
  )
  return new Map([...pairs].map(([from, to]) => [from.value, to.value]))
}
