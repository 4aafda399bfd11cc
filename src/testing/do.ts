import { isRecord } from '../options/checks.js'
import { deprecationOf, type Spec } from '../spec/model.js'
import { list } from '../text/quote.js'
import { ArgumentError, apiCall, type Call, rawCall } from './api-call.js'
import { checkStatus, expectedErrorOf } from './catch.js'
import { send } from './client.js'
import type { Cluster } from './cluster.js'
import { Mismatch } from './mismatch.js'
import type { RunnerOptions } from './options.js'
import { namesOf } from './prerequisites.js'
import { buildRequest } from './request.js'
import type { SectionState } from './state.js'
import { checkWarnings, WARNING_KEYS, type WarningRule, warningRulesOf } from './warnings.js'

/** What all the sections of a run share. */
export interface Run {
  readonly options: RunnerOptions
  readonly spec: Spec | undefined
  readonly cluster: Cluster
}

const MODIFIERS = ['catch', 'headers', 'node_selector', ...WARNING_KEYS]

/** A test does not choose its path, so it does not have to list the warning of a deprecated one. */
function pathWarningOf({ specPath }: Call, { preferDeprecatedPaths = false }: RunnerOptions): WarningRule[] {
  const deprecation = specPath && deprecationOf(specPath)
  if (!deprecation) return []
  const { description } = deprecation
  const fits = (text: string) => (description ? text.includes(description) : /deprecat/i.test(text))
  return [
    { label: description || `that ${specPath.path} is deprecated`, isRequired: preferDeprecatedPaths, fits },
  ]
}

function expectArgumentError(makeCall: () => Call): void {
  let call: Call
  try {
    call = makeCall()
  } catch (error) {
    if (error instanceof ArgumentError) return
    throw error
  }
  throw new Mismatch(
    'The arguments fit the API',
    'an unknown or missing argument',
    `${call.method} ${call.path}`,
  )
}

export async function runDo(
  step: unknown,
  state: SectionState,
  { options, spec, cluster }: Run,
): Promise<void> {
  const [name, ...others] = isRecord(step) ? Object.keys(step).filter((key) => !MODIFIERS.includes(key)) : []
  if (!isRecord(step) || name === undefined || others.length > 0) {
    throw new Error(
      `[do] takes one API beside ${list(MODIFIERS)}, but has ${list(name ? [name, ...others] : [])}`,
    )
  }
  const given = state.resolve(step[name] ?? {})
  if (!isRecord(given)) throw new Error(`[${name}] takes an object of arguments`)
  const { ignore, ...args } = given
  const makeCall = () =>
    name === 'raw' ? rawCall(args) : apiCall(spec, name, args, options.preferDeprecatedPaths ?? false)
  const headers = state.resolve(step.headers ?? {})
  const selector = state.resolve(step.node_selector ?? {})
  const warnings = warningRulesOf({
    ...step,
    warnings: state.resolve(step.warnings),
    allowed_warnings: state.resolve(step.allowed_warnings),
  })
  state.request = undefined
  state.response = undefined
  if (step.catch === 'param') return expectArgumentError(makeCall)

  const expectedError = 'catch' in step ? expectedErrorOf(step.catch) : undefined
  const call = makeCall()
  state.request = buildRequest(call, headers, options)
  const response = await send(await cluster.select(selector), state.request, {
    timeoutMs: options.timeoutMs,
  })
  state.response = response
  checkStatus(response, expectedError, [
    ...namesOf(ignore).map(Number),
    ...(call.method === 'HEAD' ? [404] : []),
  ])
  // Nothing on the wire tells a compatibility warning from another, and the old tests could foresee neither.
  checkWarnings(
    response.warnings,
    [...warnings, ...pathWarningOf(call, options)],
    options.compatibleWith !== undefined,
  )
}
