import type { Presence } from '../../versioning/declare/edits.js'
import { typesOf } from '../schema/parts.js'
import type { Comparison } from './comparison.js'
import { declare, fieldSite, type Site, showAll } from './difference.js'
import { type Field, type FieldSets, type Fields, sunsetOf } from './field.js'
import { type Filled, shortfallOf, suggestFilling } from './fillings.js'
import { type Guess, guessRenames } from './guesses.js'
import { applyRenames } from './renames.js'
import { earlierSunset, hasPassed } from './sunsets.js'

/** A field that `moved` takes to or from another part of the request. The move has a finding of its own. */
export interface MovedField extends Presence {
  readonly isMoved: true
}

const isMoved = (presence: Presence) => 'isMoved' in presence

/** Compares properties, parameters or headers as a client meets them: after the declared changes. */
class FieldComparison {
  readonly #comparison: Comparison
  readonly #sets: FieldSets
  /** The writer's fields, before any change is applied to them. */
  readonly #sent: Fields

  constructor(comparison: Comparison, sets: FieldSets) {
    this.#comparison = comparison
    this.#sets = sets
    this.#sent = new Map(comparison.isRequest ? sets.old : sets.now)
  }

  #declared(kind: 'removed' | 'added', name: string): Presence | undefined {
    return this.#comparison.edits.flatMap((edits) => edits[kind]).find((presence) => presence.name === name)
  }

  #shortfall(filled: Filled, field: Field): string | undefined {
    return shortfallOf(filled, field, this.#sent, this.#sets.noun !== 'property')
  }

  /** What covers a field that only one side has. `isNeeded` says that the reader cannot do without it. */
  #mend(site: Site, kind: 'removed' | 'added', field: Field, isNeeded: boolean, isDeclared: boolean) {
    const { direction } = this.#comparison.input
    const filling = isNeeded ? suggestFilling(field.schemas, direction) : {}
    const choose = `Say under [${kind}] what fills it in: a value or a function as [${direction}], or a path as [from].`
    return {
      declaration: isDeclared ? undefined : declare(site, kind, filling ?? {}),
      hint: filling || !site.declaredAt ? undefined : choose,
    }
  }

  #noteGone(field: Field, presence?: Presence, guess?: Guess, come: readonly Field[] = []): void {
    const { isRequest } = this.#comparison
    const site = fieldSite(this.#sets.siteOf(field, undefined), field.name)
    const problem = presence && !isRequest ? this.#shortfall(presence, field) : undefined
    const isOver = hasPassed(sunsetOf(field))
    const mend = this.#mend(site, 'removed', field, field.required && !isRequest, presence !== undefined)
    const rivals =
      come.length > 0 &&
      site.declaredAt &&
      `If it is now one of ${showAll(come.map(({ name }) => name))}, declare it as [renamed] instead.`
    const otherwise = isOver ? 'allowed' : 'breaking'
    this.#comparison.note({
      rule: `${this.#sets.noun}-removed`,
      effect: presence && !problem ? 'covered' : otherwise,
      site,
      place: field.place,
      says: `was removed${isOver ? ' after its sunset' : (problem ?? guess?.says ?? '')}`,
      advice: guess ? undefined : 'Stop using it.',
      declaration: guess?.declaration ?? mend.declaration,
      hint: guess ? undefined : [mend.hint, rivals].filter(Boolean).join(' ') || undefined,
    })
  }

  #noteCome(field: Field, presence?: Presence, guess?: Guess): void {
    const comparison = this.#comparison
    const { isRequest } = comparison
    const site = fieldSite(this.#sets.siteOf(undefined, field), field.name)
    const unnamed = this.#sets.unnamed?.(field.name) ?? []
    const isUnwelcome = !isRequest && typesOf(unnamed).size === 0
    const isMissed = isRequest && field.required
    const problem = presence && isRequest ? this.#shortfall(presence, field) : undefined
    const isBreaking = presence ? problem !== undefined : isMissed || isUnwelcome
    const need = field.required ? ', and is required' : ''
    const why = isUnwelcome ? ' to an object that allowed no others' : need
    const otherwise = presence ? 'covered' : 'allowed'
    comparison.note({
      rule: `${this.#sets.noun}-added`,
      effect: isBreaking ? 'breaking' : otherwise,
      site,
      place: field.place,
      says: `was added${problem ?? why}${guess?.says ?? ''}`,
      advice: isMissed ? 'Send it.' : undefined,
      loses: presence && !isRequest && this.#sets.noun === 'property' ? 'field' : undefined,
      ...(guess
        ? { declaration: guess.declaration }
        : this.#mend(site, 'added', field, isMissed, presence !== undefined)),
    })
    if (!presence && !guess && unnamed.length > 0 && typesOf(unnamed).size > 0)
      comparison.compareWithin({ old: unnamed, now: field.schemas, site })
  }

  #compareNeed(site: Site, old: Field, now: Field, filled: Filled | undefined): void {
    const comparison = this.#comparison
    const { isRequest, input } = comparison
    const read = isRequest ? now : old
    const cover = read.required ? filled : undefined
    const problem = cover && this.#shortfall(cover, read)
    const filling =
      suggestFilling(now.schemas, input.direction) ?? suggestFilling(old.schemas, input.direction)
    const otherwise = now.required ? 'narrows' : 'widens'
    if (cover) comparison.used.add(cover.change)
    comparison.note({
      rule: `${this.#sets.noun}-${now.required ? 'required' : 'optional'}`,
      effect: cover && !problem ? 'covered' : otherwise,
      site,
      place: now.place,
      says: `${now.required ? 'is now required' : 'is no longer required'}${problem ?? ''}`,
      advice: now.required && isRequest ? 'Send it.' : undefined,
      declaration: filling && !cover ? declare(site, 'defaults', filling) : undefined,
      hint:
        site.declaredAt && !filling
          ? `Say under [defaults] what fills it in: a value or a function as [${input.direction}].`
          : undefined,
    })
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
    if (old.required !== now.required) this.#compareNeed(site, old, now, filled)
    const sunset = earlierSunset(sunsetOf(old), sunsetOf(now))
    if (sunset) comparison.note({ ...sunset, site: valueSite, place: now.place })
    const fillsNull =
      filled && !this.#declared('added', key) && !this.#shortfall(filled, comparison.isRequest ? now : old)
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
    const { edits, used } = this.#comparison
    const { old, now } = this.#sets
    const isReplaced = (name: string) =>
      this.#declared('added', name) ?? edits.some(({ renamed }) => renamed.some(({ to }) => to[0] === name))
    for (const presence of edits.flatMap(({ removed }) => removed)) {
      const field = old.get(presence.name)
      if (!field || (now.has(presence.name) && !isReplaced(presence.name))) continue
      old.delete(presence.name)
      used.add(presence.change)
      if (!isMoved(presence)) this.#noteGone(field, presence)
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
        comparison.used.add(presence.change)
        this.#noteCome(field, presence)
      }
    }
    return come
  }

  run(): void {
    const sets = this.#sets
    this.#applyRemovals()
    for (const field of applyRenames(this.#comparison, sets)) this.#noteGone(field)
    const come = this.#compareCurrent()
    const gone = [...sets.old].flatMap(([key, field]) => (sets.now.has(key) ? [] : [field]))
    const isDescribed = ({ schemas }: Field) => schemas.length > 0 || sets.noun !== 'property'
    const guesses = guessRenames(sets, gone.filter(isDescribed), come.filter(isDescribed))
    const unexplained = come.filter((field) => !guesses.has(field))
    for (const field of gone) {
      if (isDescribed(field)) this.#noteGone(field, undefined, guesses.get(field), unexplained)
      else this.#compareKept(field.name, field, { ...field, required: false })
    }
    for (const field of come) this.#noteCome(field, undefined, guesses.get(field))
  }
}

export const compareFields = (comparison: Comparison, sets: FieldSets) =>
  new FieldComparison(comparison, sets).run()
