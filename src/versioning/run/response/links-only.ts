import type { Conversion, ResponseConversion } from '../../conversion.js'
import { Edits } from '../../declare/edits.js'
import type { BodyEdits } from '../../declare/read-body.js'
import type { DocumentedOperation } from '../../layout.js'
import type { Plan } from '../plan.js'
import { planOfEdits } from '../plan-edits.js'
import { responseRun, type Scope } from '../run.js'
import { convertValue } from '../value/convert.js'
import { rewriteLink } from './links.js'

// Where the path names the version, a client of the newer version needs its links rewritten too.

/** A copy of some edits that has only their links, all by their current names. */
export function linksOf(edits: Edits, copies = new Map<Edits, Edits>()): Edits {
  const known = copies.get(edits)
  if (known) return known
  const copy = new Edits()
  copies.set(edits, copy)
  copy.link = edits.link
  for (const [name, held] of edits.holds) copy.holds.set(name, linksOf(held, copies))
  for (const [name, within] of edits.inner) copy.inner.set(name, linksOf(within, copies))
  return copy
}

function planOfLinks({ edits, wrapped }: BodyEdits): Plan | undefined {
  const whole = new Edits()
  whole.at(wrapped?.path ?? []).holds.set('', linksOf(edits))
  return planOfEdits(whole, 'response')
}

/** Leaves an answer in the newer shape, and passes its `links` through `context.links`. */
export function linksOnly(
  declared: BodyEdits | undefined,
  documented: DocumentedOperation | undefined,
  scope: Scope,
): Conversion['linksOnly'] {
  const documentedPlans = documented?.links?.(declared)
  const declaredPlan = declared && planOfLinks(declared)
  if (!documentedPlans && !declaredPlan) return undefined
  const sameRoutes: Scope = { ...scope, link: (url, context) => rewriteLink(url, context, (link) => link) }
  const conversions = new Map<Plan, ResponseConversion>()
  const conversionOf = (plan: Plan): ResponseConversion => ({
    // This client has relied on no change, and is told of none.
    value: (data, { version, sent, links }) =>
      convertValue(data, plan, responseRun({ version, sent, links, warn() {} }, sameRoutes)),
  })
  return (status, type) => {
    const plan = status < 400 ? (documentedPlans?.(status, type) ?? declaredPlan) : undefined
    if (plan && !conversions.has(plan)) conversions.set(plan, conversionOf(plan))
    return plan && conversions.get(plan)
  }
}
