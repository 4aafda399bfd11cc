interface Listeners<Value> {
  onGet?(): void
  onSet?(value: Value): void
}

/** Tells of each read or write of one object's property, which otherwise stays as it is. */
export function watchProperty<Value>(owner: object, name: string, { onGet, onSet }: Listeners<Value>): void {
  let value = Reflect.get(owner, name) as Value
  function get(): Value {
    onGet?.()
    return value
  }
  function set(given: Value): void {
    value = given
    onSet?.(given)
  }
  Object.defineProperty(owner, name, { get, set, configurable: true, enumerable: true })
}

/** Returns a function that tells whether the property has been read since. */
export function watchReads(owner: object, name: string): () => boolean {
  let wasRead = false
  const onGet = () => {
    wasRead = true
  }
  watchProperty(owner, name, { onGet })
  return () => wasRead
}

/**
 * Gives one request's object a method of its own. V8 puts a function that is written as `owner.name = () => …`
 * straight into its old generation, where it keeps the whole request alive until the next full collection.
 */
export function setMethod<Owner, Name extends keyof Owner>(
  owner: Owner,
  name: Name,
  method: Owner[Name],
): void {
  owner[name] = method
}
