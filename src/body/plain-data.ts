import { ExactDecimal, rawJson } from './exact-decimal.js'
import { hasToJson, parseExactJson } from './exact-numbers.js'
import { isContainer } from './guard.js'

/** An object that stands for its fields: no list, bytes, exact number, date or other owner of a `toJSON`. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return isContainer(value) && !Array.isArray(value) && !hasToJson(value)
}

const isKept = (value: unknown) => value instanceof Uint8Array || value instanceof ExactDecimal
const isBoxed = (value: object) =>
  value instanceof Number || value instanceof String || value instanceof Boolean || value instanceof BigInt

type NumberRule = (value: number) => number | null

/** The steps of SerializeJSONProperty (ECMA-262 §25.5.2.2). Undefined is what JSON leaves out. */
function copy(value: unknown, key: string | number, numberRule: NumberRule): unknown {
  if (typeof value === 'string') return value
  const data = hasToJson(value) && !isKept(value) ? value.toJSON(String(key)) : value
  if (typeof data === 'number') return numberRule(data)
  if (typeof data === 'function' || typeof data === 'symbol') return undefined
  if (typeof data !== 'object' || data === null || isKept(data)) return data
  if (Array.isArray(data)) return Array.from(data, (item, index) => copy(item, index, numberRule) ?? null)
  if (isBoxed(data)) return copy(data.valueOf(), key, numberRule)
  if (rawJson.isRawJSON?.(data)) return parseExactJson(data.rawJSON)
  const fields: Record<string, unknown> = {}
  for (const name of Object.keys(data)) {
    const item = copy((data as Record<string, unknown>)[name], name, numberRule)
    if (item !== undefined) setField(fields, name, item)
  }
  return fields
}

/** Unlike an assignment, this makes "__proto__" an ordinary field. */
export function setField(fields: Record<string, unknown>, name: string, value: unknown): void {
  if (name !== '__proto__') fields[name] = value
  else Object.defineProperty(fields, name, { value, enumerable: true, writable: true, configurable: true })
}

/**
 * A deep copy as JSON.stringify sees a value, so that a field which `toJSON` hides stays hidden in every
 * format. Bytes and numbers of every kind are kept as they are.
 */
export function toPlainData(value: unknown): unknown {
  return copy(value, '', (number) => number)
}

/** The same for an encoder: as in JSON, NaN and the infinities are null, and zero has no sign. */
export function toJsonData(value: unknown): unknown {
  return copy(value, '', (number) => (Number.isFinite(number) ? number + 0 : null)) ?? null
}

export const isEmptyObject = (value: unknown) => isPlainObject(value) && Object.keys(value).length === 0
