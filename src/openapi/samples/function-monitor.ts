import { isDeepStrictEqual } from 'node:util'
import { isPromise } from '../../body/maybe-promise.js'
import { isRecord } from '../../options/checks.js'
import type { ChangeContext } from '../../versioning/declare/migration.js'

type Keys = readonly string[]
type Call = (value: unknown, context: ChangeContext) => unknown

/** An old value that a pair of functions does not give back. */
export interface Drift {
  readonly sent: unknown
  readonly back: unknown
}

const sizeOf = (value: unknown) => String(JSON.stringify(value)).length

/** Sees what samples do to the declared functions. */
export class FunctionMonitor {
  /** The functions that no sample has reached. */
  readonly idle = new Set<Keys>()
  /** The smallest for each pair. No schema shows a wrong factor, but a round trip does. */
  readonly drifts = new Map<Keys, Drift>()
  /** For each function, the schemas that it has passed to `context.convert`. */
  readonly converted = new Map<unknown, Set<string>>()

  #watch(call: Call, keys: Keys): Call {
    const schemas = this.converted.get(call) ?? new Set()
    this.converted.set(call, schemas)
    this.idle.add(keys)
    return (value, context) => {
      this.idle.delete(keys)
      const convert: ChangeContext['convert'] = (schema, inner) => {
        schemas.add(schema)
        return context.convert(schema, inner)
      }
      return call(value, { ...context, convert })
    }
  }

  #roundTrip(request: Call, response: Call, keys: Keys): Call {
    // The context belongs to the request, so a function that converts with it cannot be run the other way here.
    const refuse = () => {
      throw new Error('not in this direction')
    }
    return (sent, context) => {
      const converted = request(sent, context)
      let back: unknown
      try {
        back = response(structuredClone(converted), { ...context, convert: refuse })
      } catch {
        // A response may hold more than a request does. The samples of responses judge this function.
        return converted
      }
      if (isPromise(back)) {
        back.catch(() => {})
        return converted
      }
      const isSame = isDeepStrictEqual(back, sent) || (typeof sent === 'string' && sent === String(back))
      const known = this.drifts.get(keys)
      if (!isSame && (!known || sizeOf(sent) < sizeOf(known.sent))) this.drifts.set(keys, { sent, back })
      return converted
    }
  }

  /** A copy of some changes whose functions are watched. */
  over(value: unknown, keys: Keys = []): unknown {
    if (typeof value === 'function') return this.#watch(value as Call, keys)
    if (!isRecord(value) || Object.getPrototypeOf(value)?.toJSON) return value
    const copy = Object.fromEntries(
      Object.entries(value).map(([key, inner]) => [key, this.over(inner, [...keys, key])]),
    )
    // Those of `defaults` each make a value, and neither undoes the other.
    const isPair =
      keys.includes('converted') &&
      typeof value.request === 'function' &&
      typeof value.response === 'function'
    return isPair
      ? { ...copy, request: this.#roundTrip(copy.request as Call, value.response as Call, keys) }
      : copy
  }
}
