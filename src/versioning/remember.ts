interface Store<Key, Value> {
  get(key: Key): Value | undefined
  has(key: Key): boolean
  set(key: Key, value: Value): unknown
}

/** The value that a Map or WeakMap has for a key. The first call for a key makes it. */
export function remember<Key, Value>(store: Store<Key, Value>, key: Key, make: () => NoInfer<Value>): Value {
  const known = store.get(key)
  if (known !== undefined || store.has(key)) return known as Value
  const made = make()
  store.set(key, made)
  return made
}
