import { tooDeep } from '../../body/guard.js'
import { isPlainObject, setField, toPlainData } from '../../body/plain-data.js'
import { RefusalError } from '../../negotiation/refusal.js'
import { optionError } from '../../options/checks.js'
import type { Fields } from '../declare/field-path.js'
import { convertWithMoves } from './moves.js'
import type { FieldPlan, Plan } from './plan.js'
import { call, fill, type Run } from './run.js'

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
    const name = field ? field.name : key
    if (field?.change) {
      isChanged = true
      run.used?.add(field.change)
    }
    if (name === undefined) continue
    const rival = field?.isContested ? renamedTo(name, source, plan) : undefined
    const conflict = rival?.conflict ?? (field?.conflict && Object.hasOwn(result, name) && field.conflict)
    if (conflict && run.used) throw new RefusalError('field_conflict', conflict)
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
  const run = outer.isPartial ? { ...outer, isPartial: false } : outer
  const result = list.map((item, index) => convertValue(item, plan.itemAt(index), run, depth))
  return result.some((item, index) => item !== list[index]) ? result : list
}

/** Converts a value without altering it. The result shares with it whatever did not change. */
export function convertValue(value: unknown, plan: Plan | undefined, run: Run, depth = 0): unknown {
  if (!plan || value === undefined) return value
  if (plan.union) return convertValue(value, plan.union.choose(value), run, depth)
  if (depth > MAX_DEPTH && run.used) throw tooDeep(MAX_DEPTH)

  const isObject = typeof value === 'object' && value !== null
  // In a merge patch, null deletes a field.
  if (plan.values && !isObject && !(value === null && run.isPartial)) {
    const mapped = plan.values.get(run.used ? String(value) : value)
    if (mapped && mapped.value !== value) run.used?.add(mapped.change)
    if (mapped) return mapped.value
  }
  if (plan.converter && value !== null) {
    const { convert, change } = plan.converter
    const result = call(convert, value, change, run)
    if (result === undefined) throw optionError(change.id, 'must return the value')
    if (result !== value) run.used?.add(change)
    return result
  }
  if (!isObject) return value
  if (Array.isArray(value)) return convertList(value, plan, run, depth + 1)
  if (isPlainObject(value)) return convertObject(value as Fields, plan, run, depth + 1)
  // An instance of a class counts as what JSON makes of it.
  const data = toPlainData(value)
  const result = Array.isArray(data) || isPlainObject(data) ? convertValue(data, plan, run, depth) : data
  return result === data ? value : result
}
