import { fieldSite, type Site } from '../../../openapi/compare/difference.js'
import { ITEMS } from './answer.js'
import type { Shape } from './shape.js'

/** One place in the answers of all runs. `known` has what either old run has. */
export interface Place {
  readonly site: Site
  readonly known: Shape
  readonly old: Shape | undefined
  readonly noise: Shape | undefined
  readonly now: Shape
}

/** A list's items go by the name of the list, as in a declaration. */
export const siteWithin = (site: Site, step: string) => (step === ITEMS ? site : fieldSite(site, step))

/** The place within another, if both releases have it. `newPath` leads to a field that was renamed. */
export function placeWithin(
  place: Place,
  step: string,
  newPath: readonly string[] = [step],
): Place | undefined {
  const [known, now] = [place.known.within.get(step), place.now.at(newPath)]
  if (!known || !now) return undefined
  const [old, noise] = [place.old?.within.get(step), place.noise?.within.get(step)]
  // A finding goes by the name that the old client knows, and a declaration by the current one.
  const site = { ...siteWithin(place.site, step), path: newPath.reduce(siteWithin, place.site).path }
  return { site, known, now, old, noise }
}
