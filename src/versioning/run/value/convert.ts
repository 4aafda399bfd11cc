import { tooDeep } from '../../../body/guard.js'
import { isPlainObject, setField, toPlainData } from '../../../body/plain-data.js'
import { RefusalError } from '../../../negotiation/refusal.js'
import type { Fields } from '../../declare/field-path.js'
import { call, returned } from '../functions.js'
import {
  CANNOT_FUSE,
  type FieldPlan,
  isNewField,
  type Plan,
  type Retype,
  type WholeFunction,
} from '../plan.js'
import { badInput, type Run } from '../run.js'
import { convertWithMoves } from './change-depth.js'
import { renameInText } from './field-names.js'
import { fill } from './fill.js'
import { isListType, retypeValue } from './retype.js'

// An app's own parser has no limit on depth, and the stack has one.
const MAX_DEPTH = 1000

function renamedTo(name: string, source: Fields, plan: Plan): FieldPlan | undefined {
  for (const [from, field] of plan.fields) {
    if (field.conflict && field.name === name && Object.hasOwn(source, from)) return field
  }
  return undefined
}

function convertFields(source: Fields, plan: Plan, run: Run, depth: number): Fields {
  const result: Fields = {}
  let isChanged = false
  for (const key of Object.keys(source)) {
    const field = plan.fields.get(key)
    if (field?.isContested && plan.isFused) throw CANNOT_FUSE
    const name = field ? field.name : key
    if (field?.change) {
      isChanged = true
      run.used?.add(field.change)
    }
    if (name === undefined) continue
    if (run.patch && source[key] === null && isNewField(plan, key))
      throw badInput(`Field [${key}]`, 'is new, and a patch cannot erase it', run.context)
    const rival = field?.isContested ? renamedTo(name, source, plan) : undefined
    const conflict = rival?.conflict ?? (field?.conflict && Object.hasOwn(result, name) && field.conflict)
    if (conflict && run.direction === 'request') throw new RefusalError('field_conflict', conflict)
    // In a response, the renamed field is the one that the previous major means by this name.
    if (rival) continue
    const value = convertValue(source[key], field ? field.plan : plan.entry?.(key), run, depth)
    isChanged ||= value !== source[key]
    setField(result, name, value)
  }
  return isChanged ? result : source
}

function convertObject(source: Fields, plan: Plan, run: Run, depth: number): Fields {
  let result =
    plan.moves.length === 0
      ? convertFields(source, plan, run, depth)
      : convertWithMoves(
          source,
          plan,
          run,
          (value, within) => convertValue(value, within, run, depth),
          (rest) => convertFields(rest, plan, run, depth),
        )
  if (plan.fillings.length === 0) return result
  if (result === source) result = { ...source }
  fill(result, source, plan, run)
  return result
}

function convertList(list: readonly unknown[], plan: Plan, outer: Run, depth: number): readonly unknown[] {
  if (!plan.items && !plan.tuple) return list
  // RFC 7396 §2: a merge patch replaces a list whole.
  const run = outer.patch === 'merge' ? { ...outer, patch: undefined, functionContext: undefined } : outer
  const result = list.map((item, index) => convertValue(item, plan.itemAt(index), run, depth))
  return result.some((item, index) => item !== list[index]) ? result : list
}

function convertText(text: string, edit: NonNullable<Plan['text']>, run: Run): string {
  const { scope, direction, context } = run
  if (!scope) return text
  if (edit.kind === 'links') return scope.link(text, context, edit.change)
  const result = renameInText(text, scope.planOf?.(edit.schema, 'request'), direction)
  if (result !== text) run.used?.add(edit.change)
  return result
}

function convertWhole(value: unknown, { convert, change }: WholeFunction, run: Run): unknown {
  const result = returned(call(convert, value, change, run), change, run)
  if (result !== value) run.used?.add(change)
  return result
}

/** All of a plan but its `retype`. */
function convertContent(value: unknown, plan: Plan, run: Run, depth: number): unknown {
  const isObject = typeof value === 'object' && value !== null
  // In a patch, null deletes a field.
  if (plan.values && !isObject && !(value === null && run.patch)) {
    const mapped = plan.values.get(run.direction === 'request' ? String(value) : value)
    if (mapped && mapped.value !== value) run.used?.add(mapped.change)
    if (mapped) return mapped.value
  }
  if (plan.converter && value !== null) {
    const isListOfItems = plan.converter.isForItems && plan.items === plan && Array.isArray(value)
    if (!isListOfItems) return convertWhole(value, plan.converter, run)
  }
  if (plan.text && typeof value === 'string') return convertText(value, plan.text, run)
  if (!isObject) return value
  if (Array.isArray(value)) return convertList(value, plan, run, depth + 1)
  if (isPlainObject(value)) return convertObject(value as Fields, plan, run, depth + 1)
  // An instance of a class counts as what JSON makes of it.
  const data = toPlainData(value)
  const result = Array.isArray(data) || isPlainObject(data) ? convertContent(data, plan, run, depth) : data
  return result === data ? value : result
}

/** The rest of the plan is for the items of a list, and else for the form that the newer version has. */
function retypesFirst({ from, to }: Retype, run: Run): boolean {
  if (from === 'commas' || to === 'commas') return from === 'commas'
  return isListType(from) || run.direction === 'request'
}

/** A plan that stands for its own items must not retype them a second time. */
function convertBesideType(value: unknown, plan: Plan, run: Run, depth: number): unknown {
  if (!Array.isArray(value) || plan.items !== plan) return convertContent(value, plan, run, depth)
  if (depth > MAX_DEPTH) throw tooDeep(MAX_DEPTH)
  return value.map((item) => convertBesideType(item, plan, run, depth + 1))
}

function convertRetyped(given: unknown, plan: Plan, retype: Retype, run: Run, depth: number): unknown {
  const value = typeof given === 'object' ? toPlainData(given) : given
  // A value that is mapped may have no form in the other type, as "none" has among numbers.
  const isMapped = run.direction === 'request' && typeof value !== 'object' && plan.values?.has(String(value))
  const result =
    retypesFirst(retype, run) && !isMapped
      ? convertBesideType(retypeValue(value, retype, run), plan, run, depth)
      : retypeValue(convertBesideType(value, plan, run, depth), retype, run)
  if (result !== value) run.used?.add(retype.change)
  return result
}

/** Converts a value without altering it. The result shares with it whatever did not change. */
export function convertValue(value: unknown, plan: Plan | undefined, run: Run, depth = 0): unknown {
  if (!plan || value === undefined) return value
  if (plan.union) return convertValue(value, plan.union.choose(value), run, depth)
  if (plan.sequence)
    return plan.sequence.reduce((result, next) => convertValue(result, next, run, depth), value as unknown)
  if (depth > MAX_DEPTH && run.direction === 'request') throw tooDeep(MAX_DEPTH)
  return plan.retype
    ? convertRetyped(value, plan, plan.retype, run, depth)
    : convertContent(value, plan, run, depth)
}
