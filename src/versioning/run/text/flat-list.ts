import type { Plan } from '../plan.js'
import { CLOSE_OBJECT, COMMA } from './json-text.js'

// The commonest change renames fields in a list of records. Where no record holds an object, every key with such a
// name is meant, and the engine's own replacement takes half as long as a walk through the text.

/** What renames the fields of a plan wherever they stand. */
export interface Replacements {
  readonly renames: readonly { readonly key: RegExp; readonly newKey: string }[]
  /** Each is a new name and its closing quote. A text that has one already needs the walk, as the two may clash. */
  readonly clashes: readonly string[]
}

/** For a plan whose names can be searched for, and that adds no field. Undefined if it does more than rename. */
export function replacementsFor({ fields, changesValue }: Plan): Replacements | undefined {
  if (changesValue) return undefined
  const renames = []
  const clashes = []
  for (const [old, { name, plan: within, isContested }] of fields) {
    if (within || name === undefined) return undefined
    if (isContested) clashes.push(`${old}"`)
    else if (name !== old) {
      // A name that one field gives up and another takes would be replaced twice.
      if (fields.get(name)?.name !== name) return undefined
      const key = new RegExp(`(?<!\\\\)"${old.replace(/[$.]/g, '\\$&')}"(?=\\s*:)`, 'g')
      renames.push({ key, newKey: JSON.stringify(name).replaceAll('$', '$$$$') })
    }
  }
  return { renames, clashes }
}

/** Whether it is a list in which each object follows the one before, so that none is within another. */
function isFlatList(text: string): boolean {
  if (!text.startsWith('[{') || !text.endsWith('}]')) return false
  for (let at = text.indexOf('{', 2); at >= 0; at = text.indexOf('{', at + 1)) {
    if (text.charCodeAt(at - 1) !== COMMA || text.charCodeAt(at - 2) !== CLOSE_OBJECT) return false
  }
  return true
}

/** Undefined unless the text is a flat list in which no name clashes, or hides behind an escape. */
export function renameInFlatList(text: string, { renames, clashes }: Replacements): string | undefined {
  if (!isFlatList(text) || text.includes('\\u00')) return undefined
  if (clashes.some((ending) => text.includes(ending))) return undefined
  return renames.reduce((result, { key, newKey }) => result.replace(key, newKey), text)
}
