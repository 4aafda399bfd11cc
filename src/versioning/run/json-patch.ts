import { stringifyJson } from '../../body/json-codecs.js'
import { isPlainObject } from '../../body/plain-data.js'
import { RefusalError } from '../../negotiation/refusal.js'
import { quote } from '../../text/quote.js'
import { newerName, olderName } from '../context.js'
import { type Fields, isSamePath, type Path, startsWith } from '../declare/field-path.js'
import { convertValue } from './convert.js'
import { fillingFor } from './fill.js'
import { type Plan, type PlanChoice, planAt } from './plan.js'
import { isListType } from './retype.js'
import { call, type Run, responseRun } from './run.js'

export const JSON_PATCH = 'application/json-patch+json'
export const MERGE_PATCH = 'application/merge-patch+json'

// RFC 6901 §4.
export const stepsOf = (pointer: string) =>
  pointer
    .split('/')
    .slice(1)
    .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'))
export const pointerOf = (path: Path) =>
  path.map((step) => `/${step.replaceAll('~', '~0').replaceAll('/', '~1')}`).join('')

export const isPointer = (text: unknown): text is string => typeof text === 'string' && /^(\/|$)/.test(text)

const MAX_STEPS = 100

/** An object on a pointer's way that has fillings: its path in the newer version, and the old steps below it. */
interface Holder {
  readonly plan: Plan
  readonly path: Path
  readonly steps: Path
}

/** Where a pointer leads in the newer version. A removed field has no path. */
interface Destination {
  readonly path?: Path | undefined
  readonly plan?: Plan | undefined
  readonly holders: readonly Holder[]
}

function agree(a: Destination | undefined, b: Destination | undefined): boolean {
  if (!a || !b || a.plan !== b.plan) return false
  return a.path && b.path ? isSamePath(a.path, b.path) : a.path === b.path
}

/** Follows one pointer through a plan. */
class Follower {
  readonly #run: Run
  /** For each number of steps that are left, where they lead from a union. Unions within unions would multiply. */
  readonly #followed: Map<PlanChoice, Destination | undefined>[] = []

  constructor(run: Run) {
    this.#run = run
  }

  /** Undefined where the answer depends on the stored document, or is more than one place. */
  follow(steps: Path, plan: Plan | undefined): Destination | undefined {
    const [step] = steps
    if (!plan || step === undefined) return { path: steps, plan, holders: [] }
    const changesForm = plan.retype && (isListType(plan.retype.from) || isListType(plan.retype.to))
    if (plan.converter || changesForm || steps.length > MAX_STEPS) return undefined
    if (plan.union) return this.#throughUnion(steps, plan.union)
    if (plan.moves.some(({ from }) => from.length > steps.length && startsWith(from, steps))) return undefined

    const { taken, path, within } = this.#firstStep(steps, step, plan)
    const holders = plan.fillings.length > 0 ? [{ plan, path: [], steps }] : []
    const rest = path && this.follow(steps.slice(taken), within)
    if (!path || !rest) return path ? undefined : { holders }
    const whole = rest.path && [...path, ...rest.path]
    // The newer version keeps a field in this object that the client knows from another place.
    if (whole && plan.moves.some(({ to }) => to.length > whole.length && startsWith(to, whole)))
      return undefined
    const below = rest.holders.map((holder) => ({ ...holder, path: [...path, ...holder.path] }))
    return { path: whole, plan: rest.plan, holders: [...holders, ...below] }
  }

  #firstStep(
    steps: Path,
    step: string,
    plan: Plan,
  ): { taken: number; path?: Path; within?: Plan | undefined } {
    const move = plan.moves.find(({ from }) => startsWith(steps, from))
    const field = plan.fields.get(step)
    const change = move?.change ?? field?.change
    if (change) this.#run.used?.add(change)
    if (move) return { taken: move.from.length, path: move.to, within: planAt(plan, move.to) }
    if (field)
      return field.name === undefined ? { taken: 1 } : { taken: 1, path: [field.name], within: field.plan }
    const item = /^(\d+|-)$/.test(step) ? plan.itemAt(Number(step)) : undefined
    return { taken: 1, path: [step], within: item ?? plan.entry?.(step) }
  }

  #throughUnion(steps: Path, union: PlanChoice): Destination | undefined {
    const known = this.#followed[steps.length] ?? new Map<PlanChoice, Destination | undefined>()
    this.#followed[steps.length] = known
    if (known.has(union)) return known.get(union)
    const [first, ...others] = union.branches.map((branch) => this.follow(steps, branch))
    const isComputed = ({ plan }: Holder) =>
      plan.fillings.some(({ filling }) => typeof filling === 'function')
    const computes = (one: Destination | undefined) =>
      one?.holders
        .filter(isComputed)
        .map(({ plan }) => plan.fillings.map(({ change }) => change.id))
        .join()
    const isSettled = others.every((other) => agree(first, other) && computes(first) === computes(other))
    return known.set(union, isSettled ? first : undefined).get(union)
  }
}

/** Whether a stored value equals the converted one exactly where the old client would see the one that it sent. */
function isComparable(value: unknown, plan: Plan | undefined, run: Run): boolean {
  if (!plan) return true
  if (plan.union) return isComparable(value, plan.union.choose(value), run)
  if (plan.converter && value !== null) {
    const { convert, inverse, change } = plan.converter
    const back =
      inverse && call(inverse, call(convert, value, change, run), change, responseRun(run.context, run.scope))
    return back !== undefined && stringifyJson(back) === stringifyJson(value)
  }
  if (plan.retype && [plan.retype.from, plan.retype.to].join() !== 'commas,list') {
    const isExact = (type: string) => ['string', 'number', 'boolean'].includes(type)
    if (!isExact(plan.retype.from) || !isExact(plan.retype.to)) return false
  }
  if (Array.isArray(value)) return value.every((item, index) => isComparable(item, plan.itemAt(index), run))
  if (!isPlainObject(value)) return !plan.looseValues?.has(String(value))
  if (plan.hides) return false
  return Object.entries(value).every(([name, item]) => {
    const move = plan.moves.find(({ from }) => from[0] === name)
    if (move) return isComparable(move.from.length === 1 ? item : {}, planAt(plan, move.to), run)
    return isComparable(item, plan.fields.get(name)?.plan ?? plan.entry?.(name), run)
  })
}

const nested = (steps: Path, value: unknown) =>
  steps.reduceRight((inner, step) => ({ [step]: inner }), value) as Fields

/** Converts one operation of a JSON Patch into those that mean the same in the newer version. */
class OperationConverter {
  readonly #plan: Plan
  readonly #run: Run

  constructor(plan: Plan, run: Run) {
    this.#plan = plan
    this.#run = run
  }

  #refusal(pointer: string, mend: string): RefusalError {
    const { context } = this.#run
    const detail = `The patch cannot be converted from version ${olderName(context)} at ${quote(pointer)}. ${mend}, or send the patch in version ${newerName(context)}.`
    return new RefusalError('body_invalid', detail)
  }

  #follow(pointer: string): Destination {
    const destination = new Follower(this.#run).follow(stepsOf(pointer), this.#plan)
    if (!destination) throw this.#refusal(pointer, 'Replace the object that holds it')
    return destination
  }

  /** The writes to the fields that are computed from the one at `pointer`. Its value is undefined unless it is given. */
  #computed({ holders }: Destination, pointer: string, value: unknown): Fields[] {
    const run: Run = { ...this.#run, patch: 'plain', functionContext: undefined }
    return holders.flatMap(({ plan, path, steps }) =>
      plan.fillings.flatMap((fill) => {
        if (fill.name === steps[0] && !plan.fields.get(fill.name)?.change) return []
        const result = fillingFor(fill, nested(steps, value ?? null), plan, run)
        const isInList = steps.some((step) => /^(\d+|-)$/.test(step))
        const isBelow = fill.from && steps.length > fill.from.length && startsWith(steps, fill.from)
        const mayShift = fill.from?.[0] === steps[0] && isInList
        if (result === undefined && !mayShift) return []
        if (value === undefined || isInList || isBelow)
          throw this.#refusal(pointer, 'Replace the object that holds it')
        run.used?.add(fill.change)
        return { op: 'add', path: pointerOf([...path, fill.name]), value: result }
      }),
    )
  }

  #test(operation: Fields, pointer: string): Fields {
    const { path, plan, holders } = this.#follow(pointer)
    const hasDefault = holders.some((holder) =>
      holder.plan.fillings.some(({ name, replacesNull }) => replacesNull && name === path?.at(-1)),
    )
    if (!path || hasDefault || !isComparable(operation.value, plan, this.#run))
      throw this.#refusal(pointer, 'Test another field')
    return { ...operation, path: pointerOf(path), value: convertValue(operation.value, plan, this.#run) }
  }

  #transfer(operation: Fields, pointer: string, from: string): Fields[] {
    const [target, source] = [this.#follow(pointer), this.#follow(from)]
    const isMove = operation.op === 'move'
    this.#computed(target, pointer, undefined)
    if (isMove) this.#computed(source, from, undefined)
    if (!target.path) return isMove && source.path ? [{ op: 'remove', path: pointerOf(source.path) }] : []
    if (!source.path || source.plan !== target.plan)
      throw this.#refusal(from, 'Replace the object that holds it')
    return [{ ...operation, path: pointerOf(target.path), from: pointerOf(source.path) }]
  }

  convert(operation: unknown): unknown[] {
    // What is no operation is left for the app to refuse.
    if (!isPlainObject(operation) || !isPointer(operation.path)) return [operation]
    const { op, path: pointer, from } = operation
    if (op === 'test') return [this.#test(operation, pointer)]
    if ((op === 'move' || op === 'copy') && isPointer(from)) return this.#transfer(operation, pointer, from)
    const target = this.#follow(pointer)
    const computed = this.#computed(target, pointer, op === 'remove' ? undefined : operation.value)
    if (!target.path) return computed
    const result: Fields = { ...operation, path: pointerOf(target.path) }
    if ('value' in operation) result.value = convertValue(operation.value, target.plan, this.#run)
    return [result, ...computed]
  }
}

/** The one rule for patches: a request is one by its type, or else by its method. */
export function patchKindOf(type: string | undefined, method: string | undefined): Run['patch'] {
  if (type === MERGE_PATCH) return 'merge'
  return method === 'PATCH' && type !== JSON_PATCH ? 'plain' : undefined
}

/** Converts a request's body, which may be a patch of the document that the plan is for. */
export function convertBody(
  body: unknown,
  plan: Plan,
  type: string | undefined,
  run: Run,
  method = run.context.sent?.method,
): unknown {
  if (type === JSON_PATCH && Array.isArray(body)) {
    const converter = new OperationConverter(plan, run)
    return body.flatMap((operation) => converter.convert(operation))
  }
  const patch = patchKindOf(type, method)
  return convertValue(body, plan, patch ? { ...run, patch, functionContext: undefined } : run)
}
