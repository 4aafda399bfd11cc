import type { Presence } from '../../versioning/declare/edits.js'
import { typesOf } from '../schema/parts.js'
import type { Comparison } from './comparison.js'
import { declare, fieldSite, type Site, showAll } from './difference.js'
import { type Field, type FieldSets, type Fields, sunsetOf } from './field.js'
import { doubtAboutCopy, type Filled, shortfallOf, suggestFilling } from './fillings.js'
import type { Guess } from './guesses.js'
import { hasPassed } from './sunsets.js'

/** Notes the fields that went, came, or changed whether they are required, each with what would cover it. */
export class FieldNotes {
  readonly #comparison: Comparison
  readonly #sets: FieldSets
  /** The writer's fields, before any change is applied to them. */
  readonly #sent: Fields

  constructor(comparison: Comparison, sets: FieldSets) {
    this.#comparison = comparison
    this.#sets = sets
    this.#sent = new Map(comparison.isRequest ? sets.old : sets.now)
  }

  shortfall(filled: Filled, field: Field): string | undefined {
    return shortfallOf(filled, field, this.#sent, this.#sets.noun !== 'property')
  }

  #doubtCopy(site: Site, field: Field, presence: Presence | undefined): void {
    const comparison = this.#comparison
    const isText = this.#sets.noun !== 'property'
    const says = presence?.from && doubtAboutCopy(comparison, presence.from, field, this.#sent, isText)
    if (says) comparison.note({ rule: 'copy-unfit', effect: 'unclear', site, place: field.place, says })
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

  /** `come` are the new fields that nothing explains. */
  gone(field: Field, presence?: Presence, guess?: Guess, come: readonly Field[] = []): void {
    const { isRequest } = this.#comparison
    const site = fieldSite(this.#sets.siteOf(field, undefined), field.name)
    const problem = presence && !isRequest ? this.shortfall(presence, field) : undefined
    if (!isRequest && !problem) this.#doubtCopy(site, field, presence)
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

  come(field: Field, presence?: Presence, guess?: Guess): void {
    const comparison = this.#comparison
    const { isRequest } = comparison
    const site = fieldSite(this.#sets.siteOf(undefined, field), field.name)
    const unnamed = this.#sets.unnamed?.(field.name) ?? []
    const isUnwelcome = !isRequest && typesOf(unnamed).size === 0
    const isMissed = isRequest && field.required
    const problem = presence && isRequest ? this.shortfall(presence, field) : undefined
    if (isRequest && !problem) this.#doubtCopy(site, field, presence)
    // A response hides the field, and a constant in a request overwrites it.
    const isLossy =
      presence && (!isRequest || (presence.filling !== undefined && typeof presence.filling !== 'function'))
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
      loses: isLossy && this.#sets.noun === 'property' ? 'field' : undefined,
      ...(guess
        ? { declaration: guess.declaration }
        : this.#mend(site, 'added', field, isMissed, presence !== undefined)),
    })
    if (!presence && !guess && unnamed.length > 0 && typesOf(unnamed).size > 0)
      comparison.compareWithin({ old: unnamed, now: field.schemas, site })
  }

  /** For a field that has become required, or optional. */
  need(site: Site, old: Field, now: Field, filled: Filled | undefined): void {
    const comparison = this.#comparison
    const { isRequest, input } = comparison
    const read = isRequest ? now : old
    const cover = read.required ? filled : undefined
    const problem = cover && this.shortfall(cover, read)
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
}
