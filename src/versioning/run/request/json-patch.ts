import { stringifyJson } from '../../../body/json-codecs.js'
import { isPlainObject } from '../../../body/plain-data.js'
import { RefusalError } from '../../../negotiation/refusal.js'
import { quote } from '../../../text/quote.js'
import { newerName, olderName } from '../../context.js'
import { type Fields, type Path, startsWith } from '../../declare/field-path.js'
import type { MovedValue } from '../../declare/read-operation.js'
import { call } from '../functions.js'
import { type Plan, planAt } from '../plan.js'
import { isPointer, mapPointers, pointerOf, stepsOf } from '../pointer.js'
import { type Run, responseRun } from '../run.js'
import { convertValue } from '../value/convert.js'
import { fillingFor } from '../value/fill.js'
import { type Destination, Follower } from './follow-pointer.js'

export const JSON_PATCH = 'application/json-patch+json'
export const MERGE_PATCH = 'application/merge-patch+json'

/** Whether the old client never sees this value, because it is given another in its place. */
const isNewValue = (value: unknown, { values }: Plan) =>
  !values?.has(String(value)) && [...(values?.values() ?? [])].some((mapped) => mapped.value === value)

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
  if (!isPlainObject(value)) return !plan.looseValues?.has(String(value)) && !isNewValue(value, plan)
  if (plan.hides) return false
  return Object.entries(value).every(([name, item]) => {
    const move = plan.moves.find(({ from }) => from[0] === name)
    if (move) return isComparable(move.from.length === 1 ? item : {}, planAt(plan, move.to), run)
    return isComparable(item, plan.fields.get(name)?.plan ?? plan.entry?.(name), run)
  })
}

/** Whether to put this object in place of a stored one would lose a field that the old client cannot see. */
function losesNewField(value: unknown, plan: Plan | undefined): boolean {
  if (!plan || plan.converter) return false
  if (plan.union) return losesNewField(value, plan.union.choose(value))
  if (Array.isArray(value)) return value.some((item, index) => losesNewField(item, plan.itemAt(index)))
  if (!isPlainObject(value)) return false
  const isComputed = (name: string) =>
    plan.fillings.some((fill) => fill.name === name && typeof fill.filling === 'function')
  if (plan.newFields.some((name) => !Object.hasOwn(value, name) && !isComputed(name))) return true
  return Object.entries(value).some(([name, inner]) =>
    losesNewField(inner, plan.fields.get(name)?.plan ?? plan.entry?.(name)),
  )
}

const nested = (steps: Path, value: unknown) =>
  steps.reduceRight((inner, step) => ({ [step]: inner }), value) as Fields

function patchRefusal(pointer: string, mend: string, { context }: Run): RefusalError {
  const detail = `The patch cannot be converted from version ${olderName(context)} at ${quote(pointer)}. ${mend}, or send the patch in version ${newerName(context)}.`
  return new RefusalError('body_invalid', detail)
}

/** Converts one operation of a JSON Patch into those that mean the same in the newer version. */
class OperationConverter {
  readonly #plan: Plan
  readonly #run: Run

  constructor(plan: Plan, run: Run) {
    this.#plan = plan
    this.#run = run
  }

  #refusal(pointer: string, mend: string): RefusalError {
    return patchRefusal(pointer, mend, this.#run)
  }

  #follow(pointer: string): Destination {
    const destination = new Follower(this.#run).follow(stepsOf(pointer), this.#plan)
    if (!destination) throw this.#refusal(pointer, 'Replace the object that holds it')
    if (destination.isNew) throw this.#refusal(pointer, 'That version has no such field. Leave it out')
    return destination
  }

  /** The writes to the fields that are computed from the one at `pointer`. Its value is undefined unless it is given. */
  #computed({ holders }: Destination, pointer: string, value: unknown): Fields[] {
    // Without a value, the question is only whether a function reads the field, and a merge patch deletes what does.
    const run: Run = {
      ...this.#run,
      patch: value === undefined ? 'merge' : 'plain',
      functionContext: undefined,
    }
    return holders.flatMap(({ plan, path, steps }) =>
      plan.fillings.flatMap((fill) => {
        if (fill.name === steps[0] && !plan.fields.get(fill.name)?.change) return []
        const result = fillingFor(fill, nested(steps, value ?? null), plan, run)
        const isInList = steps.some((step) => /^(\d+|-)$/.test(step))
        const isBelow = fill.from && steps.length > fill.from.length && startsWith(steps, fill.from)
        const mayShift = fill.from?.[0] === steps[0] && isInList
        if (result === undefined && !mayShift) return []
        if (isInList || isBelow) throw this.#refusal(pointer, 'Replace the object that holds it')
        if (value === undefined) throw this.#refusal(pointer, 'Replace its value')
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
    if (op === 'replace' && losesNewField(operation.value, target.plan))
      throw this.#refusal(pointer, 'Replace its fields one by one')
    const result: Fields = { ...operation, path: pointerOf(target.path) }
    if ('value' in operation) result.value = convertValue(operation.value, target.plan, this.#run)
    return [result, ...computed]
  }
}

/** Leads the pointers of a JSON Patch to where values have moved. A value that has left the body cannot be patched. */
export function movePointers(patch: readonly unknown[], moved: readonly MovedValue[], run: Run): unknown[] {
  function follow(pointer: unknown): unknown {
    if (!isPointer(pointer)) return pointer
    const steps = stepsOf(pointer)
    const overlaps = ({ in: place, path }: MovedValue['from']) =>
      place === 'body' && (startsWith(steps, path) || startsWith(path, steps))
    const move =
      moved.find(({ from }) => overlaps(from)) ??
      moved.find(({ to }) => overlaps(to) && steps.length < to.path.length)
    if (!move) return pointer
    const { from, to, change } = move
    if (from.in !== 'body' || to.in !== 'body' || !startsWith(steps, from.path))
      throw patchRefusal(pointer, 'Send it as plain JSON', run)
    run.used?.add(change)
    return pointerOf([...to.path, ...steps.slice(from.path.length)])
  }
  return mapPointers(patch, follow)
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
