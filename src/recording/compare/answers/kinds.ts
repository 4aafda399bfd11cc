// What one value is: its kind, the format of a time, and the form of a link.
import { declare, pathOf, type Site, show, showAll } from '../../../openapi/compare/difference.js'
import { TIME_FORMATS } from '../../ids-and-times.js'
import type { Mend, Report } from '../report.js'
import type { Part } from './answer.js'
import { guessRetyping } from './guesses.js'
import { isLinkLike } from './links.js'
import type { Place } from './place.js'
import { kindsOf } from './shape.js'

const functionsFor = (site: Site): Mend => ({
  functionsAt: site.declaredAt && [
    ...site.declaredAt,
    'converted',
    ...(site.path.length > 0 ? [pathOf(site)] : []),
  ],
})

export function linkMendOf(site: Site, part: Part): Mend {
  if (part === 'headers') return { hint: 'A link is converted back once its route and query are declared.' }
  return { declaration: declare({ ...site, path: [] }, 'links', [pathOf(site)]) }
}

export function compareKinds({ site, known, now }: Place, report: Report): void {
  if (known.kinds.size === 0) return
  const oldKinds = kindsOf(known)
  for (const [kind, entry] of now.kinds) {
    if (known.kinds.has(kind)) continue
    if (kind === 'null') {
      const blank = known.examples.find((value) => value === '' || value === 0 || value === false)
      const declaration = blank === undefined ? undefined : declare(site, 'defaults', { response: blank })
      report.note({ rule: 'null-added', site, entry, says: 'can now be null', declaration })
    } else if (oldKinds.length === 0) {
      const says = `was always null, so its kind is not known; it is now ${show(kind)}`
      report.note({ rule: 'type-changed', verdict: 'unclear', site, entry, says })
    } else {
      const retyping = site.path.length > 0 ? guessRetyping(known, now) : undefined
      const mend = retyping ? { declaration: declare(site, 'retyped', retyping) } : functionsFor(site)
      report.note({
        rule: 'type-changed',
        site,
        entry,
        says: `was ${showAll(oldKinds)}, and is now ${show(kind)}`,
        ...mend,
      })
    }
  }
}

const isTime = (format: string) => TIME_FORMATS.some((time) => time === format)
const isLink = (format: string) => format.startsWith('/')
const isOfString = (format: string) => !/^(?:unix|number|boolean)/.test(format)

function isOtherTime(oldFormats: readonly string[], format: string): boolean {
  if (!oldFormats.every(isTime)) return false
  // Any large number may look like a time, so among numbers only another unit counts.
  return isOfString(format) ? oldFormats.every(isOfString) : isTime(format) && !oldFormats.some(isOfString)
}

const isOtherLink = (oldFormats: readonly string[], format: string) =>
  isOfString(format) && oldFormats.every((old) => isLink(old) && !isLinkLike(format, old))

export function compareFormats({ site, known, now }: Place, part: Part, report: Report): void {
  const oldFormats = [...known.formats.keys()].sort()
  if (oldFormats.length === 0) return
  for (const [format, entry] of now.formats) {
    if (known.formats.has(format)) continue
    if (isOtherLink(oldFormats, format)) {
      const is = isLink(format) ? `like ${show(format)}` : 'no link to this API'
      const says = `was a link like ${showAll(oldFormats)}, and is now ${is}`
      report.note({ rule: 'link-changed', site, entry, says, ...linkMendOf(site, part) })
    } else if (isOtherTime(oldFormats, format)) {
      const says = `had the format ${showAll(oldFormats)}, and now has ${show(format)}`
      report.note({ rule: 'format-changed', site, entry, says, ...functionsFor(site) })
    }
  }
}
