import { RefusalError } from '../negotiation/refusal.js'
import { check, checkKeys, checkStrings, isRecord } from '../options/checks.js'
import { holdersAt, type Path, put, splitPath, take } from './field-path.js'
import type { Migration } from './migration.js'

/** Fields by dotted path. A list on the way, or as the whole body, stands for each of its items. */
export interface FieldChanges {
  /** The new path for each old path. */
  readonly renamed?: Readonly<Record<string, string>>
  /** Old paths that the current major no longer has. They are dropped from requests. */
  readonly removed?: readonly string[]
}

interface Move {
  readonly oldName: string
  readonly newName: string
  /** The steps that both paths share, and what is left of each. */
  readonly shared: Path
  readonly from: Path
  readonly to: Path
}

function readPath(text: unknown, name: string): Path {
  const path = typeof text === 'string' ? splitPath(text) : ['']
  check(!path.includes('') && !path.includes('__proto__'), name, 'a dotted path such as "author.name"', text)
  return path
}

function compileMove(oldName: string, newName: string): Move {
  const from = readPath(oldName, 'renamed')
  const to = readPath(newName, `renamed.${oldName}`)
  let length = 0
  while (length < Math.min(from.length, to.length) - 1 && from[length] === to[length]) length++
  return { oldName, newName, shared: from.slice(0, length), from: from.slice(length), to: to.slice(length) }
}

const depthOf = (move: Move, end: 'from' | 'to') => move.shared.length + move[end].length

/** Takes every field before it puts any, so that names can be swapped or chained. */
function applyMoves(
  body: unknown,
  moves: readonly Move[],
  onMoved?: (move: Move, replaced: boolean) => void,
) {
  const taken = moves
    .toSorted((a, b) => depthOf(b, 'from') - depthOf(a, 'from'))
    .flatMap((move) =>
      holdersAt(body, move.shared).map((holder) => ({ move, holder, field: take(holder, move.from) })),
    )
  for (const { move, holder, field } of taken.sort((a, b) => depthOf(a.move, 'to') - depthOf(b.move, 'to'))) {
    if (!field) continue
    const replaced = put(holder, move.to, field.value)
    onMoved?.(move, replaced)
  }
  return body
}

/**
 * A migration for renamed and removed fields. It warns only where an old name was sent, and refuses a body
 * that has both names.
 *
 * @example
 * versioned({ current: createBook, 7: migrateFields({ renamed: { name: 'title' }, removed: ['shelf'] }) })
 */
export function migrateFields(changes: FieldChanges): Migration {
  checkKeys(changes, '', ['renamed', 'removed'])
  const { renamed = {}, removed = [] } = changes
  check(isRecord(renamed), 'renamed', 'an object of old and new paths', renamed)
  checkStrings(removed, 'removed')
  const up = Object.entries(renamed).map(([oldName, newName]) => compileMove(oldName, newName))
  const down = up.map((move) => ({ ...move, from: move.to, to: move.from }))
  const dropped = removed.map((name) => ({ name, path: readPath(name, 'removed') }))

  return {
    warning: false,
    request(body, { version, warn }) {
      for (const { name, path } of dropped) {
        const fields = holdersAt(body, path.slice(0, -1)).map((holder) => take(holder, path.slice(-1)))
        if (fields.some(Boolean))
          warn(`Field [${name}] was removed in version ${version + 1} and is ignored.`)
      }
      return applyMoves(body, up, ({ oldName, newName }, replaced) => {
        if (replaced) {
          const detail = `The body has both [${oldName}] and its new name [${newName}]. Send only one of them.`
          throw new RefusalError('field_conflict', detail)
        }
        warn(`Field [${oldName}] was renamed in version ${version + 1}. Use [${newName}] instead.`)
      })
    },
    response: (body) => applyMoves(body, down),
  }
}
