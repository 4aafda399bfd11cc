import { declare, fieldSite, pathOf, show } from '../../../openapi/compare/difference.js'
import type { Entry } from '../../read/run.js'
import { ANY_KEY } from '../calls/calls.js'
import type { TestData } from '../calls/test-data.js'
import type { Report } from '../report.js'
import { ITEMS, NOUNS, type Part } from './answer.js'
import { type Envelope, guessEnvelope, guessNewPath } from './guesses.js'
import { compareFormats, compareKinds } from './kinds.js'
import { type Place, placeWithin } from './place.js'
import { fieldsOf } from './shape.js'

const goneFrom = ({ known, now }: Place) =>
  fieldsOf(known).flatMap(([name]) => (now.within.has(name) ? [] : name))

/** Compares the fields of all that one operation answers with one status. */
export class StructureCheck {
  readonly #report: Report
  readonly #data: TestData
  readonly #part: Part

  constructor(report: Report, data: TestData, part: Part) {
    this.#report = report
    this.#data = data
    this.#part = part
  }

  compareWhole(place: Place): void {
    const takesEnvelope = place.site.declaredAt?.at(-1) === 'response'
    const envelope = takesEnvelope ? guessEnvelope(place.known, place.now) : undefined
    if (!envelope) this.#compare(place)
    else if (envelope.word === 'wrapped') this.#compareWrapped(place, envelope)
    else this.#compareUnwrapped(place, envelope)
  }

  // These two go on inside the envelope, since what else differs is worth knowing before it is declared.

  #compareWrapped(place: Place, { key, now }: Envelope): void {
    const { site, known } = place
    const note = { entry: place.now.entry as Entry, declaration: declare(site, 'wrapped', key) }
    const guess = `it is likely under ${show(key)} now`
    if (known.kinds.has('list'))
      this.#report.note({ ...note, rule: 'type-changed', site, says: `is no list any more; ${guess}` })
    for (const name of goneFrom(place).filter((gone) => now.within.has(gone)))
      this.#report.note({
        ...note,
        rule: 'property-removed',
        site: fieldSite(site, name),
        says: `was removed; ${guess}`,
      })
    this.#compare({ ...place, now })
  }

  #compareUnwrapped(place: Place, { key }: Envelope): void {
    const note = { entry: place.now.entry as Entry, declaration: declare(place.site, 'unwrapped', key) }
    const says = 'was removed; it is likely the whole body now'
    this.#report.note({ ...note, rule: 'property-removed', site: fieldSite(place.site, key), says })
    this.#compare(placeWithin(place, key, []) as Place)
    for (const name of goneFrom(place)) if (name !== key) this.#noteRemoved(place, name)
  }

  #compare(place: Place): void {
    const { site, known, now } = place
    compareKinds(place, this.#report)
    compareFormats(place, this.#part, this.#report)
    if (known.objects > 0 && now.objects > 0) this.#compareFields(place)
    if (!known.within.has(ITEMS)) return
    const [items, entry] = [placeWithin(place, ITEMS), now.kinds.get('list')]
    const says = 'had items, and is always empty now'
    if (items) this.#compare(items)
    else if (entry) this.#report.note({ rule: 'items-not-compared', verdict: 'unclear', site, entry, says })
  }

  #compareFields(place: Place): void {
    const { site, known, now } = place
    const noun = NOUNS[this.#part]
    for (const [name, field] of fieldsOf(known)) {
      const inner = placeWithin(place, name)
      if (inner) this.#compare(inner)
      if (name === ANY_KEY) continue
      if (!inner) this.#noteRemoved(place, name)
      else if (field.count === known.objects && inner.now.count < now.objects) {
        const verdict = this.#data.isRandomField(name) ? 'unclear' : 'breaking'
        const says = 'was in every answer, and is now missing from some'
        this.#report.note({
          rule: `${noun}-optional`,
          verdict,
          site: inner.site,
          entry: now.entry as Entry,
          says,
        })
      }
    }
    for (const [name, { entry }] of fieldsOf(now)) {
      if (!entry || known.within.has(name)) continue
      this.#report.note({
        rule: `${noun}-added`,
        verdict: 'allowed',
        site: fieldSite(site, name),
        entry,
        says: 'was added',
      })
    }
  }

  #noteRemoved(place: Place, name: string): void {
    const { known, old, noise, now } = place
    const isMissingFromAnOldRun = [old, noise].some((run) => run && run.objects > 0 && !run.within.has(name))
    if (isMissingFromAnOldRun) return
    const site = fieldSite(place.site, name)
    const note = { rule: `${NOUNS[this.#part]}-removed`, site, entry: now.entry as Entry }
    if (this.#data.isRandomField(name) && known.within.get(name)?.count !== known.objects) {
      this.#report.note({
        ...note,
        verdict: 'unclear',
        says: 'is missing, but the new run did not send it as often',
      })
      return
    }
    const newPath = guessNewPath(name, known, now)
    if (!newPath) {
      const hint = 'Declare it under [renamed] if it has a new name, or under [removed] with what to fill in.'
      this.#report.note({ ...note, says: 'was removed', hint })
      return
    }
    const renamed = placeWithin(place, name, newPath) as Place
    const says = `was removed; it was likely renamed to ${show(newPath.join('.'))}`
    this.#report.note({ ...note, says, declaration: declare(site, 'renamed', pathOf(renamed.site)) })
    this.#compare(renamed)
  }
}
