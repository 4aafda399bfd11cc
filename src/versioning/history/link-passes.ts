import type { LinkConverter, Outline, ResponseConversion } from '../conversion.js'
import { responseByPlan } from '../run/by-plan.js'
import { allOf, carry, declaredIn, type LinkPlaces, without } from '../run/response/link-places.js'

/** What one step does to one kind of answer. */
export interface AnswerStep {
  readonly outline: Outline | undefined
  readonly link: LinkConverter | undefined
}

/**
 * For each of an answer's steps, the oldest first: a pass that comes before the step, and converts the links which
 * only other steps declare.
 */
export function linkPasses(steps: readonly AnswerStep[]): (ResponseConversion | undefined)[] {
  const own = steps.map(({ outline }) => declaredIn(outline))
  if (!own.some(Boolean)) return []

  // Each list has, for each step, the links in an answer of that step's newer version.
  const fromOlder: LinkPlaces[] = []
  for (const [at, { outline }] of steps.entries())
    fromOlder[at] = carry(allOf(fromOlder[at - 1], own[at - 1]), outline, 'newer')
  const fromNewer: LinkPlaces[] = []
  for (let at = steps.length - 1; at > 0; at--)
    fromNewer[at - 1] = carry(allOf(fromNewer[at], own[at]), steps[at]?.outline, 'older')

  return steps.map(({ link }, at) => {
    const plan = link && without(allOf(fromOlder[at], fromNewer[at]), own[at])
    return plan && responseByPlan(plan, { link })
  })
}
