import { declare, fieldSite, pathOf, type Site, show, showAll } from '../../openapi/compare/difference.js'
import type { Entry } from '../read/run.js'
import { ITEMS, type Part } from './answer.js'
import { ANY_KEY } from './calls.js'
import { guessEnvelope, guessNewPath, guessRetyping } from './guesses.js'
import { TIME_FORMATS } from './ids-and-times.js'
import { isLinkLike } from './links.js'
import type { Note, Report } from './report.js'
import { fieldsOf, type Shape } from './shape.js'
import type { TestData } from './test-data.js'

/** One place in the answers of all three runs. `known` has both old runs, and `noise` only the second. */
export interface Place {
  readonly site: Site
  readonly known: Shape
  readonly old: Shape | undefined
  readonly noise: Shape | undefined
  readonly now: Shape
}

export const siteWithin = (site: Site, step: string) => (step === ITEMS ? site : fieldSite(site, step))

export const functionsFor = (site: Site) =>
  site.declaredAt && [...site.declaredAt, 'converted', ...(site.path.length > 0 ? [pathOf(site)] : [])]

/** The place within another, if both releases have it. `newPath` leads to a field that was renamed. */
function placeWithin(place: Place, step: string, newPath: readonly string[] = [step]): Place | undefined {
  const [known, now] = [place.known.within.get(step), place.now.at(newPath)]
  if (!known || !now) return undefined
  const [old, noise] = [place.old?.within.get(step), place.noise?.within.get(step)]
  // A finding goes by the name that the old client knows, and a declaration by the current one.
  const site = { ...siteWithin(place.site, step), path: newPath.reduce(siteWithin, place.site).path }
  return { site, known, now, old, noise }
}

const isTimeFormat = (format: string) => TIME_FORMATS.some((time) => time === format)
const isLink = (format: string) => format.startsWith('/')

/** Compares the fields, kinds and formats of all that one operation answers with one status. */
export class StructureCheck {
  readonly #report: Report
  readonly #data: TestData
  readonly #part: Part
  readonly #noun: 'header' | 'property'

  constructor(report: Report, data: TestData, part: Part) {
    this.#report = report
    this.#data = data
    this.#part = part
    this.#noun = part === 'headers' ? 'header' : 'property'
  }

  compareWhole(place: Place): void {
    const { site, known, now } = place
    const isError = site.declaredAt?.[0] === 'errors'
    const envelope = this.#part === 'body' && !isError ? guessEnvelope(known, now) : undefined
    if (!envelope) {
      this.#compare(place)
      return
    }
    const { word, key } = envelope
    const mend = { entry: now.entry as Entry, declaration: declare(site, word, key) }
    const guess = word === 'wrapped' ? `likely under ${show(key)} now` : 'likely the whole body now'
    if (word === 'unwrapped' || known.kinds.has('object')) {
      const names = word === 'unwrapped' ? [key] : fieldsOf(known).map(([name]) => name)
      for (const name of names.filter((gone) => !now.within.has(gone)))
        this.#report.note({
          rule: 'property-removed',
          site: fieldSite(site, name),
          says: `was removed; it is ${guess}`,
          ...mend,
        })
    } else
      this.#report.note({ rule: 'type-changed', site, says: `is no list any more; it is ${guess}`, ...mend })
    // What else differs is worth knowing before the envelope is declared.
    if (word === 'wrapped' && known.kinds.has('object')) this.#compareFields({ ...place, now: envelope.now })
    else if (word === 'wrapped') this.#compare({ ...place, now: envelope.now })
    else {
      this.#compare(placeWithin(place, key, []) as Place)
      for (const [name] of fieldsOf(known))
        if (name !== key && !now.within.has(name)) this.#noteRemoved(place, name)
    }
  }

  #compare(place: Place): void {
    const { site, known, now } = place
    this.#compareKinds(place)
    this.#compareFormats(place)
    if (known.objects > 0 && now.objects > 0) this.#compareFields(place)
    const items = placeWithin(place, ITEMS)
    if (items) this.#compare(items)
    const entry = now.kinds.get('list')
    if (!items && entry && known.within.has(ITEMS))
      this.#report.note({
        rule: 'items-not-compared',
        verdict: 'unclear',
        site,
        entry,
        says: 'had items, and is always empty now',
      })
  }

  #compareKinds({ site, known, now }: Place): void {
    const oldKinds = [...known.kinds.keys()].filter((kind) => kind !== 'null').sort()
    if (known.kinds.size === 0) return
    for (const [kind, entry] of now.kinds) {
      if (known.kinds.has(kind)) continue
      if (kind === 'null') {
        const blank = known.examples.find((value) => value === '' || value === 0 || value === false)
        const declaration = blank === undefined ? undefined : declare(site, 'defaults', { response: blank })
        this.#report.note({ rule: 'null-added', site, entry, says: 'can now be null', declaration })
      } else if (oldKinds.length === 0) {
        const says = `was always null, so its kind is not known; it is now ${show(kind)}`
        this.#report.note({ rule: 'type-changed', verdict: 'unclear', site, entry, says })
      } else {
        const says = `was ${showAll(oldKinds)}, and is now ${show(kind)}`
        this.#report.note({ rule: 'type-changed', site, entry, says, ...retypingOf(site, known, now) })
      }
    }
  }

  #compareFormats({ site, known, now }: Place): void {
    const oldFormats = [...known.formats.keys()].filter((format) => format !== 'null').sort()
    const isText = (format: string) => !/^(?:unix|number|boolean|null)/.test(format)
    if (oldFormats.length === 0) return
    for (const [format, entry] of now.formats) {
      if (known.formats.has(format) || format === 'null') continue
      if (oldFormats.every(isLink) && isText(format) && !oldFormats.some((old) => isLinkLike(format, old))) {
        const says = `was a link like ${showAll(oldFormats)}, and is now ${isLink(format) ? `like ${show(format)}` : 'no link to this API'}`
        this.#report.note({ rule: 'link-changed', site, entry, says, ...linkMendOf(site, this.#part) })
      }
      // Any large number may look like a time, so only another unit counts there.
      const isOtherTime = isText(format)
        ? oldFormats.every(isText)
        : isTimeFormat(format) && !oldFormats.some(isText)
      if (oldFormats.every(isTimeFormat) && isOtherTime) {
        const says = `had the format ${showAll(oldFormats)}, and now has ${show(format)}`
        this.#report.note({ rule: 'format-changed', site, entry, says, functionsAt: functionsFor(site) })
      }
    }
  }

  #compareFields(place: Place): void {
    const { site, known, now } = place
    for (const [name, field] of fieldsOf(known)) {
      const inner = placeWithin(place, name)
      if (inner) this.#compare(inner)
      if (name === ANY_KEY) continue
      if (!inner) this.#noteRemoved(place, name)
      else if (field.count === known.objects && inner.now.count < now.objects) {
        const verdict = this.#data.isRandomField(name) ? 'unclear' : 'breaking'
        const says = 'was in every answer, and is now missing from some'
        this.#report.note({
          rule: `${this.#noun}-optional`,
          verdict,
          site: inner.site,
          entry: now.entry as Entry,
          says,
        })
      }
    }
    for (const [name, { entry }] of fieldsOf(now))
      if (entry && !known.within.has(name))
        this.#report.note({
          rule: `${this.#noun}-added`,
          verdict: 'allowed',
          site: fieldSite(site, name),
          entry,
          says: 'was added',
        })
  }

  #noteRemoved(place: Place, name: string): void {
    const { known, old, noise, now } = place
    // One of the old runs lacks it too.
    if ([old, noise].some((run) => run && run.objects > 0 && !run.within.has(name))) return
    const site = fieldSite(place.site, name)
    const note = { rule: `${this.#noun}-removed`, site, entry: now.entry as Entry }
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
    const declaration = declare(site, 'renamed', pathOf(newPath.reduce(fieldSite, place.site)))
    this.#report.note({
      ...note,
      says: `was removed; it was likely renamed to ${show(newPath.join('.'))}`,
      declaration,
    })
    this.#compare(placeWithin(place, name, newPath) as Place)
  }
}

type Mend = Pick<Note, 'declaration' | 'functionsAt' | 'hint'>

function retypingOf(site: Site, old: Shape, now: Shape): Mend {
  const retyping = site.path.length > 0 ? guessRetyping(old, now) : undefined
  return retyping ? { declaration: declare(site, 'retyped', retyping) } : { functionsAt: functionsFor(site) }
}

export function linkMendOf(site: Site, part: Part): Mend {
  if (part === 'headers')
    return { hint: 'A link is converted back once its route and query are declared, as with [was].' }
  return { declaration: declare({ ...site, path: [] }, 'links', [pathOf(site)]) }
}

/** A field that one call always had and now never has, or has as another kind. Other calls may hide that. */
export interface CallDifference {
  readonly path: readonly string[]
  readonly entry: Entry
  /** Undefined where the field is gone. */
  readonly kinds?: { readonly old: readonly string[]; readonly now: readonly string[] }
}

const kindsOf = ({ kinds }: Shape) => [...kinds.keys()].filter((kind) => kind !== 'null').sort()

export function findCallDifferences(
  old: Shape,
  noise: Shape | undefined,
  now: Shape,
  path: readonly string[] = [],
): CallDifference[] {
  const kinds = { old: kindsOf(old), now: kindsOf(now) }
  const isKnown = (kind: Parameters<Shape['kinds']['has']>[0]) =>
    old.kinds.has(kind) || noise?.kinds.has(kind)
  if (kinds.old.length > 0 && kinds.now.length > 0 && !kinds.now.some(isKnown))
    return [{ path, kinds, entry: now.entry as Entry }]
  return [...old.within].flatMap(([step, inner]): CallDifference[] => {
    const [again, newer] = [noise?.within.get(step), now.within.get(step)]
    if (newer) return findCallDifferences(inner, again, newer, [...path, step])
    const wasAlways = inner.count === old.objects && (again?.count ?? 0) === (noise?.objects ?? 0)
    const isField = step !== ITEMS && step !== ANY_KEY
    return isField && wasAlways && now.objects > 0
      ? [{ path: [...path, step], entry: now.entry as Entry }]
      : []
  })
}
