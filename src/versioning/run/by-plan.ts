import type { GivenContext } from '../context.js'
import type { ResponseConversion } from '../conversion.js'
import { type Plan, plansWithin } from './plan.js'
import { convertBody } from './request/json-patch.js'
import { responseRun, runRequest, type Scope } from './run.js'
import { convertJson } from './text/convert-json.js'
import { convertValue } from './value/convert.js'

function needsContext({ fillings, moves, converter, text, union, entry }: Plan): boolean {
  const hasFunction = fillings.some(({ filling }) => typeof filling === 'function')
  return hasFunction || moves.some(({ fallback }) => fallback) || !!(converter ?? text ?? union ?? entry)
}

/** Whether a plan, and all within it, can run without the context of its own step. */
export function isSelfContained(plan: Plan): boolean {
  for (const each of plansWithin(plan)) if (needsContext(each)) return false
  return true
}

export function requestByPlan(body: unknown, plan: Plan | undefined, context: GivenContext): unknown {
  return plan ? runRequest(context, (run) => convertBody(body, plan, context.requestType, run)) : body
}

export function responseByPlan(plan: Plan, scope?: Scope, status?: number): ResponseConversion {
  const isForEachItem = !plan.changesValue || (plan.converter?.isForItems === true && !plan.retype)
  return {
    value: (data, context) => convertValue(data, plan, responseRun(context, scope, status)),
    json: (text, context) => convertJson(text, plan, responseRun(context, scope, status)),
    convertsItems: !!plan.items && !plan.tuple && isForEachItem,
    outline: { plan },
    isFusable: isSelfContained(plan),
  }
}
