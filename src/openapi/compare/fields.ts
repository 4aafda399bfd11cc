import type { Presence } from '../../versioning/declare/edits.js'
import type { Comparison } from './comparison.js'
import { fieldSite } from './difference.js'
import { type Field, type FieldSets, sunsetOf } from './field.js'
import { FieldNotes } from './field-notes.js'
import { guessRenames } from './guesses.js'
import { applyRenames } from './renames.js'
import { earlierSunset } from './sunsets.js'

/** A field that `moved` takes to or from another part of the request. The move has a finding of its own. */
export interface MovedField extends Presence {
  readonly isMoved: true
}

const isMoved = (presence: Presence) => 'isMoved' in presence

/** Compares properties, parameters or headers as a client meets them: after the declared changes. */
class FieldComparison {
  readonly #comparison: Comparison
  readonly #sets: FieldSets
  readonly #notes: FieldNotes

  constructor(comparison: Comparison, sets: FieldSets) {
    this.#comparison = comparison
    this.#sets = sets
    this.#notes = new FieldNotes(comparison, sets)
  }

  #declared(kind: 'removed' | 'added', name: string): Presence | undefined {
    return this.#comparison.edits.flatMap((edits) => edits[kind]).find((presence) => presence.name === name)
  }

  /** Two entries that apply to one message may both declare a field. */
  #use(kind: 'removed' | 'added', name: string): void {
    for (const presence of this.#comparison.edits.flatMap((edits) => edits[kind]))
      if (presence.name === name) this.#comparison.used.add(presence.change)
  }

  #compareKept(key: string, old: Field, now: Field): void {
    const comparison = this.#comparison
    const sets = this.#sets
    const edits = comparison.editsWithin(key)
    const filled = comparison.fillingFor(key)
    const isAlike = old.required === now.required && !filled && !now.sunset
    if (isAlike && comparison.context.isSame({ old: old.schemas, now: now.schemas, edits })) return
    const site = fieldSite(sets.siteOf(old, now), now.name)
    const valueSite = { ...site, label: now.sharedLabel ?? site.label }
    if (old.required !== now.required) this.#notes.need(site, old, now, filled)
    const sunset = earlierSunset(sunsetOf(old), sunsetOf(now))
    if (sunset) comparison.note({ ...sunset, site: valueSite, place: now.place })
    const fillsNull =
      filled &&
      !this.#declared('added', key) &&
      !this.#notes.shortfall(filled, comparison.isRequest ? now : old)
    comparison.compareWithin({
      old: old.schemas,
      now: now.schemas,
      site: valueSite,
      place: now.place,
      edits,
      isText: sets.noun !== 'property' || comparison.input.isText,
      nullFilledBy: fillsNull ? filled.change : undefined,
      ...sets.valuesOf?.(old, now),
    })
  }

  /** Notes what the declarations drop, and takes those fields out of the old set. */
  #applyRemovals(): void {
    const { edits } = this.#comparison
    const { old, now } = this.#sets
    const isReplaced = (name: string) =>
      this.#declared('added', name) ?? edits.some(({ renamed }) => renamed.some(({ to }) => to[0] === name))
    for (const presence of edits.flatMap(({ removed }) => removed)) {
      const field = old.get(presence.name)
      if (!field || (now.has(presence.name) && !isReplaced(presence.name))) continue
      old.delete(presence.name)
      this.#use('removed', presence.name)
      if (!isMoved(presence)) this.#notes.gone(field, presence)
    }
  }

  /** Compares the fields that both sides have, and returns the new ones that no declaration speaks of. */
  #compareCurrent(): Field[] {
    const comparison = this.#comparison
    const { old, now, noun, siteOf } = this.#sets
    const come: Field[] = []
    for (const [key, field] of now) {
      const before = old.get(key)
      const presence = this.#declared('added', key)
      if (before && presence && !comparison.isRequest) {
        const site = fieldSite(siteOf(before, field), field.name)
        const says = 'is declared as added, and so is left out of responses that had it'
        comparison.note({ rule: `${noun}-removed`, effect: 'breaking', site, place: field.place, says })
      } else if (before) this.#compareKept(key, before, field)
      else if (!presence) come.push(field)
      else if (!isMoved(presence)) {
        this.#use('added', key)
        this.#notes.come(field, presence)
      }
    }
    return come
  }

  run(): void {
    const sets = this.#sets
    this.#applyRemovals()
    for (const field of applyRenames(this.#comparison, sets)) this.#notes.gone(field)
    const come = this.#compareCurrent()
    const gone = [...sets.old].flatMap(([key, field]) => (sets.now.has(key) ? [] : [field]))
    const isDescribed = ({ schemas }: Field) => schemas.length > 0 || sets.noun !== 'property'
    const guesses = guessRenames(sets, gone.filter(isDescribed), come.filter(isDescribed))
    const unexplained = come.filter((field) => !guesses.has(field))
    for (const field of gone) {
      if (isDescribed(field)) this.#notes.gone(field, undefined, guesses.get(field), unexplained)
      else this.#compareKept(field.name, field, { ...field, required: false })
    }
    for (const field of come) this.#notes.come(field, undefined, guesses.get(field))
  }
}

export const compareFields = (comparison: Comparison, sets: FieldSets) =>
  new FieldComparison(comparison, sets).run()
