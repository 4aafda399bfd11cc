import { isSamePath, type Path, startsWith } from '../../declare/field-path.js'
import { type Direction, type Plan, planAt } from '../plan.js'

/** A longer path is left as it is, since a client's text must not decide how deep the stack gets. */
const MAX_STEPS = 100

/** The field with this current name, and the name that it comes with. */
function fieldCalled(name: string, plan: Plan): [old: string, within: Plan | undefined] {
  for (const [old, field] of plan.fields) if (field.conflict && field.name === name) return [old, field.plan]
  return [name, plan.inner.get(name) ?? plan.entry?.(name)]
}

/** `tried` has, for each number of steps that are left, the plans that were tried. Unions within unions would multiply. */
function renameSteps(path: Path, plan: Plan | undefined, direction: Direction, tried: Set<Plan>[]): Path {
  const [step] = path
  if (!plan || step === undefined || plan.converter || tried[path.length]?.has(plan)) return path
  tried[path.length] = (tried[path.length] ?? new Set<Plan>()).add(plan)
  const then = (taken: number, steps: Path, within: Plan | undefined) => [
    ...steps,
    ...renameSteps(path.slice(taken), within, direction, tried),
  ]
  const isUp = direction === 'request'
  const [move] = plan.moves
    .map(({ from, to }) => ({ source: isUp ? from : to, target: isUp ? to : from, current: to }))
    .filter(({ source }) => startsWith(path, source))
    .sort((a, b) => b.source.length - a.source.length)
  if (move) return then(move.source.length, move.target, planAt(plan, move.current))
  if (/^\d+$/.test(step) && plan.itemAt(Number(step))) return then(1, [step], plan.itemAt(Number(step)))

  const field = plan.fields.get(step)
  const [name, within] = isUp
    ? [field?.name ?? step, field?.plan ?? plan.entry?.(step)]
    : fieldCalled(step, plan)
  const renamed = then(1, [name], within)
  if (!isSamePath(renamed, path)) return renamed
  // A path may leave out the index of a list, and says nothing of the branch of a union.
  for (const other of [plan.items, ...(plan.union?.branches ?? [])]) {
    const found = then(0, [], other)
    if (!isSamePath(found, path)) return found
  }
  return path
}

/** The path of a field in the other version. Both directions read it from the plan of a request. */
export function renamePath(path: Path, requestPlan: Plan | undefined, direction: Direction): Path {
  return path.length > MAX_STEPS ? path : renameSteps(path, requestPlan, direction, [])
}

/**
 * Text in quotes, a value that is compared, a bracket, or a path with any bracket that it opens. A sign, as in
 * `-title`, is no part.
 */
const TOKEN =
  /"[^"]*"|'[^']*'|[=!]=[^,;()\s"']*|[(){}]|([\p{L}_$@][\p{L}\p{N}_$@-]*(?:[./][\p{L}\p{N}_$@-]+)*)([({]?)/gu

/** Whether a path leads to a field that the plan knows of, unlike `contains` in `contains(name,'x')`. */
function isKnownField(path: Path, plan: Plan | undefined, direction: Direction): boolean {
  const current = direction === 'request' ? renamePath(path, plan, direction) : path
  return planAt(plan, current) !== undefined || !isSamePath(renamePath(path, plan, direction), path)
}

/** Renames the fields that a value such as `-title,writer.handle:asc` or `title,writer(handle)` names. */
export function renameInText(text: string, requestPlan: Plan | undefined, direction: Direction): string {
  /** For each open bracket, the field whose own fields it lists. */
  const parents: Path[] = []
  return text.replace(TOKEN, (token, word: string | undefined, opening: string) => {
    const parent = parents.at(-1) ?? []
    if (token === ')' || token === '}') parents.pop()
    if (token === '(' || token === '{') parents.push(parent)
    if (word === undefined) return token
    const path = [...parent, ...word.split(/[./]/)]
    if (opening) parents.push(isKnownField(path, requestPlan, direction) ? path : parent)
    const newParent = renamePath(parent, requestPlan, direction)
    const renamed = renamePath(path, requestPlan, direction)
    const staysWithin = renamed.length > newParent.length && startsWith(renamed, newParent)
    return staysWithin
      ? renamed.slice(newParent.length).join(word.includes('/') ? '/' : '.') + opening
      : token
  })
}
