import { isDeepStrictEqual } from 'node:util'
import { isRecord } from '../../options/checks.js'

type Keys = readonly string[]
type Call = (...args: unknown[]) => unknown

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

  #roundTrip(request: Call, response: Call, keys: Keys): Call {
    return (sent, context) => {
      const converted = request(sent, context)
      let back: unknown
      try {
        back = response(structuredClone(converted), context)
      } catch {
        // A response may hold more than a request does. The samples of responses judge this function.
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
    if (typeof value === 'function') {
      this.idle.add(keys)
      return (...args: unknown[]) => {
        this.idle.delete(keys)
        return value(...args)
      }
    }
    if (!isRecord(value) || Object.getPrototypeOf(value)?.toJSON) return value
    const { request, response } = value
    const isPair = typeof request === 'function' && typeof response === 'function'
    const own = isPair
      ? { ...value, request: this.#roundTrip(request as Call, response as Call, keys) }
      : value
    return Object.fromEntries(
      Object.entries(own).map(([key, inner]) => [key, this.over(inner, [...keys, key])]),
    )
  }
}
