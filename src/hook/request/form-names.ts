import { stringifyJson } from '../../body/json-codecs.js'
import type { Changes } from '../../versioning/declare/changes.js'
import { remember } from '../../versioning/remember.js'

const known = new WeakMap<Changes, ReadonlySet<string>>()

/** Tells the names that `changes` spells with brackets, such as `tags[]`. A form's field of such a name stays whole. */
export function bracketedNamesIn(changes: Changes | undefined): (name: string) => boolean {
  if (!changes) return () => false
  const names = remember(
    known,
    changes,
    () => new Set(stringifyJson(changes).match(/(?<=")[^"{[:,]+\[[^"]*\](?=")/g)),
  )
  return (name) => names.has(name)
}
