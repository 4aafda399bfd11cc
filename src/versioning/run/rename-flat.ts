import { CLOSE_OBJECT, COMMA } from './json-text.js'
import { isLandmark, MAX_LANDMARKS } from './landmarks.js'
import type { Plan } from './plan.js'

// The commonest migration renames a field in one record, or in a list of them. Where no object holds another,
// every key with that name is meant, and one native replacement is twice as fast as walking the text.

interface Renaming {
  readonly key: RegExp
  readonly newKey: string
  /** The new name and its closing quote. Where the text has that already, the two could clash. */
  readonly ending: string
}

const renamings = new WeakMap<Plan, readonly Renaming[] | undefined>()

const doesMore = (plan: Plan) =>
  plan.moves.length + plan.fillings.length > 0 || plan.changesValue || (plan.entry ?? plan.tuple)

function compile(plan: Plan): Renaming[] | undefined {
  const list: Renaming[] = []
  for (const [old, { name, plan: within, isContested }] of plan.fields) {
    if (within || name === undefined || list.length > MAX_LANDMARKS) return undefined
    if (name === old && isContested) continue
    // A name that is both given up and taken would be replaced twice.
    if (!isLandmark(old) || !isLandmark(name) || !plan.fields.get(name)?.isContested) return undefined
    if (list.some(({ ending }) => ending === `${name}"`)) return undefined
    const key = new RegExp(`"${old.replace(/[$.]/g, '\\$&')}"(?=\\s*:)`, 'g')
    list.push({ key, newKey: `"${name.replaceAll('$', '$$$$')}"`, ending: `${name}"` })
  }
  return doesMore(plan) ? undefined : list
}

/** Whether each object after the first follows the one before it, and so none is nested. */
function isFlat(text: string, first: number): boolean {
  for (let at = text.indexOf('{', first + 1); at >= 0; at = text.indexOf('{', at + 1)) {
    if (text.charCodeAt(at - 1) !== COMMA || text.charCodeAt(at - 2) !== CLOSE_OBJECT) return false
  }
  return true
}

/** Undefined unless the plan only renames, and the text is flat and has no escape for a name to hide behind. */
export function renameFlat(text: string, plan: Plan): string | undefined {
  const isList = text.startsWith('[{') && text.endsWith('}]')
  const record = isList ? plan.items : text.startsWith('{') && text.endsWith('}') && plan
  if (!record || (isList && doesMore(plan))) return undefined
  if (!renamings.has(record)) renamings.set(record, compile(record))
  const list = renamings.get(record)
  if (!list || text.includes('\\') || !isFlat(text, Number(isList))) return undefined
  if (list.some(({ ending }) => text.includes(ending))) return undefined
  return list.reduce((result, { key, newKey }) => result.replace(key, newKey), text)
}
