import { isContainer } from '../../body/guard.js'
import { MAX_DEPTH } from '../text-body.js'

type Visit = (value: unknown, name: string, path: readonly string[]) => void

/** Visits each value that holds no other, with its field's name. A list adds nothing to the path. */
export function visitLeaves(value: unknown, visit: Visit, path: string[] = [], depth = 0): void {
  if (depth > MAX_DEPTH) return
  if (Array.isArray(value)) for (const item of value) visitLeaves(item, visit, path, depth + 1)
  else if (isContainer(value)) {
    for (const name of Object.keys(value)) {
      path.push(name)
      visitLeaves(value[name], visit, path, depth + 1)
      path.pop()
    }
  } else if (value !== undefined) visit(value, path.at(-1) ?? '', path)
}

/** The value under a key, which is made if there is none. */
export function entryOf<Key, Value>(map: Map<Key, Value>, key: Key, make: () => Value): Value {
  const known = map.get(key)
  if (known !== undefined) return known
  const made = make()
  map.set(key, made)
  return made
}
