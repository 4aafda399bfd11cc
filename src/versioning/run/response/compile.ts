import { stringifyJson } from '../../../body/json-codecs.js'
import type { Conversion, ResponseConversion } from '../../conversion.js'
import type { Change } from '../../declare/edits.js'
import type { BodyEdits } from '../../declare/read-body.js'
import { remember } from '../../remember.js'
import { responseByPlan } from '../by-plan.js'
import { hasLines } from '../envelope.js'
import type { Operation } from '../operation.js'
import type { Plan } from '../plan.js'
import { report } from '../run.js'
import { withEnvelopeAdvice } from './advice.js'
import { forEachLine, functionResponse, withEnvelopes } from './body.js'
import { ErrorRenamer } from './error-names.js'
import { RequestNames } from './request-names.js'

const EVENT_STREAM = 'text/event-stream'
/** An error in one of these has no fields to convert. */
const PROSE = /^text\/(html|plain)$|^$/
const NO_CONTENT = 204

const FIELD_NAMES: Change = {
  id: 'errors.fieldNames',
  rank: 3,
  subject: 'An error',
  warning: (newer) => `The error names a field that has another name in version ${newer}.`,
}

const ERROR_FORMAT: Change = {
  id: 'errors',
  rank: 3,
  subject: 'An error',
  warning: (newer) => `The error has another format or status in version ${newer}.`,
}

/** A client that gets an error is sure to read it, so it is warned where that was converted. */
function reporting({ outline, value }: ResponseConversion): ResponseConversion {
  return {
    outline,
    value(data, context) {
      const result = value(data, context)
      if (result !== data) report(ERROR_FORMAT, context)
      return result
    },
  }
}

/** One kind of answer of an operation. */
interface Answer {
  readonly status: number
  readonly declared: BodyEdits | undefined
  /** The plan that a document has for it. */
  readonly documented: Plan | undefined
  readonly framing: 'whole' | 'lines' | 'events'
}

/** Puts the fields that an error names into the client's names, before the error itself is converted. */
function withOldNames(
  inner: ResponseConversion | undefined,
  { edits, step, requestPlans, queryPlan, scope }: Operation,
  status: number,
): ResponseConversion | undefined {
  const places = step.errors?.fieldNames ?? []
  const bodyPlan = requestPlans?.planFor(undefined)
  const envelope = edits.request?.wrapped ?? edits.request?.unwrapped
  const hasNames = (bodyPlan ?? queryPlan ?? envelope) !== undefined || edits.moved.length > 0
  if (places.length === 0 || !hasNames) return inner
  const renamer = new ErrorRenamer(new RequestNames(edits, bodyPlan, queryPlan, scope), status)
  return {
    outline: inner?.outline,
    value(data, context) {
      const renamed = renamer.rename(data, places)
      if (stringifyJson(renamed) !== stringifyJson(data)) report(FIELD_NAMES, context)
      return inner ? inner.value(renamed, context) : renamed
    },
  }
}

function compileAnswer(operation: Operation, answer: Answer): ResponseConversion | undefined {
  const { scope, step } = operation
  const { status, declared, documented, framing } = answer
  const plan = documented ?? (declared && step.planners.response.planOf([declared.edits]))
  let inner = plan && responseByPlan(plan, scope, status)
  if (!declared) return inner
  if (plan && inner && !documented && status < 400) inner = withEnvelopeAdvice(inner, plan)
  inner = functionResponse(declared, scope, status) ?? inner
  if (status >= 400) inner = withOldNames(inner && reporting(inner), operation, status)
  const whole = withEnvelopes(inner, declared, status >= 300 || framing === 'events')
  const isPerLine = framing === 'lines' && (whole !== inner || declared.edits.converted)
  return whole && isPerLine ? forEachLine(whole) : whole
}

/** Where a 204 has taken the place of an answer with a body, the old client gets what is declared to be filled in. */
function compileMadeBody(operation: Operation): ResponseConversion | undefined {
  const { response, statuses } = operation.edits
  const isFilled =
    response?.edits.converted ?? response?.edits.removed.some(({ filling }) => filling !== undefined)
  if (!response || !isFilled || (statuses.get(NO_CONTENT) ?? NO_CONTENT) === NO_CONTENT) return undefined
  const declared = { ...response, wrapped: undefined }
  const made = compileAnswer(operation, {
    status: NO_CONTENT,
    declared,
    documented: undefined,
    framing: 'whole',
  })
  return made && { ...made, makesBody: true }
}

function framingOf(type: string): Answer['framing'] {
  if (type === EVENT_STREAM) return 'events'
  return hasLines(type) ? 'lines' : 'whole'
}

function compileBodies(operation: Operation): Conversion['response'] {
  const { edits, match, step } = operation
  const documentedPlans = match.documented?.response(edits.response, step.errors)
  if (!edits.response && !step.errors && !documentedPlans) return undefined
  const madeBody = compileMadeBody(operation)
  const known = new Map<Plan | undefined, Map<string, ResponseConversion | undefined>>()
  return (status, type) => {
    if (status === NO_CONTENT) return madeBody
    const isError = status >= 400
    const declared = isError ? step.errors : edits.response
    if (type === EVENT_STREAM && (isError || !declared)) return undefined
    const documented = documentedPlans?.(status, type)
    if (isError && !documented && PROSE.test(type)) return undefined
    const framing = framingOf(type)
    const byKind = remember(known, documented, () => new Map())
    return remember(byKind, framing + status, () =>
      compileAnswer(operation, { status, declared, documented, framing }),
    )
  }
}

/** Compiles what a step does to one operation's answers. `headers` is the conversion of their headers. */
export function compileResponse(operation: Operation, headers: Conversion['responseHeaders']): Conversion {
  const ofErrors = operation.step.errors?.statuses ?? new Map<number, number>()
  const statuses = new Map([...ofErrors, ...operation.edits.statuses])
  const reportingStatus: typeof headers = (header, status, context) => {
    if (ofErrors.has(status) && !operation.edits.statuses.has(status)) report(ERROR_FORMAT, context)
    return headers?.(header, status, context) ?? {}
  }
  return {
    responseHeaders: ofErrors.size > 0 ? reportingStatus : headers,
    response: compileBodies(operation),
    status: statuses.size > 0 ? (status) => statuses.get(status) ?? status : undefined,
  }
}
