import { type Change, type Edit, type Edits, EVERY_ENTRY } from '../../versioning/declare/edits.js'
import { type Path, startsWith } from '../../versioning/declare/field-path.js'
import { requiredOf } from '../schema/parts.js'
import type { Shape } from './shape.js'

/** All that a value of these shapes can be, with each list standing for its items. */
function spread(shapes: readonly Shape[]): Shape[] {
  const isList = (shape: Shape) => shape.parts.some((part) => part.items)
  const all = new Set(shapes.flatMap(({ variants }) => variants))
  for (const shape of all) if (isList(shape)) for (const variant of shape.item().variants) all.add(variant)
  return [...all].filter((shape) => !isList(shape))
}

/** The shapes of the field at a path. `onMissing` hears of a step that none of them has. */
export function shapesAt(
  start: readonly Shape[],
  path: Path,
  onMissing?: (step: string, known: string[]) => void,
): Shape[] {
  return path.reduce((shapes, step) => {
    const known = new Set(
      shapes.flatMap(({ properties, parts }) => [...properties.keys(), ...requiredOf(parts)]),
    )
    // An index picks an item of a list, and lists have given way to their items already.
    if (/^\d+$/.test(step) && !known.has(step)) return shapes
    const takesAnyName = ({ types, entries }: Shape) =>
      types.has('object') &&
      (known.size === 0 || entries.some(({ shape, matches }) => shape.parts.length > 0 && matches(step)))
    const isFree = step === EVERY_ENTRY || shapes.some(takesAnyName)
    if (!isFree && !known.has(step) && shapes.length > 0) onMissing?.(step, [...known])
    return spread(
      shapes.filter(({ properties }) => isFree || properties.has(step)).map((shape) => shape.field(step)),
    )
  }, spread(start))
}

/** The path that a field had in the older version. */
export function oldPathOf(root: Edits | undefined, path: Path): Path {
  if (!root || path.length === 0) return path
  const [rename] = root.renamed
    .filter(({ to }) => startsWith(path, to))
    .sort((a, b) => b.to.length - a.to.length)
  const taken = rename?.to ?? path.slice(0, 1)
  const within = taken.reduce<Edits | undefined>((edits, step) => edits?.inner.get(step), root)
  return [...(rename?.from ?? taken), ...oldPathOf(within, path.slice(taken.length))]
}

/** Some edits and those within them, each with its current path. */
export function withPaths(root: Edits): { edits: Edits; path: Path }[] {
  const all = [{ edits: root, path: [] as Path }]
  for (const { edits, path } of all)
    for (const [name, within] of edits.inner) all.push({ edits: within, path: [...path, name] })
  return all
}

/** A name in a declaration that one of the two documents must have. */
export interface DeclaredName {
  /** The word that it stands under, such as `renamed`. */
  readonly word: string
  readonly version: 'current' | 'previous'
  readonly path: Path
  readonly change?: Change
}

/** The paths that an edit names in each version, from the value that it belongs to. */
function pathsOf(edit: Edit): { current?: Path | undefined; previous?: Path | undefined } {
  switch (edit.kind) {
    case 'renamed':
      return { current: edit.to, previous: edit.from }
    case 'removed':
      return { current: edit.from, previous: [edit.name] }
    case 'added':
      return { current: [edit.name], previous: edit.from }
    case 'defaults':
      return { current: [edit.name] }
    default:
      return { current: [] }
  }
}

export function declaredNames(root: Edits): DeclaredName[] {
  const names: DeclaredName[] = []
  for (const { edits, path } of withPaths(root)) {
    if (edits.holds.size > 0 && path.length > 0) names.push({ word: 'holds', version: 'current', path })
    for (const edit of edits.own) {
      const word = String(edit.kind)
      const { current, previous } = pathsOf(edit)
      if (current && path.length + current.length > 0)
        names.push({ word, version: 'current', path: [...path, ...current], change: edit.change })
      if (previous)
        names.push({
          word,
          version: 'previous',
          path: [...oldPathOf(root, path), ...previous],
          change: edit.change,
        })
    }
  }
  return names
}
