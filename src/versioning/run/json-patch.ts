import { isPlainObject } from '../../body/plain-data.js'
import { RefusalError } from '../../negotiation/refusal.js'
import { quote } from '../../text/quote.js'
import { type Fields, type Path, startsWith } from '../declare/field-path.js'
import { convertValue } from './convert.js'
import { planAt } from './moves.js'
import type { Plan } from './plan.js'
import type { Run } from './run.js'

export const JSON_PATCH = 'application/json-patch+json'
export const MERGE_PATCH = 'application/merge-patch+json'

/** Where a pointer leads in the current major. A removed field has no path. */
export interface Target {
  readonly path?: Path
  readonly plan?: Plan | undefined
}

// RFC 6901 §4.
const stepsOf = (pointer: string) =>
  pointer
    .split('/')
    .slice(1)
    .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'))
const pointerOf = (path: Path) =>
  path.map((step) => `/${step.replaceAll('~', '~0').replaceAll('/', '~1')}`).join('')

const MAX_STEPS = 100

/** For each number of steps that are left, where they lead from a union. Unions within unions would multiply. */
export type Followed = Map<object, Target | undefined>[]

/** Undefined where the answer depends on the stored document, or is more than one place. */
export function follow(
  steps: Path,
  plan: Plan | undefined,
  run: Run,
  followed: Followed = [],
): Target | undefined {
  const [step] = steps
  if (!plan || step === undefined) return { path: steps, plan }
  if (plan.converter || steps.length > MAX_STEPS) return undefined
  if (plan.union) return plan.union.follow(steps, run, followed)
  const then = (taken: number, path: Path, within: Plan | undefined) => {
    const rest = follow(steps.slice(taken), within, run, followed)
    return rest?.path ? { path: [...path, ...rest.path], plan: rest.plan } : rest
  }
  if (plan.moves.some(({ from }) => from.length > steps.length && startsWith(from, steps))) return undefined
  const [move] = plan.moves
    .filter(({ from }) => startsWith(steps, from))
    .sort((a, b) => b.from.length - a.from.length)
  const field = plan.fields.get(step)
  const change = move?.change ?? field?.change
  if (change) run.used?.add(change)
  if (move) return then(move.from.length, move.to, planAt(plan, move.to))
  if (field) return field.name === undefined ? {} : then(1, [field.name], field.plan)
  const item = /^(\d+|-)$/.test(step) ? plan.itemAt(Number(step)) : undefined
  return then(1, [step], item ?? plan.entry?.(step))
}

function convertOperation(operation: unknown, plan: Plan, run: Run): unknown[] {
  const isPointer = (text: unknown): text is string => typeof text === 'string' && /^(\/|$)/.test(text)
  // What is no operation is left for the app to refuse.
  if (!isPlainObject(operation) || !isPointer(operation.path)) return [operation]
  const { op, path, from } = operation
  const refusal = (pointer: string) => {
    const { version } = run.context
    const detail = `The patch cannot be converted from version ${version} at ${quote(pointer)}. Replace the object that holds it, or send the patch in version ${version + 1}.`
    return new RefusalError('body_invalid', detail)
  }
  const target = follow(stepsOf(path), plan, run)
  if (!target) throw refusal(path)
  const result: Fields = { ...operation, path: target.path && pointerOf(target.path) }
  if ((op === 'move' || op === 'copy') && isPointer(from)) {
    const source = follow(stepsOf(from), plan, run)
    if (!source || (target.path && (!source.path || source.plan !== target.plan))) throw refusal(from)
    if (!target.path)
      return op === 'move' && source.path ? [{ op: 'remove', path: pointerOf(source.path) }] : []
    result.from = pointerOf(source.path as Path)
  }
  if (!target.path) return []
  if ('value' in operation) result.value = convertValue(operation.value, target.plan, run)
  return [result]
}

/** Converts a request's body, which may be a patch of the document that the plan is for. */
export function convertBody(body: unknown, plan: Plan, type: string | undefined, run: Run): unknown {
  if (type === JSON_PATCH && Array.isArray(body)) {
    return body.flatMap((operation) => convertOperation(operation, plan, run))
  }
  return convertValue(body, plan, type === MERGE_PATCH ? { ...run, isPartial: true } : run)
}
