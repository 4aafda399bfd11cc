/** Most requests have nothing to wait for, and a promise would cost each of them a turn. */
export type MaybePromise<Value> = Value | Promise<Value>

/** Under Jest, what Node itself promises is no instance of our `Promise`. */
export const isPromise = (value: unknown): value is Promise<unknown> =>
  typeof value === 'object' && (value as Promise<unknown> | null)?.[Symbol.toStringTag] === 'Promise'

/** Calls `next` at once for a value, and later for a promise. */
export function andThen<Value, Result>(
  value: MaybePromise<Value>,
  next: (value: Value) => MaybePromise<Result>,
): MaybePromise<Result> {
  return isPromise(value) ? value.then(next) : next(value)
}
