import type { Edits, Rename } from './edits.js'
import { isSamePath, type Path, startsWith } from './field-path.js'
import { entriesOf, type Source } from './source.js'

interface Entry {
  readonly old: string
  readonly name: string
  readonly from: Path
  readonly to: Path
}

/** The `renamed` of one section. The other words ask it what a field is called in the other version. */
export class Renames {
  readonly #entries: readonly Entry[]
  readonly #edits = new Map<Entry, Rename>()

  /** Checks each rename, and hangs it on the object that it belongs to. */
  constructor(given: unknown, root: Edits, source: Source) {
    const { place, option } = source
    this.#entries = entriesOf(given, `${option}renamed`, 'old and new paths').map(([old, name]) => ({
      old,
      name: name as string,
      from: place.path(old, `${option}renamed`),
      to: place.path(name, `${option}renamed.${old}`),
    }))
    for (const entry of this.#entries) {
      const { old, name } = entry
      const { holder, from, to } = this.#holderOf(entry)
      const subject = `${place.noun} [${old}]`
      const warning = (newer: number | string) =>
        `${subject} was renamed in version ${newer}. Use [${name}] instead.`
      const rename: Rename = {
        kind: 'renamed',
        from,
        to,
        change: {
          id: `${source.id}renamed.${old}`,
          subject,
          newSubject: `${place.noun} [${name}]`,
          rank: 1,
          warning,
        },
        conflict: `The ${place.container} has both [${old}] and its new name [${name}]. Send only one of them.`,
      }
      this.#edits.set(entry, rename)
      root.at(holder).renamed.push(rename)
    }
  }

  /** A rename belongs to the deepest object that holds both ends, under its old name or its new one. */
  #holderOf({ from, to }: Entry): { holder: Path; from: Path; to: Path } {
    for (let depth = from.length - 1; ; depth--) {
      const parent = from.slice(0, depth)
      const holder = this.currentPath(parent)
      const shared = [holder, parent].find((path) => path.length < to.length && startsWith(to, path))
      if (shared) return { holder, from: from.slice(depth), to: to.slice(shared.length) }
    }
  }

  currentPath(old: Path): Path {
    if (old.length === 0) return old
    const entry = this.#entries.find(({ from }) => isSamePath(from, old))
    return entry?.to ?? [...this.currentPath(old.slice(0, -1)), ...old.slice(-1)]
  }

  oldPath(current: Path): Path {
    if (current.length === 0) return current
    const entry = this.#entries.find(({ to }) => isSamePath(to, current))
    return entry?.from ?? [...this.oldPath(current.slice(0, -1)), ...current.slice(-1)]
  }

  /** Whether a path has a name that only the older version has. */
  isOld(path: Path): boolean {
    const isNewToo = this.#entries.some(({ to }) => startsWith(to, path) || startsWith(path, to))
    return !isNewToo && !isSamePath(this.currentPath(path), path)
  }

  /** The rename that brings a field to this path from another depth. */
  moveTo(current: Path): Rename | undefined {
    const entry = this.#entries.find(({ to }) => isSamePath(to, current))
    const rename = entry && this.#edits.get(entry)
    return rename && rename.from.length + rename.to.length > 2 ? rename : undefined
  }
}
