/** Most requests have nothing to wait for, and a promise would cost each of them a turn. */
export type MaybePromise<Value> = Value | Promise<Value>

/** Calls `next` at once for a value, and later for a promise. */
export function andThen<Value, Result>(
  value: MaybePromise<Value>,
  next: (value: Value) => MaybePromise<Result>,
): MaybePromise<Result> {
  return value instanceof Promise ? value.then(next) : next(value)
}
