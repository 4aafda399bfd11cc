import { isPromise } from '../../body/maybe-promise.js'
import { RefusalError } from '../../negotiation/refusal.js'
import { optionError } from '../../options/checks.js'
import { type GivenContext, newerName, olderName } from '../context.js'
import type { LinkConverter } from '../conversion.js'
import type { Change } from '../declare/edits.js'
import type { ChangeContext, RequestHead } from '../declare/migration.js'
import type { Direction, Plan } from './plan.js'

/** What a plan may ask of the step and the operation that it runs for. */
export interface Scope {
  /** It throws for a schema that the step does not have. */
  planOf?(schema: string, direction: Direction): Plan | undefined
  /** What `context.convert` does. */
  convert?(schema: string, value: unknown, run: Run): unknown
  readonly link: LinkConverter
  paramsOf?(path: string): RequestHead['params']
}

/** One pass of a plan over one message. */
export interface Run {
  readonly direction: Direction
  readonly context: GivenContext
  readonly scope?: Scope | undefined
  /** The changes that a request relied on. */
  readonly used?: Set<Change> | undefined
  /** The app's status, for a response. */
  readonly status?: number | undefined
  /** In a patch, a field that is absent stays as it is stored. `plain` is a PATCH that names no patch format. */
  readonly patch?: 'plain' | 'merge' | undefined
  /** Made when the first function is called. */
  functionContext?: ChangeContext | undefined
}

export const responseRun = (context: GivenContext, scope?: Scope, status?: number): Run => ({
  direction: 'response',
  context,
  scope,
  status,
})

/** Warns of a change that a message relied on, and counts it. */
export function report(change: Change, context: GivenContext): void {
  context.warn(change.warning(newerName(context)))
  context.used?.(change.id)
  if (change.newSubject) context.renamed?.(change.subject, change.newSubject)
}

/** Converts a part of a request, and then tells of each change that it relied on, once. */
export function runRequest<Result>(
  context: GivenContext,
  convert: (run: Run) => Result,
  scope?: Scope,
): Result {
  const used = new Set<Change>()
  const result = convert({ direction: 'request', context, scope, used })
  function tell<Value>(value: Value): Value {
    for (const change of [...used].sort((a, b) => a.rank - b.rank)) report(change, context)
    return value
  }
  return isPromise(result) ? (result.then(tell) as Result) : tell(result)
}

/** Refuses a value of a request, by the name that its client knows. */
export function badInput(subject: string, problem: string, context: GivenContext): RefusalError {
  const code = /^(Query|Path) parameter/.test(subject) ? 'query_parameter_invalid' : 'body_invalid'
  return new RefusalError(code, `${subject} ${problem}. Send it as version ${olderName(context)} has it.`)
}

/** A value that has no form in the other version. It is the client's fault on the way in, and else the server's. */
export function untranslatable(run: Run, change: Change, problem: string): Error {
  if (run.direction === 'request') return badInput(change.oldSubject ?? change.subject, problem, run.context)
  return optionError(change.id, `cannot convert this response: the value ${problem}`)
}
