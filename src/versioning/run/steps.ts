import type { ConversionContext, ResponseConversion } from '../conversion.js'
import type { MigrationContext } from '../declare/migration.js'
import { convertValue } from './convert.js'
import { convertJson } from './convert-json.js'
import { convertBody } from './json-patch.js'
import type { Plan } from './plan.js'
import { runRequest } from './run.js'

export function convertRequest(
  body: unknown,
  plan: Plan | undefined,
  context: MigrationContext & Partial<ConversionContext>,
): unknown {
  return plan ? runRequest(context, (run) => convertBody(body, plan, context.requestType, run)) : body
}

export function responseStep(plan: Plan): ResponseConversion {
  return {
    value: (data, context) => convertValue(data, plan, { context }),
    json: (text, context) => convertJson(text, plan, { context }),
  }
}
