import type { Chunk } from '../../../body/chunks.js'
import type { ContextAt } from '../../context.js'
import type { ResponseConversion } from '../../conversion.js'
import { type Path, startsWith } from '../../declare/field-path.js'
import { responseByPlan } from '../by-plan.js'
import { contentOf, wrap, wrapJson } from '../envelope.js'
import { CANNOT_FUSE, type Plan } from '../plan.js'
import { withEnvelopeAdvice } from '../response/advice.js'
import { reportEnvelopes } from '../response/body.js'
import { unwrapJson } from '../text/unwrap-json.js'
import { fusePlans } from './plans.js'

/** One pass over an answer, which may do the work of several conversions. */
export interface Pass {
  value(data: unknown, contextAt: ContextAt): unknown
  json?(text: string, contextAt: ContextAt): Chunk | undefined
}

/** Takes the value at `from`, converts it by `plan`, and puts the result at `to`. */
interface Work {
  readonly from: Path
  readonly plan: Plan | undefined
  readonly to: Path
}

interface Part {
  readonly index: number
  readonly conversion: ResponseConversion
}

/** Neighbours among the conversions. Without `work`, it is one that cannot be fused. */
interface Group {
  readonly parts: readonly Part[]
  readonly work: Work | undefined
}

/** Whether a plan does nothing on the way to this path, so that an envelope can be passed before it as well as after. */
function leavesWayTo(plan: Plan | undefined, [step, ...rest]: Path): boolean {
  if (!plan || step === undefined) return true
  const field = plan.fields.get(step)
  const isInTheWay = plan.changesValue || plan.moves.length + plan.fillings.length > 0 || /^\d+$/.test(step)
  return !isInTheWay && !field?.change && !field?.isContested && leavesWayTo(field?.plan, rest)
}

const planWithin = (plan: Plan | undefined, path: Path) =>
  path.reduce((outer, step) => outer?.fields.get(step)?.plan, plan)

/** The older step sees the newer one's result in its envelope, and looks either into that result or at the envelope. */
function join(newer: Work, older: Work): Work | undefined {
  if (!startsWith(older.from, newer.to) && !startsWith(newer.to, older.from)) return undefined
  const inwards = older.from.slice(newer.to.length)
  const outwards = newer.to.slice(older.from.length)
  if (!leavesWayTo(newer.plan, inwards) || !leavesWayTo(older.plan, outwards)) return undefined
  const plan = fusePlans(planWithin(newer.plan, inwards), planWithin(older.plan, outwards))
  if (plan?.sequence) return undefined
  return { from: [...newer.from, ...inwards], plan, to: [...older.to, ...outwards] }
}

/** Joins neighbours wherever it can. It works by halves, so that a long history is not copied at each step. */
function joinAll(groups: Group[]): Group[] {
  if (groups.length < 2) return groups
  const half = groups.length >> 1
  const newer = joinAll(groups.slice(0, half))
  const older = joinAll(groups.slice(half))
  const [before, after] = [newer.at(-1), older[0]] as [Group, Group]
  const work = before.work && after.work && join(before.work, after.work)
  if (!work) return [...newer, ...older]
  return [...newer.slice(0, -1), { parts: [...before.parts, ...after.parts], work }, ...older.slice(1)]
}

function unlessUnfusable<Result>(work: () => Result): Result | undefined {
  try {
    return work()
  } catch (error) {
    if (error === CANNOT_FUSE) return undefined
    throw error
  }
}

function fusedPass(parts: readonly Part[], { from, plan, to }: Work): Pass {
  let inner = plan && responseByPlan(plan)
  if (plan && inner && parts.some(({ conversion }) => conversion.advises))
    inner = withEnvelopeAdvice(inner, plan)
  const enveloped = parts.flatMap(({ index, conversion: { outline } }) =>
    outline?.wrapped || outline?.unwrapped ? { index, outline } : [],
  )
  const report = (contextAt: ContextAt) => {
    for (const { index, outline } of enveloped) reportEnvelopes(outline, contextAt(index))
  }
  const { index: first } = parts[0] as Part
  return {
    value(data, contextAt) {
      const content = contentOf(data, from)
      const result =
        inner && content !== undefined
          ? unlessUnfusable(() => inner.value(content, contextAt(first)))
          : content
      // Each step knows best what a missing envelope means.
      if (result === undefined)
        return parts.reduce((value, { index, conversion }) => conversion.value(value, contextAt(index)), data)
      report(contextAt)
      return wrap(result, to)
    },
    json(text, contextAt) {
      const content = unwrapJson(text, from)
      const result =
        inner && content ? unlessUnfusable(() => inner.json?.(content, contextAt(first))) : content
      if (result === undefined) return undefined
      report(contextAt)
      return wrapJson(result, to)
    },
  }
}

function passOf({ parts, work }: Group): Pass {
  if (work && parts.length > 1) return fusedPass(parts, work)
  const { index, conversion } = parts[0] as Part
  return {
    value: (data, contextAt) => conversion.value(data, contextAt(index)),
    json: conversion.json && ((text, contextAt) => conversion.json?.(text, contextAt(index))),
  }
}

function workOf({ isFusable, outline }: ResponseConversion): Work | undefined {
  if (!isFusable || !outline) return undefined
  return { from: outline.wrapped?.path ?? [], plan: outline.plan, to: outline.unwrapped?.path ?? [] }
}

/** The fewest passes that do what these conversions do in turn, the newest first. */
export function fuseResponses(conversions: readonly ResponseConversion[]): Pass[] {
  const groups = conversions.map((conversion, index) => ({
    parts: [{ index, conversion }],
    work: workOf(conversion),
  }))
  return joinAll(groups).map(passOf)
}
